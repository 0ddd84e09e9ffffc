// Turns the rough certificates of the path into ones that pass the checks of
// check/certificates.hpp. What must vanish is projected to zero, lines that this leaves on the
// wrong side are held or dropped, and it is projected again.
#pragma once

#include "pathwise/detail/conic/as_linear.hpp"
#include "pathwise/detail/conic/move.hpp"
#include "pathwise/detail/verdict.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
class Certificates {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;
  using Variables = typename Problem::Variables;

  void reset(const Problem& problem) {
    for (Stacked* each : {&multipliers_, &values_, &terms_, &held_}) each->reset(problem.lines());
    for (Variables* each : {&ray_, &force_}) each->reset(problem.variables());
    product_.reset(problem.variables());
    step_.reset(problem.lines());
  }

  [[nodiscard]] const Stacked& multipliers() const noexcept { return multipliers_; }
  [[nodiscard]] const Variables& ray() const noexcept { return ray_; }

  // The path does not see equalities that contradict each other, or a slope along which nothing is
  // curved or limited. Returns `infeasible`, `unbounded` for a ray, or `go_on`. Uses up `rough`.
  [[nodiscard]] Verdict screen(const Problem& problem, Kkt<Problem>& kkt, Scalar tolerance,
                               Faces<Problem>& rough) noexcept {
    kkt.clear();
    dense::set_zero(values_);
    dense::set_zero(force_);
    for (int i = 0; i < problem.used_lines(); ++i) {
      if (i < problem.linear() && problem.is_equality(i)) {
        kkt.hold(i);
        values_[i] = problem.lower(i);
      } else if (std::isfinite(problem.lower(i)) || std::isfinite(problem.upper(i))) {
        kkt.add_weight(i, 1);
      }
    }
    if (!kkt.factorize(problem)) return go_on;
    rough.reset(problem);
    Scalar steepest = 0;
    static_cast<void>(kkt.find_flat_direction(problem, step_, [&] {
      Sum<Scalar> slope;
      for (int j = 0; j < ray_.size(); ++j) slope.add(problem.gradient()[j] * step_.values[j]);
      if (std::abs(slope.value) <= steepest * slope.magnitude) return false;
      steepest = std::abs(slope.value) / slope.magnitude;
      for (int j = 0; j < ray_.size(); ++j)
        rough.x[j] = slope.value > 0 ? -step_.values[j] : step_.values[j];
      return false;
    }));
    kkt.solve(problem, force_, values_, step_);
    problem.find_terms(terms_, step_.values);
    const auto allowed = [&](int i) { return allowed_violation(values_[i], terms_[i], tolerance); };
    if (kkt.find_conflict(problem, allowed, step_)) {
      dense::copy(rough.y, step_.multipliers);
      if (prove_infeasible(problem, kkt, rough)) return Status::infeasible;
    }
    return steepest > 0 && prove_ray(problem, kkt, rough) ? Verdict(Status::unbounded) : go_on;
  }

  [[nodiscard]] bool prove_infeasible(const Problem& problem, Kkt<Problem>& kkt,
                                      const Faces<Problem>& rough) noexcept {
    Stacked& y = held_;
    dense::copy(y, rough.y);
    for (int i = 0; i < problem.linear(); ++i) {
      if (problem.is_soft(i) || !(rough.is_held(i) || problem.is_equality(i))) y[i] = 0;
    }
    for (int round = 0; round < repair_rounds; ++round) {
      if (!cancel_multipliers(problem, kkt, y)) return false;
      dense::copy(multipliers_, y);
      bool is_in_cones = true;
      for (int k = 0; k < problem.cones(); ++k) {
        const auto part = problem.cone(k).of(multipliers_);
        part[0] = std::min(part[0], -Cone::radius(part));
        is_in_cones = is_in_cones && is_dual(problem.cone(k), multipliers_);
      }
      if (is_in_cones && proves_infeasible(AsLinear<Problem>{problem, false}, multipliers_,
                                           certificate_tolerance<Scalar>))
        return true;
      if (!drop_wrong_multipliers(problem, y)) return false;
    }
    return false;
  }

  // That the objective falls for ever along a ray, from any feasible point.
  [[nodiscard]] bool prove_ray(const Problem& problem, Kkt<Problem>& kkt,
                               const Faces<Problem>& rough) noexcept {
    dense::copy(ray_, rough.x);
    dense::set_zero(held_);
    for (int i = 0; i < problem.linear(); ++i)
      held_[i] = rough.is_held(i) || problem.is_equality(i) ? 1 : 0;
    for (int k = 0; k < problem.cones(); ++k) {
      const auto part = problem.cone(k).of(held_);
      std::fill_n(part.data(), part.size(), rough.cones[k].face == ConeFace::tip ? 1 : 0);
    }
    for (int round = 0; round < repair_rounds; ++round) {
      if (!straighten_ray(problem, kkt)) return false;
      if (hold_crossed_lines(problem)) continue;
      if (is_ray(problem)) return true;
      if (!hold_faint_entries()) return false;
    }
    return false;
  }

 private:
  using Cone = interior::SecondOrder<Scalar>;
  static constexpr int corrections = 2;  // The second takes out the rounding of the first.

  // Whether the square of entry i of a point of a cone would be lost in this noise.
  template <typename Part>
  [[nodiscard]] static bool is_faint(const Part& a, int i, Scalar noise) noexcept {
    return a[i] * a[i] <= 4 * noise * std::abs(a[0]);
  }

  // Whether sign * a is in its cone. On the boundary no entry may be faint but zero: a parabola's
  // epigraph leaves the cone by no more than such a square, along a direction in which it ends.
  template <typename Part>
  [[nodiscard]] static bool is_in_cone(const Part& a, Scalar sign, Scalar noise) noexcept {
    const Scalar room = sign * a[0] - Cone::radius(a);
    if (std::abs(room) > noise) return room > 0;
    for (int i = 1; i < a.size(); ++i) {
      if (std::abs(a[i]) > noise && is_faint(a, i, noise)) return false;
    }
    return true;
  }

  [[nodiscard]] static bool is_dual(Lines cone, const Stacked& y) noexcept {
    return is_in_cone(cone.of(y), -1, rounding<Scalar> * std::abs(y[cone.first]));
  }

  // What a projection leaves may be so small that the checks' products would underflow.
  template <typename Vector>
  [[nodiscard]] static bool bring_to_unit_size(Vector& vector) noexcept {
    const Scalar size = dense::max_abs(vector);
    if (!std::isnormal(size)) return false;
    scaling::divide_by_power(vector, size);
    return true;
  }

  // N'y = 0, by changing the largest entries.
  [[nodiscard]] bool cancel_multipliers(const Problem& problem, Kkt<Problem>& kkt,
                                        Stacked& y) noexcept {
    kkt.clear();
    for (int i = 0; i < problem.lines(); ++i) kkt.hold(i, std::abs(y[i]));
    if (!kkt.factorize(problem)) return false;
    dense::set_zero(values_);
    for (int pass = 0; pass < corrections; ++pass) {
      for (int j = 0; j < force_.size(); ++j)
        force_[j] = -accurate_dot(problem.normals().col(j), y).value();
      kkt.solve(problem, force_, values_, step_);
      if (!step_.is_finite()) return false;
      const Scalar size = dense::max_abs(step_.multipliers);
      for (int i = 0; i < y.size(); ++i) y[i] = without_noise(y[i] + step_.multipliers[i], size);
    }
    return bring_to_unit_size(y);
  }

  // The line of a cone with the least magnitude in `a`, among those for which is_open(line).
  template <typename Open>
  [[nodiscard]] static int faintest(Lines cone, const Stacked& a, Open is_open) noexcept {
    int best = cone.first;
    for (int i = cone.first + 1; i < cone.end(); ++i) {
      if (is_open(i) && (best == cone.first || std::abs(a[i]) < std::abs(a[best]))) best = i;
    }
    return best;
  }

  // And those that only make up for the rounding of the data. A cone loses only its faintest entry,
  // since the rest may belong on its boundary.
  [[nodiscard]] static bool drop_wrong_multipliers(const Problem& problem, Stacked& y) noexcept {
    bool has_dropped = false;
    const Scalar size = dense::max_abs(y);
    for (int i = 0; i < y.size(); ++i) {
      has_dropped = has_dropped || without_noise(y[i], size) != y[i];
      y[i] = without_noise(y[i], size);
    }
    for (int i = 0; i < problem.linear(); ++i) {
      if (y[i] == 0 || std::isfinite(y[i] > 0 ? problem.upper(i) : problem.lower(i))) continue;
      y[i] = 0;
      has_dropped = true;
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      if (is_dual(cone, y)) continue;
      y[faintest(cone, y, [&](int i) { return y[i] != 0; })] = 0;
      if (y[cone.first] >= 0) dense::set_zero(cone.of(y));
      has_dropped = true;
    }
    return has_dropped;
  }

  // No change of the held lines, and no curvature.
  [[nodiscard]] bool straighten_ray(const Problem& problem, Kkt<Problem>& kkt) noexcept {
    kkt.clear();
    for (int i = 0; i < problem.lines(); ++i) kkt.hold(i, held_[i]);
    if (!kkt.factorize(problem)) return false;
    for (int pass = 0; pass < corrections; ++pass) {
      find_rates(problem);
      product_.set_zero();
      problem.add_hessian_product(product_, ray_);
      product_.round_into(force_);
      kkt.solve(problem, force_, values_, step_);
      if (!step_.is_finite()) return false;
      const Scalar size = dense::max_abs(step_.values);
      for (int j = 0; j < ray_.size(); ++j)
        ray_[j] = without_noise(ray_[j] - step_.values[j], size);
    }
    if (!bring_to_unit_size(ray_)) return false;
    find_rates(problem);
    return true;
  }

  void find_rates(const Problem& problem) noexcept {
    for (int i = 0; i < problem.lines(); ++i)
      values_[i] = row_times(problem.normals(), i, ray_).value;
    problem.find_terms(terms_, ray_, 0);
  }

  // Returns whether the ray runs into any hard limit or cone.
  [[nodiscard]] bool hold_crossed_lines(const Problem& problem) noexcept {
    bool crosses = false;
    for (int i = 0; i < problem.linear(); ++i) {
      const Scalar limit = values_[i] > 0 ? problem.upper(i) : problem.lower(i);
      if (problem.is_soft(i) || std::isinf(limit) ||
          std::abs(values_[i]) <= certificate_tolerance<Scalar> * terms_[i])
        continue;
      held_[i] = 1;
      crosses = true;
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      const Scalar noise = rounding<Scalar> * terms_[cone.first];
      if (is_in_cone(cone.of(values_), 1, noise)) continue;
      held_[faintest(cone, values_, [&](int i) { return held_[i] == 0; })] = 1;
      for (int i = cone.first + 1; i < cone.end(); ++i) {
        if (is_faint(cone.of(values_), i - cone.first, noise)) held_[i] = 1;
      }
      crosses = true;
    }
    return crosses;
  }

  [[nodiscard]] bool hold_faint_entries() noexcept {
    const Scalar size = dense::max_abs(ray_);
    bool has_any = false;
    for (int j = 0; j < ray_.size(); ++j) {
      if (ray_[j] == 0 || std::abs(ray_[j]) > ray_noise<Scalar> * size) continue;
      held_[j] = 1;
      has_any = true;
    }
    return has_any;
  }

  [[nodiscard]] bool is_ray(const Problem& problem) noexcept {
    const auto hessian = [&](int i, int j) {
      return (problem.hessian()(i, j) + problem.hessian()(j, i)) / 2;
    };
    Cancellation<Scalar> leaks(certificate_tolerance<Scalar>);
    bool is_straight = true;
    for (int j = 0; j < ray_.size(); ++j)
      is_straight = is_straight && leaks.accepts_as_zero(row_times(hessian, j, ray_));
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      const Scalar size = terms_[cone.first], room = Cone::least_eigenvalue(cone.of(values_));
      if (room < rounding<Scalar> * size && dense::max_abs(cone.of(values_)) > 0)
        is_straight = is_straight && leaks.accepts_as_zero({rounding<Scalar> * size, size});
    }
    // The descent must outlast what those leaks could have caused.
    for (int j = 0; j < ray_.size(); ++j) {
      const Scalar g = problem.gradient()[j];
      force_[j] = g + std::copysign(leaks.margin() * g, ray_[j]);
    }
    return is_straight && is_descending_ray(AsLinear<Problem>{problem, true}, force_, ray_,
                                            certificate_tolerance<Scalar>);
  }

  Stacked multipliers_, values_, terms_;
  Stacked held_;  // The multipliers under repair, or 1 for each line that the ray must keep.
  Variables ray_, force_;
  AccurateVector<Variables> product_;
  Step<Stacked> step_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
