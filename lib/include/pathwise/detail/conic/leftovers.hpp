// What the last Newton step leaves unmet. Each part is within the allowance of its own terms. But
// where lines nearly depend on each other, or multipliers are huge and cancel, it still decides x.
#pragma once

#include "pathwise/detail/conic/residuals.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
class Leftovers {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;

  void reset(const Problem& problem) {
    normal_.reset(problem.lines());
    zeros_.reset(problem.lines());
    force_.reset(problem.variables());
  }

  [[nodiscard]] const Stacked& zeros() const noexcept { return zeros_; }

  // Where a cone only touches the rest, multipliers grow until their terms would excuse anything.
  // So the work that they do over the misses of dependent lines, and how far they are outside the
  // cones at their tips, must be small beside the objective's own forces.
  [[nodiscard]] static bool are_multipliers_sound(const Problem& problem, const Faces<Problem>& at,
                                                  const Residuals<Problem>& residuals,
                                                  const Step<Stacked>& step, Scalar tolerance,
                                                  Scalar accuracy) noexcept {
    // With no such forces, multipliers of zero prove the same.
    if (residuals.pull == 0) return true;
    Scalar work = 0, reach = dense::max_abs(at.x);
    for (int i = 0; i < problem.lines(); ++i) {
      if (at.y[i] == 0 || (i < problem.linear() && !at.is_held(i))) continue;
      work += at.y[i] * (residuals.targets[i] - step.values[i]);
      reach = std::max(reach, residuals.terms[i]);
    }
    const Scalar noise = resolution<Scalar> * dense::max_abs(at.y);
    if (!(std::abs(work) <= (accuracy * residuals.pull + noise) * reach)) return false;

    const Scalar allowed = tolerance * residuals.pull + noise;
    const auto dual = [&](int i) {
      AccurateSum<Scalar> z;
      z.add(-at.y[i]);
      z.add(-step.multipliers[i]);
      return z;
    };
    for (int k = 0; k < problem.cones(); ++k) {
      if (at.cones[k].face == ConeFace::tip && !(room(problem.cone(k), dual) >= -allowed))
        return false;
    }
    return true;
  }

  // The step may end outside a limit that is not held, by the rounding of the data. For each such
  // limit, puts in `correction` the step that holding it would add, and calls visit().
  template <typename Visit>
  void for_each_correction(const Problem& problem, const Faces<Problem>& at,
                           const Residuals<Problem>& residuals, const Step<Stacked>& step,
                           Kkt<Problem>& kkt, Step<Stacked>& correction, Visit visit) noexcept {
    const Scalar noise = rounding<Scalar> * dense::max_abs(step.values);
    for (int i = 0; i < problem.linear(); ++i) {
      if (at.is_held(i)) continue;
      const auto [low, high] = at.value_range(problem, i);
      const Scalar under = -residuals.values[i].minus(low) - step.values[i];
      const Scalar over = residuals.values[i].minus(high) + step.values[i];
      if (!(under > noise || over > noise)) continue;
      dense::set_zero(normal_);
      normal_[i] = 1;
      if (find_correction(problem, kkt, std::max(under, over), correction)) visit();
    }
    const auto slack = [&](int i) {
      AccurateSum<Scalar> s = residuals.values[i];
      s.add(-problem.lower(i));
      s.add(step.values[i]);
      return s;
    };
    for (int k = 0; k < problem.cones(); ++k) {
      if (at.cones[k].face != ConeFace::inside) continue;
      const Lines cone = problem.cone(k);
      const Scalar miss = -room(cone, slack);
      if (!(miss > noise)) continue;
      dense::set_zero(normal_);
      for (int i = cone.first + 1; i < cone.end(); ++i) normal_[i] = -slack(i).value();
      const Scalar radius = interior::SecondOrder<Scalar>::radius(cone.of(normal_));
      for (int i = cone.first + 1; radius > 0 && i < cone.end(); ++i) normal_[i] /= radius;
      normal_[cone.first] = 1;
      if (find_correction(problem, kkt, miss, correction)) visit();
    }
  }

 private:
  // The least eigenvalue of the point whose lines are entry(i), to twice the digits.
  template <typename Entry>
  [[nodiscard]] static Scalar room(Lines cone, Entry entry) noexcept {
    const auto add_square = [](AccurateSum<Scalar>& sum, Scalar sign, AccurateSum<Scalar> a) {
      const Scalar high = a.value();
      sum.add_product(sign * high, high);
      sum.low += 2 * sign * high * a.minus(high);
    };
    AccurateSum<Scalar> sum;
    for (int i = cone.first + 1; i < cone.end(); ++i) add_square(sum, -1, entry(i));
    const Scalar head = entry(cone.first).value(), radius = std::sqrt(std::abs(sum.value()));
    if (head <= 0) return head - radius;
    add_square(sum, 1, entry(cone.first));
    return sum.value() / (head + radius);
  }

  // Returns false if the normal depends on the held lines. That is a conflict within the tolerance.
  PATHWISE_RARE bool find_correction(const Problem& problem, Kkt<Problem>& kkt, Scalar miss,
                                     Step<Stacked>& correction) noexcept {
    for (int j = 0; j < force_.size(); ++j)
      force_[j] = dense::dot(problem.normals().col(j), normal_);
    kkt.solve(problem, force_, zeros_, correction);
    const Scalar rate = dense::dot(normal_, correction.values);
    if (!(rate > ray_noise<Scalar> * dense::max_abs(correction.values))) return false;
    for (int j = 0; j < force_.size(); ++j)
      correction.values[j] = miss * (correction.values[j] / rate);
    return true;
  }

  Stacked normal_, zeros_;
  typename Problem::Variables force_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
