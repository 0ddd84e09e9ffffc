// The path of a quadratic plus rho |Dx|_1: the penalty path of the equalities Dx = 0, which may be
// followed either way.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/penalty/all_rows_path.hpp"
#include "pathwise/detail/penalty/null_space_geometry.hpp"
#include "pathwise/detail/problem/qp_data.hpp"

namespace pathwise::detail {

template <typename Scalar, int Variables, int Rows>
class LassoTrace {
 public:
  using Data = QpData<Scalar, Variables, Rows, Storage::copied, Storage::copied, false, false>;

  void reset(int variables, int rows) {
    data_.reset(variables, rows);
    for (int i = 0; i < rows; ++i) data_.set_row_limits(i, 0, 0);
    reset_iterates();
  }

  [[nodiscard]] Data& data() noexcept { return data_; }
  [[nodiscard]] typename Data::VariableVector& x() noexcept { return x_; }
  [[nodiscard]] const typename Data::Stacked& multipliers() const noexcept { return y_; }
  [[nodiscard]] Scalar rho() const noexcept { return path_.rho(); }

  [[nodiscard]] bool is_active(int row) const noexcept { return set_.side(row) != 0; }

  // At the unconstrained minimum. Fails unless there is just one.
  [[nodiscard]] bool start_upward() noexcept {
    if (!start(false) || !geometry_.is_definite(set_)) return false;
    correct();
    path_.label_violations(data_, geometry_);
    return true;
  }

  // At the minimum on Dx = 0, with as many rows active as are independent, and at the least rho
  // that bounds their multipliers. With dependent rows, x may stand still for some way below.
  [[nodiscard]] bool start_downward() noexcept {
    if (!start(true)) return false;
    // The most independent go first, so that a dependent row is not mistaken for one of them.
    for (const Scalar share : {Scalar(1e-1), Scalar(1e-3), Geometry::dependence}) admit_rows(share);
    correct();
    path_.turn_downward(dense::max_abs(y_));
    return true;
  }

  // Goes on to `target`, or to where x stops for good. report(event, row, state) returns whether
  // the point is good. Returns `not_run` on arrival.
  template <typename Report>
  [[nodiscard]] Status run(Scalar target, Budget& budget, Report report) noexcept {
    for (;;) {
      const auto event = path_.next_event(data_, set_, geometry_);
      const Scalar remaining = is_downward_ ? rho() - target : target - rho();
      const bool arrives = event.index < 0 || event.distance >= remaining ||
                           (is_downward_ && rho() - event.distance <= blur(event));
      const bool sets_out =
          !is_downward_ || (path_.is_moving() && remaining > 0 && event.distance > hair * rho());
      if (!has_set_out_ && sets_out && !announce_start(report)) return Status::numerical_failure;
      if (arrives)
        return arrive(target, is_downward_ || path_.is_moving() || event.index >= 0, report);

      if (!budget.spend()) return budget.stop_status();
      if (!path_.cross(data_, set_, geometry_, event)) return Status::numerical_failure;
      correct();
      if (has_set_out_ && !report(event.kind, event.index, path_.state(set_, event.index))) {
        return Status::numerical_failure;
      }
    }
  }

 private:
  static constexpr int active_kind = at_most(min_kind(Variables, Rows));
  using Geometry = penalty::NullSpaceGeometry<Data, active_kind>;
  using Path = penalty::AllRowsPath<Data, active_kind, Geometry>;
  using Set = typename Path::Set;

  // A share of rho too small to count as a segment.
  static constexpr Scalar hair = by_precision<Scalar>(1e-3, 1e-7);

  // Nothing is allocated, since no size changes.
  void reset_iterates() {
    set_.reset(data_);
    geometry_.reset(data_);
    path_.reset(data_);
    x_.reset(data_.variables());
    y_.reset(data_.size());
  }

  bool start(bool is_downward) noexcept {
    reset_iterates();
    is_downward_ = is_downward;
    has_set_out_ = false;
    return geometry_.start(data_);
  }

  // Those with more than this share of their squared length outside the span of the members.
  void admit_rows(Scalar share) noexcept {
    for (int i = 0; i < data_.rows() && !set_.is_full(); ++i) {
      if (set_.side(i) != 0) continue;
      const Scalar pivot = geometry_.project(data_, set_, i);
      if (!(pivot > share * geometry_.squared_length())) continue;
      geometry_.joining(set_, 0, pivot);
      set_.add(data_.limits(), i, 1, Set::range(data_.limits(), i, 1, infinity<Scalar>), 0, pivot);
    }
  }

  // Where the loss can vanish, every multiplier meets its cap at rho = 0, give or take rounding.
  // So an event on the way down that leaves less than this of rho is none.
  [[nodiscard]] Scalar blur(const typename Path::Event& event) const noexcept {
    Scalar terms = 0;
    for (int j = 0; j < x_.size(); ++j) terms += std::sqrt(data_.hessian()(j, j)) * std::abs(x_[j]);
    return hair * rho() + rounding<Scalar> * terms * std::sqrt(geometry_.prices[event.index]);
  }

  // The first correction takes the step, and the second removes that step's rounding error.
  void correct() noexcept {
    for (int round = 0; round < 2; ++round) path_.correct(data_, set_, geometry_, x_, y_);
  }

  // On the way down, the rows that have left their limit so far do so here, as far as x shows.
  template <typename Report>
  bool announce_start(Report& report) noexcept {
    has_set_out_ = true;
    bool is_good = report(PathEvent::start, -1, ConstraintState::inside);
    for (int i = 0; is_downward_ && i < data_.rows(); ++i) {
      const ConstraintState state = path_.state(set_, i);
      if (state == ConstraintState::above || state == ConstraintState::below) {
        is_good = is_good && report(PathEvent::exit, i, state);
      }
    }
    return is_good;
  }

  template <typename Report>
  Status arrive(Scalar target, bool goes_on, Report& report) noexcept {
    if (goes_on && target < infinity<Scalar>) {
      path_.move_to(target);
      correct();
    }
    const bool is_good = (has_set_out_ || report(PathEvent::start, -1, ConstraintState::inside)) &&
                         report(PathEvent::end, -1, ConstraintState::inside);
    return is_good ? Status::not_run : Status::numerical_failure;
  }

  Data data_;
  Set set_;
  Geometry geometry_;
  Path path_;
  typename Data::VariableVector x_;
  typename Data::Stacked y_;
  bool is_downward_ = false;
  bool has_set_out_ = false;
};

}  // namespace pathwise::detail
