// Strict priorities among groups of rows. Within the bounds x_lower <= x <= x_upper:
//
//   first minimize the violation of level 0, the sum of its rows' distance(a_i'x, [lower_i,
//   upper_i]); among those points, minimize that of level 1, and so on; among the points that are
//   left, minimize 1/2 x'Hx + g'x.
//
// No level gives up anything for a later one, and there are no weights to choose.
#pragma once

#include "pathwise/detail/priority/driver.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::priority {

// Of the QPs that are solved. They always have soft rows, and copy their matrices.
struct DefaultTraits : qp::DefaultTraits {};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // For all of a solve's QPs together.
  Deadline deadline;
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

// The status is never `infeasible`. After any but `invalid_input`, x is within its bounds.
template <typename Scalar, int Variables, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;
  // After an early stop or a failure, x still has the least violation of every level before this.
  int unsettled_level = 0;

  Scalar objective = 0;  // 1/2 x'Hx + g'x
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;
  detail::EigenVector<Scalar, Variables> x;
  detail::EigenVector<Scalar, Rows> violations;  // Each row's distance from its limits.
  // With `unbounded`: along x + t * ray no level gets worse, and the objective falls for ever.
  detail::EigenVector<Scalar, Variables> ray;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

// Each size is a number, `up_to(number)` or `dynamic`.
//
// `optimal` means that each level has multipliers which prove its violation least, with no slope
// left out but within its rounding, and that x is `qp::Solver`'s answer on what the levels leave.
template <typename Scalar, int Variables, int Rows, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Rows>>,
               detail::CopiesMatrices<Traits>,
               public detail::ObjectiveSetters<Solver<Scalar, Variables, Rows, Traits>>,
               public detail::ConstraintSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar> {
 public:
  using Options = priority::Options<Scalar>;
  using Result = priority::Result<Scalar, Variables, Rows>;
  using Iteration = priority::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Variables>(), detail::Extent<Rows>()) {}
  Solver(int variables, int rows) { start_over(variables, rows); }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int rows) {
    if (!data_.has_good_size() || variables != this->variables() || rows != this->rows())
      start_over(variables, rows);
  }

  // From setters.hpp: variables, rows, set_hessian, set_gradient, set_rows, set_row, set_row_limits
  // and set_bounds.

  // Level 0, the default, comes first. Levels may have gaps, and rows may be in any order.
  template <typename Derived>
  void set_row_levels(const Eigen::MatrixBase<Derived>& levels) noexcept {
    if constexpr (detail::takes_vector<int, Rows, Derived>()) {
      if (!level_changes_.record(1, detail::has_length(levels, data_.rows()))) return;
      for (int i = 0; i < data_.rows(); ++i) levels_[i] = levels(i);
    }
  }
  void set_row_level(int i, int level) noexcept {
    if (level_changes_.record_entry(1, i, data_.rows())) levels_[i] = level;
  }

  // The observer is called with each `Iteration` of each QP.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    result_.x_error = detail::infinity<Scalar>;
    if (!detail::accept_input(find_error(options), result_)) return result_;
    if (data_.changes().has(detail::field::any) || level_changes_.has(1)) driver_.absorb(data_);
    data_.changes().clear();
    level_changes_.clear();

    result_.iterations = 0;
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      result_.status = driver_.solve(data_, levels_.data(), detail::qp_options_from(options),
                                     observer, result_.iterations);
    }
    driver_.publish(data_, result_);
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend detail::SetterAccess;
  using detail::ConstraintSetters<Solver, Scalar>::borrow_rows;

  struct QpTraits : Traits {
    static constexpr bool has_soft_rows = true;
  };
  using Data = detail::QpData<Scalar, Variables, Rows, Storage::copied, Storage::copied,
                              Traits::has_bounds, false>;
  using Driver = detail::PriorityDriver<Data, qp::Solver<Scalar, Variables, Rows, QpTraits>>;

  [[nodiscard]] Data& linear_data() noexcept { return data_; }
  [[nodiscard]] const Data& linear_data() const noexcept { return data_; }

  void start_over(int variables, int rows) {
    data_.reset(variables, rows);
    levels_.reset(static_cast<std::size_t>(data_.rows()));
    level_changes_.reset(0);
    driver_.reset(data_);
    detail::mark_not_run(result_);
    result_.x_error = detail::infinity<Scalar>;
    result_.x.setZero(data_.variables());
    result_.ray.setZero(data_.variables());
    result_.violations.setZero(data_.rows());
  }

  InputError find_error(const Options& options) noexcept {
    constexpr std::string_view field = "row_levels";
    if (const InputError error = detail::check_options(options)) return error;
    if (!data_.validate()) return data_.take_error();
    if (!level_changes_.is_complete())
      return level_changes_.take_error([=](detail::Fields) { return field; });
    for (int i = 0; i < data_.rows(); ++i) {
      if (levels_[i] < 0) return {field, Fault::negative, i};
      if (levels_[i] == Driver::past_last_level) return {field, Fault::out_of_range, i};
    }
    return {};
  }

  Data data_;
  detail::dense::Array<int, Rows> levels_;
  detail::Changes level_changes_;
  Driver driver_;
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::priority
