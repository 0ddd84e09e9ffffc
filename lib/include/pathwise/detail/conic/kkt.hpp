// The linear system of every step, on the path and on the faces:
//
//   H dx + N'dy = b,   dy = weights * (N dx - c),
//
// where the weights are diagonal in each cone's frame, and range from 0 to infinity. Lines of
// infinite weight are held: they become coordinates, which c fixes. Stiff lines become coordinates
// too where they would swamp the rest, so the error does not grow with the weights. A coordinate's
// dy comes from the first equation. A held line that depends on others gets dy = 0, and a flat
// direction gets no step.
#pragma once

#include "pathwise/detail/conic/basis.hpp"
#include "pathwise/detail/conic/curvature.hpp"
#include "pathwise/detail/conic/frame.hpp"
#include "pathwise/detail/penalty/convexity.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Stacked>
struct Step {
  Stacked values;  // N dx, which begins with dx.
  Stacked multipliers;

  void reset(int lines) {
    values.reset(lines);
    multipliers.reset(lines);
  }
  [[nodiscard]] bool is_finite() const noexcept {
    return dense::all_finite(values) && dense::all_finite(multipliers);
  }
};

template <typename Problem>
class Kkt {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;
  using Variables = typename Problem::Variables;

  void reset(const Problem& problem) {
    for (Stacked* each : {&weights_, &ranks_, &axes_, &held_, &force_, &misses_})
      each->reset(problem.lines());
    for (Variables* each : {&coordinates_, &free_}) each->reset(problem.variables());
    product_.reset(problem.variables());
    basis_.reset(problem);
    curvature_.reset(problem.variables());
  }

  // Before each factorization: clear, then give the lines their weights.
  void clear() noexcept {
    for (Stacked* each : {&weights_, &ranks_, &axes_}) dense::set_zero(*each);
  }
  // Of held lines that depend on each other, those of the highest rank become the coordinates.
  void hold(int i, Scalar rank = 1) noexcept { ranks_[i] = rank; }
  void add_weight(int i, Scalar weight) noexcept { weights_[i] += weight; }
  // The frame along the tail of `axis`, times `factor`.
  void set_frame(Lines cone, const Scalar* axis, Scalar factor) noexcept {
    axes_[cone.first] = 1;
    for (int i = 1; i < cone.size; ++i) axes_[cone.first + i] = axis[i] * factor;
  }
  [[nodiscard]] Scalar weight(int i) const noexcept { return weights_[i]; }

  // Returns false if the numbers have overflowed.
  [[nodiscard]] bool factorize(const Problem& problem) noexcept {
    is_flat_ = false;
    eliminate_held_lines(problem);
    if (!form_curvature(problem)) return false;
    if (curvature_.eliminate(stiff_pivot<Scalar>)) return true;
    for (int i = 0; i < problem.lines(); ++i) ranks_[i] = std::sqrt(weights_[i]);
    basis_.extend(ranks_, [&](int line, int q) {
      const auto column = basis_.table().col(q);
      return weights_[line] * column[line] * column[line] >
             dense::weighted_square(column, problem.diagonal());
    });
    if (basis_.count() > fixed_ && !form_curvature(problem)) return false;
    if (curvature_.eliminate(doubtful_pivot<Scalar>)) return true;
    recompute_doubtful_curvature(problem);
    is_flat_ = !curvature_.eliminate(flat_pivot<Scalar>);
    return true;
  }

  // Lets the steps use any curvature that the flat directions do have. Returns whether there is
  // any.
  bool use_faint_curvature() noexcept {
    const int rank = curvature_.rank();
    curvature_.eliminate(faint_pivot<Scalar>);
    return curvature_.rank() > rank;
  }

  // In place of a factorization: whether H is semidefinite where the held lines let x move.
  [[nodiscard]] bool is_convex(const Problem& problem) noexcept {
    eliminate_held_lines(problem);
    form_curvature(problem, penalty::arithmetic_doubt<Scalar>(problem.variables()));
    curvature_.eliminate(0);
    for (int q = 0; q < curvature_.size(); ++q) {
      for (int r = 0; curvature_.is_left(q) && r < curvature_.size(); ++r) {
        if (curvature_.is_left(r) && curvature_.column(q)[r] != 0) return false;
      }
    }
    return true;
  }

  void solve(const Problem& problem, const Variables& b, const Stacked& c,
             Step<Stacked>& step) noexcept {
    auto& [values, multipliers] = step;
    dense::copy(misses_, c);
    enter_frames(problem, misses_);
    dense::set_zero(coordinates_);
    for (int p = 0; p < basis_.count(); ++p)
      coordinates_[p] = misses_[basis_.line(p)] * basis_.per_pivot(p);
    dense::multiply(values, basis_.table(), coordinates_);
    if (curvature_.size() > 0) {
      find_force(problem, b, step);
      project_force(free_);
      curvature_.solve(free_);
      dense::multiply<dense::Into::add>(values, free_columns(), free_);
    }
    find_force(problem, b, step);
    balance(multipliers);
    dense::transform(
        misses_, [](P value, P target, P held) { return held > P{} ? value - target : P{}; },
        values, misses_, held_);
    leave_frames(problem, values);
    leave_frames(problem, multipliers);
  }

  // The ray of multipliers, with N'dy = 0, of the dependent lines that the last solve left further
  // than allowed(line) from c. Returns whether there are any.
  template <typename Allowed>
  [[nodiscard]] bool find_conflict(const Problem& problem, Allowed allowed,
                                   Step<Stacked>& ray) noexcept {
    if (held_count_ == fixed_) return false;
    for (int i = 0; i < problem.lines(); ++i)
      ray.multipliers[i] = misses_[i] != 0 && std::abs(misses_[i]) > allowed(i) ? misses_[i] : 0;
    for (int p = 0; p < fixed_; ++p) ray.multipliers[basis_.line(p)] = 0;
    if (dense::max_abs(ray.multipliers) == 0) return false;
    dense::set_zero(ray.values);
    dense::transform(
        force_, [](P y) { return -y; }, ray.multipliers);
    balance(ray.multipliers);
    leave_frames(problem, ray.multipliers);
    return true;
  }

  // Puts each flat direction in `ray` in turn, until is_wanted() is true.
  template <typename Wanted>
  [[nodiscard]] bool find_flat_direction(const Problem& problem, Step<Stacked>& ray,
                                         Wanted is_wanted) noexcept {
    for (int q = 0; is_flat() && q < curvature_.size(); ++q) {
      if (!curvature_.is_left(q)) continue;
      find_direction(q, ray.values);
      leave_frames(problem, ray.values);
      dense::set_zero(ray.multipliers);
      if (is_wanted()) return true;
    }
    return false;
  }

  [[nodiscard]] bool is_flat() const noexcept { return is_flat_; }

  // About how many times a relative change in the weights or frames can change a solution.
  [[nodiscard]] Scalar condition(const Problem& problem) const noexcept {
    if (is_flat()) return 1 / epsilon<Scalar>;
    const Scalar stiffest = std::max(problem.curvature(), dense::max_abs(weights_));
    return basis_.growth() * std::max(Scalar(1), stiffest * curvature_.per_least_pivot());
  }

 private:
  using P = dense::PacketIn<Stacked>;

  [[nodiscard]] Frame<Scalar> frame(Lines cone) const noexcept {
    return {axes_.data() + cone.first, cone.size};
  }

  template <typename Vector>
  void enter_frames(const Problem& problem, Vector&& a) const noexcept {
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      if (frame(cone).exists() && dense::max_abs(cone.of(a)) != 0)
        frame(cone).enter(a.data() + cone.first);
    }
  }

  void leave_frames(const Problem& problem, Stacked& a) const noexcept {
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      if (frame(cone).exists()) frame(cone).leave(a.data() + cone.first);
    }
  }

  void eliminate_held_lines(const Problem& problem) noexcept {
    for (int j = 0; j < problem.variables(); ++j) {
      dense::copy(basis_.table().col(j), problem.normals().col(j));
      enter_frames(problem, basis_.table().col(j));
    }
    dense::copy(held_, ranks_);
    held_count_ = int(dense::sum_of(scaling::one_unless_zero<P>, held_));
    basis_.begin();
    basis_.extend(ranks_, [](int /*line*/, int /*coordinate*/) { return true; });
    fixed_ = basis_.count();
  }

  [[nodiscard]] auto free_columns() noexcept {
    return basis_.table().columns(fixed_, curvature_.size());
  }

  template <typename Out>
  void project_force(Out&& out) noexcept {
    dense::set_zero(out);
    dense::multiply_transposed(out, free_columns(), force_);
  }

  // The force of the weights against a change of the lines, and the size of all its work.
  template <typename Values>
  Scalar resist(const Problem& problem, const Values& values) noexcept {
    dense::transform(
        force_, [](P value, P weight) { return weight * value; }, values, weights_);
    const auto work = [](P value, P force, P diagonal) {
      return (force + diagonal * value) * value;
    };
    return dense::sum_of(work, values, force_, problem.diagonal());
  }

  // `share` of its size is added to each diagonal entry.
  bool form_curvature(const Problem& problem, Scalar share = 0) noexcept {
    curvature_.begin(problem.variables() - fixed_);
    Scalar total = 0;
    for (int q = 0; q < curvature_.size(); ++q) {
      const auto values = basis_.table().col(fixed_ + q);
      const Scalar size = resist(problem, values);
      dense::multiply<dense::Into::add>(force_, problem.hessian(), values);
      project_force(curvature_.column(q));
      curvature_.column(q)[q] += share * size;
      curvature_.set_size(q, size);
      total += size;
    }
    return total < infinity<Scalar>;
  }

  void find_direction(int q, Stacked& values) noexcept {
    dense::set_zero(free_);
    free_[q] = 1;
    curvature_.solve_upper(free_);
    dense::multiply(values, free_columns(), free_);
  }

  // Each direction left is near the least curvature, so its own error counts only squared.
  void recompute_doubtful_curvature(const Problem& problem) noexcept {
    Stacked& values = ranks_;
    for (int q = 0; q < curvature_.size(); ++q) {
      if (!curvature_.is_left(q)) continue;
      find_direction(q, values);
      curvature_.set_size(q, resist(problem, values));
      product_.set_zero();
      problem.add_hessian_product(product_, values);
      for (int j = 0; j < problem.variables(); ++j) force_[j] += product_[j].value();
      project_force(free_);
      curvature_.solve_lower(free_);
      dense::copy(curvature_.column(q), free_);
    }
  }

  // Gives the lines that are not coordinates their dy, and leaves b - H dx - dy in `force_`.
  void find_force(const Problem& problem, const Variables& b, Step<Stacked>& step) noexcept {
    dense::transform(
        step.multipliers, [](P value, P target, P weight) { return weight * (value - target); },
        step.values, misses_, weights_);
    for (int p = fixed_; p < basis_.count(); ++p) step.multipliers[basis_.line(p)] = 0;
    dense::transform(
        force_, [](P y) { return -y; }, step.multipliers);
    dense::add_scaled(
        dense::Span<Scalar, Variables::kind, Variables::lanes>(force_.data(), b.size()), Scalar(1),
        b);
    dense::multiply<dense::Into::subtract>(force_, problem.hessian(), step.values);
  }

  // Gives the coordinates' lines the dy that takes up `force_`.
  void balance(Stacked& multipliers) noexcept {
    dense::multiply_transposed(coordinates_, basis_.table(), force_);
    for (int p = 0; p < basis_.count(); ++p)
      multipliers[basis_.line(p)] = coordinates_[p] * basis_.per_pivot(p);
  }

  Basis<Problem> basis_;
  Curvature<Scalar, Problem::variable_kind> curvature_;
  Stacked weights_;  // The finite ones.
  Stacked ranks_, held_, axes_, force_;
  Stacked misses_;  // c in the frames, and after a solve how far it left each held line from that.
  Variables coordinates_, free_;
  AccurateVector<Variables> product_;
  int fixed_ = 0;  // The coordinates that are held lines. They come first.
  int held_count_ = 0;
  bool is_flat_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
