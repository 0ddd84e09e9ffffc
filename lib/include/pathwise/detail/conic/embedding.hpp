// The homogeneous self-dual embedding with a quadratic objective (E. D. Andersen and Y. Ye, 1999),
// as a Newton system for the central-path loop. With s = Kx + k tau for all the limits and cones,
//
//   r_d = Hx + g tau - K'z,   r_p = Kx + k tau - s,   r_g = kappa + g'x + k'z + x'Hx / tau.
//
// These are homogeneous, so a direction is written as d + alpha times the point, with no tau in d.
// Then d = d_1 + alpha d_2, where each part solves
//
//   H dx - K'dz = -eta r_d,   K dx - ds = -eta r_p,   ds + W^2 dz = q,
//
// with q = W (lambda \ a) for d_1, and eta = 1 and q = -2s for d_2. Since tau r_g = x'r_d + z'r_p +
// gap, the last equation becomes r_d'dx + r_p'dz + e'a + (eta - alpha) gap = 0. Unlike the usual
// form, none of this cancels near the answer.
//
// A soft side has a second pair: its violation t, which adds to s, and w tau - z.
#pragma once

#include "pathwise/detail/conic/cone_product.hpp"
#include "pathwise/detail/conic/kkt.hpp"
#include "pathwise/detail/interior/newton_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// A finite limit of a line that is no equality. The two of a line are neighbours.
struct Side {
  int line = 0;
  int sign = 0;  // 1 for a lower limit, -1 for an upper one.
  int pair = 0;  // A soft side also has the next.
};

template <typename Problem>
class Embedding {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;
  static constexpr int side_kind = product_kind(Problem::linear_kind, 2);
  static constexpr int pair_kind =
      at_most(sum_kind(sum_kind(side_kind, product_kind(Problem::soft_kind, 2)),
                       sum_kind(Problem::cone_line_kind, 1)));
  // The pairs are (tau, kappa), the sides and the cones. The free part is x, then a multiplier for
  // each linear line, which only the equalities use.
  using Point = interior::PrimalDual<Scalar, pair_kind,
                                     sum_kind(Problem::variable_kind, Problem::linear_kind)>;
  using Pairs = typename Point::Products;
  using Cones = ConeProduct<Problem, Point>;
  using Cone = typename Cones::Cone;

  [[nodiscard]] static int most_pairs(const Problem& problem) noexcept {
    const int soft = Problem::soft_kind == 0 ? 0 : problem.linear() - problem.variables();
    return 1 + problem.linear() + 2 * soft + problem.lines();
  }
  [[nodiscard]] static int free_size(const Problem& problem) noexcept {
    return problem.variables() + problem.linear();
  }

  void reset(const Problem& problem) {
    sides_.reset(2 * problem.linear());
    scalings_.reset((problem.lines() - problem.linear()) * Cone::scaling_size(1));
    for (Stacked* each : {&values_, &targets_}) each->reset(problem.lines());
    dual_residual_.reset(problem.variables());
    force_.reset(problem.variables());
    step_.reset(problem.lines());
    size_pairs(problem, most_pairs(problem));
  }

  // Returns the number of pairs.
  int list_sides(const Problem& problem) noexcept {
    side_count_ = 0;
    orthant_ = 1;
    for (int i = 0; i < problem.linear(); ++i) {
      for (const int sign : {1, -1}) {
        if (problem.is_equality(i) || std::isinf(limit(problem, {i, sign}))) continue;
        sides_[side_count_++] = {i, sign, orthant_};
        orthant_ += problem.is_soft(i) ? 2 : 1;
      }
    }
    const int pairs = orthant_ + problem.used_lines() - problem.linear();
    size_pairs(problem, pairs);
    return pairs;
  }

  // x = 0 and every product 1. A limit that is far away keeps its distance, and so has no residual.
  void start(const Problem& problem, Point& at) noexcept {
    at.x[0] = at.y[0] = 1;
    for (const Side& side : *this) {
      at.x[side.pair] = std::max(Scalar(1), -Scalar(side.sign) * limit(problem, side));
      at.y[side.pair] = 1 / at.x[side.pair];
      if (!problem.is_soft(side.line)) continue;
      at.y[side.pair + 1] = std::max(Scalar(1), problem.weight(side.line));
      at.x[side.pair + 1] = 1 / at.y[side.pair + 1];
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines pairs = cones(problem, at).pairs(k);
      const auto s = pairs.of(at.x), z = pairs.of(at.y);
      for (int i = 0; i < s.size(); ++i) s[i] = -problem.lower(problem.cone(k).first + i);
      const Scalar radius = Cone::radius(s);
      s[0] = std::max({s[0], radius + 1, 2 * radius});
      const Scalar per_determinant = 1 / (s[0] - radius) / (s[0] + radius);
      for (int i = 0; i < s.size(); ++i) z[i] = (i == 0 ? s[i] : -s[i]) * per_determinant;
    }
  }

  [[nodiscard]] const Side* begin() const noexcept { return sides_.data(); }
  [[nodiscard]] const Side* end() const noexcept { return sides_.data() + side_count_; }
  [[nodiscard]] Cones cones(const Problem& problem, const Point& at) noexcept {
    return {problem, at, orthant_, scalings_.data()};
  }

  // The y of each line.
  void gather_multipliers(const Problem& problem, const Point& at, Stacked& y) const noexcept {
    dense::set_zero(y);
    std::copy_n(at.z.data() + problem.variables(), problem.linear(), y.data());
    for (const Side& side : *this) y[side.line] -= Scalar(side.sign) * at.y[side.pair];
    for (int i = problem.linear(); i < problem.used_lines(); ++i) y[i] = -at.y[pair_of(problem, i)];
  }

  void measure(const Problem& problem, const Point& at) noexcept {
    const Scalar tau = at.x[0];
    gather_multipliers(problem, at, targets_);
    dense::multiply_transposed(dual_residual_, problem.normals(), targets_);
    dense::multiply<dense::Into::add>(dual_residual_, problem.hessian(), at.z);
    dense::add_scaled(dual_residual_, tau, problem.gradient());
    dense::multiply(values_, problem.normals(), at.z);
    for (const auto& [line, sign, pair] : *this) {
      const Scalar room = Scalar(sign) * (values_[line] - limit(problem, {line, sign}) * tau);
      residuals_[pair] = room - at.x[pair];
      if (!problem.is_soft(line)) continue;
      residuals_[pair] += at.x[pair + 1];
      residuals_[pair + 1] = problem.weight(line) * tau - at.y[pair] - at.y[pair + 1];
    }
    for (int i = problem.linear(); i < problem.used_lines(); ++i) {
      const int pair = pair_of(problem, i);
      residuals_[pair] = values_[i] - problem.lower(i) * tau - at.x[pair];
    }
    // From here on, the equalities' residuals.
    for (int i = 0; i < problem.linear(); ++i)
      values_[i] = problem.is_equality(i) ? values_[i] - problem.lower(i) * tau : 0;
    gap_ = dense::dot(at.x, at.y);
  }

  [[nodiscard]] Scalar mean_product(const Problem& problem) const noexcept {
    return gap_ / Scalar(orthant_ + problem.cones());
  }

  [[nodiscard]] bool factorize(const Problem& problem, const Point& at,
                               Kkt<Problem>& kkt) noexcept {
    kkt.clear();
    for (int i = 0; i < problem.linear(); ++i) {
      if (problem.is_equality(i)) kkt.hold(i);
    }
    for (const auto& [line, sign, pair] : *this) {
      const Scalar soft = problem.is_soft(line) ? at.x[pair + 1] / at.y[pair + 1] : 0;
      weights_[pair] = at.y[pair] / (at.x[pair] + soft * at.y[pair]);
      kkt.add_weight(line, weights_[pair]);
    }
    for (int k = 0; k < problem.cones(); ++k)
      weigh_cone(problem.cone(k), cones(problem, at).cone(k), kkt);
    if (!kkt.factorize(problem)) return false;
    dense::transform(
        changes_, [](auto s) { return -2 * s; }, at.x);
    per_alpha_ = 1 / (gap_ - solve_part(problem, at, kkt, 1, along_point_));
    return true;
  }

  // The residuals fall as fast as the gap, which keeps the point from shrinking to zero.
  void solve(const Problem& problem, const Point& at, const Pairs& a, Kkt<Problem>& kkt,
             Point& direction) noexcept {
    Scalar trace = 0;
    for (int pair = 0; pair < orthant_; ++pair) {
      changes_[pair] = a[pair] / at.y[pair];
      trace += a[pair];
    }
    const Cones all = cones(problem, at);
    for (int k = 0; k < problem.cones(); ++k) {
      const auto change = all.pairs(k).of(changes_);
      all.cone(k).divide(change, all.pairs(k).of(a));
      all.cone(k).apply(change, change);
      trace += a[all.pairs(k).first];
    }
    const Scalar eta = std::clamp(-trace / gap_, Scalar(0), Scalar(1));
    const Scalar work = solve_part(problem, at, kkt, eta, direction);
    const Scalar alpha = (eta * gap_ + trace + work) * per_alpha_;
    direction.move(alpha, along_point_);
    direction.move(alpha, at);
    direction.x[0] = alpha * at.x[0];
    direction.y[0] = a[0] / at.x[0] - alpha * at.y[0];
  }

 private:
  [[nodiscard]] static Scalar limit(const Problem& problem, const Side& side) noexcept {
    return side.sign > 0 ? problem.lower(side.line) : problem.upper(side.line);
  }
  [[nodiscard]] int pair_of(const Problem& problem, int cone_line) const noexcept {
    return cone_line - problem.linear() + orthant_;
  }

  void size_pairs(const Problem& problem, int pairs) {
    for (Pairs* each : {&residuals_, &weights_, &changes_}) each->reset(pairs);
    along_point_.reset(pairs, free_size(problem));
  }

  // W^-2 has the eigenvalues (w_0 + |w_1|)^2, its inverse and 1, over eta^2.
  static void weigh_cone(Lines lines, const Cone& cone, Kkt<Problem>& kkt) noexcept {
    const Scalar radius = Cone::radius(interior::piece(cone.w(), lines.size));
    const Scalar across = cone.per_eta() * cone.per_eta();
    const Scalar stretch = (cone.w()[0] + radius) * (cone.w()[0] + radius);
    if (stretch > 1) kkt.set_frame(lines, cone.w(), 1 / radius);
    for (int i = 0; i < lines.size; ++i) {
      const bool is_normal = i == Frame<Scalar>::normal, is_ray = i == Frame<Scalar>::ray;
      kkt.add_weight(lines.first + i, across * (is_normal ? stretch : is_ray ? 1 / stretch : 1));
    }
  }

  // For the q in `changes_`. Returns r_d'dx + r_p'dz.
  Scalar solve_part(const Problem& problem, const Point& at, Kkt<Problem>& kkt, Scalar eta,
                    Point& d) noexcept {
    find_targets(problem, at, kkt, eta);
    dense::transform(
        force_, [eta](auto r) { return -eta * r; }, dual_residual_);
    kkt.solve(problem, force_, targets_, step_);

    const int n = problem.variables();
    Scalar work = 0;
    for (int j = 0; j < n; ++j) {
      d.z[j] = step_.values[j];
      work += dual_residual_[j] * d.z[j];
    }
    for (int i = 0; i < problem.linear(); ++i) {
      d.z[n + i] = problem.is_equality(i) ? step_.multipliers[i] : 0;
      work -= values_[i] * d.z[n + i];
    }
    for (int i = problem.linear(); i < problem.used_lines(); ++i) {
      const int pair = pair_of(problem, i);
      d.x[pair] = step_.values[i] + eta * residuals_[pair];
      d.y[pair] = -step_.multipliers[i];
      work += residuals_[pair] * d.y[pair];
    }
    return work + complete_sides(problem, at, eta, d);
  }

  // Each side has dz = weight (change - sign dv), for the change that this leaves in `changes_`.
  void find_targets(const Problem& problem, const Point& at, const Kkt<Problem>& kkt,
                    Scalar eta) noexcept {
    for (int i = 0; i < problem.linear(); ++i) targets_[i] = -eta * values_[i];
    for (const auto& [line, sign, pair] : *this) {
      changes_[pair] -= eta * residuals_[pair];
      if (const int next = pair + 1; problem.is_soft(line))
        changes_[pair] -= changes_[next] - at.x[next] / at.y[next] * eta * residuals_[next];
      targets_[line] += weights_[pair] / kkt.weight(line) * Scalar(sign) * changes_[pair];
    }
    for (int i = problem.linear(); i < problem.used_lines(); ++i)
      targets_[i] = changes_[pair_of(problem, i)] - eta * residuals_[pair_of(problem, i)];
  }

  // A line's heavier side takes what the lighter one leaves of dy, since its own formula cancels.
  Scalar complete_sides(const Problem& problem, const Point& at, Scalar eta, Point& d) noexcept {
    Scalar work = 0;
    for (const Side* side = begin(); side != end(); ++side) {
      const auto [line, sign, pair] = *side;
      const auto by_formula = [&, dv = step_.values[line]](const Side& each) {
        return weights_[each.pair] * (changes_[each.pair] - Scalar(each.sign) * dv);
      };
      const Side* other = sign > 0 ? side + 1 : side == begin() ? end() : side - 1;
      const Scalar whole = -Scalar(sign) * step_.multipliers[line];
      if (other == end() || other->line != line) {
        d.y[pair] = whole;
      } else {
        const bool is_heavier = weights_[pair] > weights_[other->pair];
        d.y[pair] = is_heavier ? whole + by_formula(*other) : by_formula(*side);
      }
      d.x[pair] = Scalar(sign) * step_.values[line] + eta * residuals_[pair];
      work += residuals_[pair] * d.y[pair];
      if (const int next = pair + 1; problem.is_soft(line)) {
        d.y[next] = eta * residuals_[next] - d.y[pair];
        d.x[next] = changes_[next] - at.x[next] / at.y[next] * d.y[next];
        d.x[pair] += d.x[next];
        work += residuals_[next] * d.x[next];
      }
    }
    return work;
  }

  dense::Array<Side, side_kind> sides_;
  dense::Array<Scalar, Cones::scaling_kind> scalings_;
  Pairs residuals_, weights_, changes_;
  Point along_point_;  // d_2
  Stacked values_, targets_;
  typename Problem::Variables dual_residual_, force_;
  Step<Stacked> step_;
  Scalar gap_ = 0;
  Scalar per_alpha_ = 0;
  int side_count_ = 0;
  int orthant_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
