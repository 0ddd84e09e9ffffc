// The rows' states, and the factors for the face on which the held rows are zero:
//
//   A = H [C; 0],   C Z = Q R.
//
// All are orthogonal, so they lose the digits of A's condition once, where A'A loses them twice.
// A curvature is a singular value of A on some directions. No free direction is flat.
#pragma once

#include "pathwise/detail/dense/householder.hpp"
#include "pathwise/detail/dense/updated_qr.hpp"
#include "pathwise/detail/least_squares/basis.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

template <typename Problem>
class Face {
  using Scalar = typename Problem::Scalar;
  using Loss = typename Problem::Loss;
  using ByVariable = typename Problem::ByVariable;
  using ByObservation = typename Problem::ByObservation;
  using ByRow = typename Problem::ByRow;
  using Reduction =
      dense::Householder<Scalar, Loss::observation_kind, Loss::variable_kind, Loss::lanes>;

 public:
  using Reduced = typename Loss::template Vector<Reduction::order_kind>;

  void reset(const Problem& problem) {
    const int n = problem.variables(), m = problem.loss.observations();
    reduction_.reset(m, n);
    qr_.reset(reduction_.order(), n);
    basis_.reset(problem);
    states_.reset(static_cast<std::size_t>(problem.row_count()));
    wishes_.reset(static_cast<std::size_t>(problem.row_count()));
    for (ByVariable* vector : {&ray_, &work_}) vector->reset(n);
    for (Reduced* vector : {&target_, &column_}) vector->reset(reduction_.order());
    tall_.reset(m);
    image_.reset(m);
  }

  // `rebuild` must follow.
  void absorb_matrix(const Problem& problem) noexcept {
    reduction_.factorize(problem.loss.matrix());
    const int n = problem.variables();
    whole_curvature_ = reduction_.order() < n
                           ? 0
                           : dense::least_singular_value(reduction_.triangle(), n, work_, ray_);
    if (whole_curvature_ < doubtful_curvature<Scalar>) whole_curvature_ = 0;
  }

  void absorb_target(const Problem& problem) noexcept {
    dense::copy(tall_, problem.loss.target());
    reduce(tall_, target_);
  }

  // Makes new factors. A cold face holds every row that it can. A warm one then releases the rows
  // that were loose, unless they would make it flat, and returns whether it is the old face.
  bool rebuild(const Problem& problem, bool is_warm) noexcept {
    const int count = problem.row_count();
    for (int i = 0; i < count; ++i) {
      wishes_[i] = is_warm ? states_[i] : RowState::held;
      states_[i] = RowState::idle;
    }
    basis_.release_all(problem);
    hold_independent_rows(problem, [&](int i) { return wishes_[i] == RowState::held; });
    if (is_warm) hold_independent_rows(problem, [](int /*i*/) { return true; });
    qr_.clear();
    has_lost_directions_ = false;
    while (qr_.size() < basis_.size()) {
      if (append_direction(problem)) continue;
      // Neither the loss nor any row depends on it.
      qr_.drop_last();
      basis_.discard(qr_.size());
      has_lost_directions_ = true;
    }
    bool is_same = true;
    for (int i = 0; i < count; ++i) {
      if (wishes_[i] == RowState::held || wishes_[i] == RowState::idle) continue;
      if (!is_held(i)) {
        states_[i] = wishes_[i];
      } else if (!release(problem, i, wishes_[i])) {
        hold(problem, i);
        is_same = false;
      }
    }
    note_change();
    updates_ = 0;
    return is_same;
  }

  [[nodiscard]] RowState state(int i) const noexcept { return states_[i]; }
  [[nodiscard]] bool is_held(int i) const noexcept { return states_[i] == RowState::held; }
  // For a row that is not held, and stays so.
  void relabel(int i, RowState state) noexcept { states_[i] = state; }

  [[nodiscard]] int free_directions() const noexcept { return qr_.size(); }
  [[nodiscard]] bool has_lost_directions() const noexcept { return has_lost_directions_; }
  [[nodiscard]] int updates() const noexcept { return updates_; }  // Since the last `rebuild`.
  [[nodiscard]] auto& basis() noexcept { return basis_; }

  // The row must be independent of the held ones.
  void hold(const Problem& problem, int i) noexcept {
    basis_.hold(problem, i, [&](int j, const auto& rotation) { qr_.turn(j, rotation); });
    qr_.drop_last();
    states_[i] = RowState::held;
    note_change();
  }

  // Returns false if this frees a flat direction, which is then `ray`. A `hold` must follow.
  [[nodiscard]] bool release(const Problem& problem, int i, RowState side) noexcept {
    basis_.release(i);
    states_[i] = side;
    note_change();
    return append_direction(problem);
  }

  [[nodiscard]] ByVariable& ray() noexcept { return ray_; }
  [[nodiscard]] Scalar ray_image() const noexcept { return ray_image_; }  // |A ray|

  // The least on the face, and on all directions. The second is 0 if it may be flat.
  [[nodiscard]] Scalar curvature() noexcept {
    if (curvature_ < 0) curvature_ = qr_.least_singular_value(work_);
    return curvature_;
  }
  [[nodiscard]] Scalar whole_curvature() const noexcept { return whole_curvature_; }

  // The most that a row, or a variable, changes for a unit change of Ax on the face.
  [[nodiscard]] Scalar row_sensitivity(const Problem& problem, int i) noexcept {
    dense::set_zero(ray_);
    problem.rows.add_row(ray_, 1, i);
    return sensitivity_along(ray_);
  }
  [[nodiscard]] Scalar variable_sensitivity(int j) noexcept {
    dense::set_zero(ray_);
    ray_[j] = 1;
    return sensitivity_along(ray_);
  }

  // The largest entry of the ordinary fit, in the caller's units. Where that is not unique, of the
  // fits by each column alone.
  [[nodiscard]] PATHWISE_RARE Scalar unconstrained_step(const Problem& problem) noexcept {
    if (whole_curvature_ > 0) {
      for (int j = 0; j < work_.size(); ++j) work_[j] = target_[j];
      dense::solve_upper(reduction_.triangle(), work_.size(), work_);
    } else {
      dense::multiply_transposed(work_, reduction_.triangle(), target_);
      dense::multiply_by(work_, Scalar(0.5));  // A column's square is under 2.
    }
    Scalar step = 0;
    for (int j = 0; j < work_.size(); ++j)
      step = dense::max(scaled(std::abs(work_[j]), problem.loss.variable_exponent(j)), step);
    return dense::min(step, std::numeric_limits<Scalar>::max());
  }

  // The least singular value of the held rows.
  [[nodiscard]] Scalar independence() noexcept {
    if (independence_ < 0) independence_ = basis_.least_singular_value();
    return independence_;
  }

  // The least if the held rows that pass the test were released, or 0 if that is flat.
  template <typename Test>
  [[nodiscard]] Scalar curvature_without(const Problem& problem, Test is_left_out) noexcept {
    if (whole_curvature_ > 0) return whole_curvature_;
    bool is_curved = true;
    int end = 0;
    for (; end < problem.row_count() && is_curved; ++end) {
      wishes_[end] = is_held(end) && is_left_out(end) ? RowState::held : RowState::idle;
      if (wishes_[end] == RowState::held) is_curved = release(problem, end, RowState::idle);
    }
    const Scalar found = is_curved ? curvature() : 0;
    for (int i = end - 1; i >= 0; --i) {
      if (wishes_[i] == RowState::held) hold(problem, i);
    }
    return found;
  }

  // The next calls solve the conditions for a minimum on the face, with any right sides:
  //
  //   r + A x = f,   A'r - D_W'y_W = g,   D_W x = -values.
  //
  // `reduce` turns f into H'f, and gives its leading part. `expand` turns that part of r into r.
  void reflect(ByObservation& f) const noexcept { reduction_.apply_transposed(f); }
  void reduce(ByObservation& f, Reduced& part) const noexcept {
    reflect(f);
    for (int i = 0; i < part.size(); ++i) part[i] = f[i];
  }
  void expand(const Reduced& part, ByObservation& f) const noexcept {
    for (int i = 0; i < part.size(); ++i) f[i] = part[i];
    reduction_.apply(f);
  }
  [[nodiscard]] const Reduced& reduced_target() const noexcept { return target_; }

  // Turns f's part into r's. Values that are all zero may be null.
  void solve(Reduced& part, const ByVariable& g, [[maybe_unused]] const ByRow* values,
             ByVariable& x) noexcept {
    dense::set_zero(x);
    if constexpr (!Problem::is_one_sided) {
      if (values != nullptr && basis_.cancel_values(x, *values))
        dense::multiply<dense::Into::subtract>(part, reduction_.triangle(), x);
    }
    basis_.gather(work_, g);
    qr_.solve(part, work_);
    basis_.add_free(x, work_);
  }

  // From r's part. Only the held rows' entries of y mean anything.
  void find_multipliers(const Reduced& part, const ByVariable& g, ByRow& y) noexcept {
    dense::multiply_transposed(work_, reduction_.triangle(), part);
    dense::add_scaled(work_, Scalar(-1), g);
    basis_.find_multipliers(y, work_);
  }

 private:
  PATHWISE_SHARED Scalar sensitivity_along(const ByVariable& normal) noexcept {
    basis_.gather(work_, normal);
    return qr_.sensitivity(work_);
  }

  void note_change() noexcept {
    curvature_ = independence_ = -1;
    ++updates_;
  }

  // The most independent go first, which keeps U well conditioned where there is a choice.
  template <typename Test>
  void hold_independent_rows(const Problem& problem, Test is_wanted) noexcept {
    for (const Scalar least_reach : {ample_reach<Scalar>, Scalar(0.01), Scalar(0)}) {
      for (int i = problem.row_count() - 1; i >= 0 && basis_.size() > 0; --i) {
        if (is_held(i) || !is_wanted(i) || !basis_.is_independent(problem, i, least_reach))
          continue;
        basis_.hold(problem, i, NoFollower{});
        states_[i] = RowState::held;
      }
    }
  }

  // Takes Z's next direction into Q R. Returns whether the face is still curved.
  bool append_direction(const Problem& problem) noexcept {
    basis_.multiply_direction(column_, reduction_.triangle(), qr_.size());
    ray_image_ = qr_.append(column_, work_);
    const Scalar estimate = ray_image_ / dense::length(work_);
    if (estimate > doubtful_curvature<Scalar>) return true;
    dense::set_zero(ray_);
    basis_.add_free(ray_, work_);
    if (estimate > flat_by_factors<Scalar>) return !is_ray_flat(problem);
    return qr_.size() <= reduction_.order() && !confirms_flat(problem);
  }

  // The factors' rounding may be all of the curvature that they miss, or all of the ray's image on
  // A. A step of refinement takes out the second.
  PATHWISE_RARE bool confirms_flat(const Problem& problem) noexcept {
    const Scalar by_factors = ray_image_;
    if (!is_ray_flat(problem)) {
      reduce(tall_, column_);
      qr_.drop_last();
      dense::set_zero(work_);
      qr_.solve(column_, work_);
      dense::multiply_by(work_, Scalar(-1));
      basis_.add_free(ray_, work_);
      basis_.multiply_direction(column_, reduction_.triangle(), qr_.size());
      (void)qr_.append(column_, work_);
      if (!is_ray_flat(problem)) return false;
    }
    ray_image_ = by_factors;
    return true;
  }

  // On A itself, so that a direction is flat only if A is.
  PATHWISE_RARE bool is_ray_flat(const Problem& problem) noexcept {
    image_.set_zero();
    for (int j = 0; j < ray_.size(); ++j) {
      if (ray_[j] != 0) image_.add_scaled(ray_[j], problem.loss.matrix().col(j));
    }
    image_.round_into(tall_);
    ray_image_ = dense::length(tall_);
    // With unit columns. A column of zeros has any length.
    const auto square = [](auto x, auto length) {
      return length > 0 ? x * x * length * length : x * x;
    };
    const Scalar size = std::sqrt(dense::sum_of(square, ray_, problem.loss.lengths()));
    return ray_image_ < flat_curvature<Scalar> * size;
  }

  Reduction reduction_;
  dense::UpdatedQr<Scalar, Reduction::order_kind, Loss::variable_kind, Loss::lanes> qr_;
  std::conditional_t<Problem::is_one_sided, BoundBasis<Problem>, RowBasis<Problem>> basis_;
  dense::Array<RowState, Problem::Rows::kind> states_;
  dense::Array<RowState, Problem::Rows::kind> wishes_;  // The states to go back to.
  Reduced target_;                                      // The leading part of H'b.
  Reduced column_;
  ByVariable ray_, work_;
  ByObservation tall_;
  AccurateVector<ByObservation> image_;
  Scalar ray_image_ = 0;
  Scalar whole_curvature_ = 0;
  Scalar curvature_ = -1, independence_ = -1;  // Negative until they are needed.
  int updates_ = 0;
  bool has_lost_directions_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
