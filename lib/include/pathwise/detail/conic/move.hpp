// Moves a point along a step until a line or a cone has to change its face, and changes it. The
// signs stay right all the way while the residuals shrink, so the point follows the solutions of a
// family of problems that ends at the one given.
#pragma once

#include "pathwise/detail/conic/residuals.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// What the rounding of a step of this size leaves of an entry that it cancels, is zero.
template <typename Scalar>
[[nodiscard]] Scalar without_noise(Scalar entry, Scalar step) noexcept {
  return std::abs(entry) > rounding<Scalar> * step ? entry : Scalar(0);
}

// A Newton step ends at length 1, and so does one that only balances the forces. A ray has no end,
// and leaves all residuals as they are.
enum class Stride : std::uint8_t { newton, balance, ray };

template <typename Problem>
class Move {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;

  Move(const Problem& problem, Faces<Problem>& at, const Residuals<Problem>& residuals,
       const Step<Stacked>& step, Stride stride) noexcept
      : problem_(problem),
        at_(at),
        residuals_(residuals),
        step_(step),
        is_ray_(stride == Stride::ray),
        meets_targets_(stride == Stride::newton),
        primal_size_(dense::max_abs(step.values)),
        dual_size_(dense::max_abs(step.multipliers)),
        noise_(is_ray_ ? ray_noise<Scalar> : rounding<Scalar>),
        first_(is_ray_ ? infinity<Scalar> : 1) {
    for (int i = 0; i < problem.linear(); ++i) test_line(i);
    for (int k = 0; k < problem.cones(); ++k) test_cone(k);
  }

  [[nodiscard]] bool is_blocked() const noexcept { return line_ >= 0 || cone_ >= 0; }
  [[nodiscard]] bool is_blocked_by_line() const noexcept { return line_ >= 0; }
  [[nodiscard]] bool keeps_every_sign() const noexcept {
    return !is_blocked() && !has_passed_over_;
  }
  [[nodiscard]] Scalar length() const noexcept { return std::max(first_, Scalar(0)); }

  // Returns by what share the cones on their sides have turned or changed their curvature.
  Scalar take() noexcept {
    move_x();
    if (line_ >= 0) at_.lines[line_] = line_face_;
    for (int i = 0; i < problem_.linear(); ++i) {
      move_multiplier(i);
      at_.clamp_multiplier(problem_, i);
    }
    Scalar drift = 0;
    for (int k = 0; k < problem_.cones(); ++k) {
      const Lines cone = problem_.cone(k);
      const ConeFace face = at_.cones[k].face;
      if (face == ConeFace::side) drift = std::max(drift, turn(k));
      for (int i = cone.first; face == ConeFace::tip && i < cone.end(); ++i) move_multiplier(i);
    }
    if (cone_ >= 0) change_cone();
    if (is_blocked()) {
      at_.has_changed[line_ >= 0 ? line_ : problem_.cone(cone_).first] = 1;
    } else {
      at_.forget_changes(problem_);
    }
    return drift;
  }

 private:
  using Cone = interior::SecondOrder<Scalar>;

  // sign (from + t along), for a cone's lines.
  struct Moved {
    const Scalar* from;
    const Scalar* along;
    Scalar sign, t;
    int count;
    Scalar operator[](int i) const noexcept { return sign * (from[i] + t * along[i]); }
    [[nodiscard]] int size() const noexcept { return count; }
  };

  // Those that are already on the wrong side come first, the worst before the others.
  [[nodiscard]] bool comes_first(int line, Scalar room, Scalar rate, Scalar allowed) noexcept {
    const Scalar end = is_ray_ ? rate : room + rate;
    return end < -allowed && is_first(line, room > 0 ? room / -rate : end);
  }

  // At a degenerate point a face could change back and forth for ever. So one that has just changed
  // cannot stop a Newton step from starting.
  [[nodiscard]] bool is_first(int line, Scalar when) noexcept {
    if (when > first_) return false;
    if (!is_ray_ && at_.has_changed[line] != 0 && when <= no_progress<Scalar>) {
      has_passed_over_ = true;
      return false;
    }
    first_ = when;
    line_ = cone_ = -1;
    return true;
  }

  [[nodiscard]] Scalar primal_allowance(int i) const noexcept {
    return noise_ * primal_size_ + (is_ray_ ? 0 : data_rounding<Scalar> * residuals_.terms[i]);
  }

  void test_line(int i) noexcept {
    const LineFace face = at_.lines[i];
    const auto change_to = [&](LineFace next) {
      line_ = i;
      line_face_ = next;
    };
    if (at_.is_held(i)) {
      const auto [low, high] = at_.multiplier_range(problem_, i);
      const Scalar rate = step_.multipliers[i], allowed = noise_ * dual_size_;
      if (low > -infinity<Scalar> && comes_first(i, at_.y[i] - low, rate, allowed))
        change_to(low < 0 ? LineFace::below : LineFace::inside);
      if (high < infinity<Scalar> && comes_first(i, high - at_.y[i], -rate, allowed))
        change_to(high > 0 ? LineFace::above : LineFace::inside);
    } else {
      const auto [low, high] = at_.value_range(problem_, i);
      const Scalar rate = step_.values[i], allowed = primal_allowance(i);
      if (low > -infinity<Scalar> && comes_first(i, residuals_.values[i].minus(low), rate, allowed))
        change_to(face == LineFace::inside ? LineFace::lower : LineFace::upper);
      if (high < infinity<Scalar> &&
          comes_first(i, -residuals_.values[i].minus(high), -rate, allowed))
        change_to(face == LineFace::inside ? LineFace::upper : LineFace::lower);
    }
  }

  // s of a cone that is inside, or z of one at its tip.
  [[nodiscard]] Moved free_part(int k, Scalar t) const noexcept {
    const auto [first, size] = problem_.cone(k);
    if (at_.cones[k].face == ConeFace::inside)
      return {residuals_.slacks.data() + first, step_.values.data() + first, 1, t, size};
    return {at_.y.data() + first, step_.multipliers.data() + first, -1, t, size};
  }

  void test_cone(int k) noexcept {
    const int head = problem_.cone(k).first;
    const auto& [face, rho, nu, excess] = at_.cones[k];
    if (face == ConeFace::side) {
      const auto [rho_rate, nu_rate] = rates(k);
      if (comes_first(head, rho, rho_rate, noise_ * primal_size_)) change_cone_to(k, ConeFace::tip);
      if (comes_first(head, nu, nu_rate, noise_ * dual_size_)) change_cone_to(k, ConeFace::inside);
      return;
    }
    Moved part = free_part(k, 1);
    const Scalar own = is_ray_ ? 0 : 2 * data_rounding<Scalar> * std::abs(part[0]);
    const Scalar allowed =
        own + (face == ConeFace::inside ? primal_allowance(head) : noise_ * dual_size_);
    if (is_ray_) part = {part.along, part.along, part.sign, 0, part.count};
    const Scalar end = Cone::least_eigenvalue(part);
    if (end < -allowed && is_first(head, find_exit(k, end, allowed)))
      change_cone_to(k, ConeFace::side);
  }

  // The least eigenvalue is concave along the step, so it falls below -allowed only once.
  [[nodiscard]] Scalar find_exit(int k, Scalar end, Scalar allowed) const noexcept {
    const Moved start = free_part(k, 0);
    const Scalar floor = is_ray_ ? -rounding<Scalar> * std::abs(start[0]) : -allowed;
    if (Cone::least_eigenvalue(start) < floor) return end;
    Scalar low = 0, high = is_ray_ ? (start[0] + Cone::radius(start)) / -end : 1;
    for (int halving = 0; halving < exit_bisections; ++halving) {
      const Scalar middle = (low + high) / 2;
      (Cone::least_eigenvalue(free_part(k, middle)) < floor ? high : low) = middle;
    }
    return high;
  }

  void change_cone_to(int k, ConeFace face) noexcept {
    cone_ = k;
    cone_face_ = face;
  }

  // The change of s that is not spent on its residual.
  [[nodiscard]] Scalar slack_rate(int i) const noexcept {
    return step_.values[i] - (meets_targets_ ? residuals_.targets[i] : 0);
  }

  // Of rho and nu.
  [[nodiscard]] std::pair<Scalar, Scalar> rates(int k) const noexcept {
    const Lines cone = problem_.cone(k);
    Scalar rho = slack_rate(cone.first), nu = -step_.multipliers[cone.first];
    for (int i = cone.first + 1; i < cone.end(); ++i) {
      rho += at_.axes[i] * slack_rate(i);
      nu += at_.axes[i] * step_.multipliers[i];
    }
    return {rho / 2, nu / 2};
  }

  // An entry on its way to zero would gain a few digits a step, and never arrive. Nor would all of
  // x, below the size that the gradient gives it. If zero is wrong, the next step undoes it.
  void move_x() noexcept {
    const Scalar t = length(), size = dense::max_abs(at_.x);
    const auto moved = [&](int j) {
      return without_noise(at_.x[j] + t * step_.values[j], t * primal_size_);
    };
    const auto fades = [&](Scalar from, Scalar to) {
      return std::abs(to) < std::min(resolution<Scalar> * size, std::abs(from) / 2);
    };
    // What is left of one such entry must not pass to another that is already zero.
    Scalar faded = 0, new_size = 0;
    for (int j = 0; j < problem_.variables(); ++j) {
      if (fades(at_.x[j], moved(j))) faded = std::max(faded, std::abs(at_.x[j]));
    }
    for (int j = 0; j < problem_.variables(); ++j) {
      const Scalar next = moved(j);
      at_.x[j] = fades(at_.x[j] == 0 ? faded : at_.x[j], next) ? 0 : next;
      new_size = std::max(new_size, std::abs(next));
    }
    const Scalar free_step = problem_.free_step();
    if (new_size < collapse<Scalar> * size &&
        (free_step == 0 || new_size < epsilon<Scalar> * free_step))
      dense::set_zero(at_.x);
    for (int j = 0; !is_blocked() && j < problem_.variables(); ++j) {
      if (at_.is_held(j)) at_.x[j] = at_.value_range(problem_, j).low;
    }
    at_.clamp_to_bounds(problem_);
  }

  void move_multiplier(int i) noexcept {
    at_.y[i] = without_noise(at_.y[i] + length() * step_.multipliers[i], length() * dual_size_);
  }

  // s and z agree on the new u to first order. The one that has changed less is the better guide.
  Scalar turn(int k) noexcept {
    const Lines cone = problem_.cone(k);
    const Scalar t = length(), rho = at_.cones[k].rho, nu = at_.cones[k].nu;
    const auto [rho_rate, nu_rate] = rates(k);
    // Within the rounding of s, the curvature nu / rho would only amplify that rounding.
    Scalar new_rho = without_noise(rho + t * rho_rate, t * primal_size_);
    if (new_rho <= data_rounding<Scalar> * residuals_.terms[cone.first]) new_rho = 0;
    const Scalar new_nu = std::max(Scalar(0), without_noise(nu + t * nu_rate, t * dual_size_));
    const bool follows_slack =
        new_rho > 0 && (new_nu == 0 || std::abs(rho_rate) * nu <= std::abs(nu_rate) * rho);
    const Scalar size = follows_slack ? new_rho : new_nu,
                 along = follows_slack ? rho_rate : nu_rate;
    Scalar angle = 0;
    for (int i = cone.first + 1; size > 0 && cone.size > 2 && i < cone.end(); ++i) {
      const Scalar rate = follows_slack ? slack_rate(i) : step_.multipliers[i];
      const Scalar change = t * (rate - along * at_.axes[i]) / size;
      at_.axes[i] += change;
      angle = std::max(angle, std::abs(change));
    }
    at_.put_on_side(problem_, k, new_rho, new_nu);
    const auto share = [](Scalar a, Scalar b) {
      return a == b ? 0 : std::abs(a - b) / std::max(a, b);
    };
    return cone.size > 2 ? angle + share(rho, new_rho) + share(nu, new_nu) : 0;
  }

  // A part that leaves its cone through the tip, or from it, passes over the side.
  void change_cone() noexcept {
    if (cone_face_ != ConeFace::side) return at_.take_off_side(problem_, cone_, cone_face_);
    const bool was_inside = at_.cones[cone_].face == ConeFace::inside;
    Moved part = free_part(cone_, was_inside ? length() : 0);
    if (part[0] == 0 && Cone::radius(part) == 0) part.t += 1;
    const Scalar radius = Cone::radius(part), size = (part[0] + radius) / 2;
    if (!(size > 0 && radius > 0))
      return at_.take_off_side(problem_, cone_, was_inside ? ConeFace::tip : ConeFace::inside);
    const auto u = problem_.cone(cone_).of(at_.axes);
    for (int i = 1; i < u.size(); ++i) u[i] = was_inside ? part[i] : -part[i];
    at_.put_on_side(problem_, cone_, was_inside ? size : 0, was_inside ? 0 : size);
  }

  const Problem& problem_;
  Faces<Problem>& at_;
  const Residuals<Problem>& residuals_;
  const Step<Stacked>& step_;
  bool is_ray_, meets_targets_;
  Scalar primal_size_, dual_size_, noise_;
  Scalar first_;  // The length at the first change. Not positive for one that is overdue.
  bool has_passed_over_ = false;
  int line_ = -1;
  int cone_ = -1;
  LineFace line_face_ = LineFace::inside;
  ConeFace cone_face_ = ConeFace::inside;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
