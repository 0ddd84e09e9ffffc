// Follows the minimizer of the smoothed penalty as rho rises and mu falls, in scaled units.
// It stands in for Zhou and Lange's path on the least eigenvalue, which needs that eigenvalue to
// be simple; at the solution of a semidefinite program it seldom is.
#pragma once

#include "pathwise/detail/sdp/newton_system.hpp"
#include "pathwise/detail/sdp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class SmoothedPath {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using ByVariable = typename Shape::ByVariable;

  // A place on the path from which it can be taken up again.
  struct Weights {
    Scalar rho = first_rho<Scalar>;
    Scalar mu = rho;
    Scalar ridge = first_ridge<Scalar>;
  };

  void reset(const Problem& problem) {
    scaled_.reset(problem);
    spectrum_.reset(problem.layout());
    system_.reset(problem);
    for (ByVariable* vector : {&x_, &trial_, &cost_, &step_, &tangent_}) {
      vector->reset(problem.variables());
    }
  }

  void equilibrate(const Problem& problem) noexcept { scaled_.equilibrate(problem); }

  // x is in the caller's units. With no cost, the path looks for any feasible point.
  void start(const ByVariable& x, const Weights& weights, bool has_cost) noexcept {
    for (int k = 0; k < x_.size(); ++k) {
      x_[k] = x[k] / scaled_.variable_scale(k);
      cost_[k] = has_cost ? scaled_.cost()[k] : 0;
    }
    weights_ = weights;
    cut_ = usual_cut;
    corrections_ = 0;
    has_spectrum_ = false;
  }

  // Finds Newton's step at x, and its decrement. Every call below needs it.
  [[nodiscard]] bool linearize(const Problem& problem) noexcept {
    if (!has_spectrum_ && !decompose_at(problem, x_)) return false;
    has_spectrum_ = true;
    if (corrections_ == 0) violation_at_change_ = spectrum_.violation();
    if (!system_.factorize(problem, scaled_, spectrum_, r(), weights_.ridge)) return false;
    set_descent(step_);
    decrement_ = std::sqrt(system_.solve(step_));
    return decrement_ < infinity<Scalar>;
  }

  // Below 1 the multiplier's estimate is semidefinite.
  [[nodiscard]] bool is_centred() const noexcept { return decrement_ <= Scalar(0.75); }

  // Whether a multiplier is so near its cap that the penalty may not be exact. A small negative
  // eigenvalue is no sign of that: a problem with no interior has them whatever rho is.
  [[nodiscard]] bool needs_more_penalty() const noexcept {
    return spectrum_.violation() > usual_violation();
  }

  // Whether the cost outweighs the penalty so far that x is leaving, and will not be centred soon.
  [[nodiscard]] bool is_running_away() const noexcept {
    return spectrum_.violation() > 10 * std::max(violation_at_change_, usual_violation());
  }

  // Whether the ridge adds more to the gap than the smoothing does.
  [[nodiscard]] bool is_held_by_ridge() const noexcept {
    return weights_.ridge * dense::dot(x_, x_) > Scalar(2 * (spectrum_.values().size() + 1));
  }

  // A damped Newton step. Phi is self-concordant, so a length of 1 / (1 + decrement) is sure to
  // lower it. Fails when rounding has stopped the progress.
  [[nodiscard]] bool correct(const Problem& problem) noexcept {
    if (++corrections_ > most_corrections) return false;
    const Scalar before = penalty_merit(r());
    const Scalar safe_length = 1 / (1 + decrement_);
    for (Scalar length = 1; length > safe_length; length /= 2) {
      const Scalar rise = try_point(problem, length, 0, weights_.mu) - before;
      // A quadratic would fall by half of what its slope promises over the full step.
      const Scalar promised = -length * decrement_ * decrement_;
      if (length == 1 && rise <= Scalar(0.55) * promised) return extend(problem, rise + before);
      if (rise <= promised / 10) return accept_trial();
    }
    return try_point(problem, safe_length, 0, weights_.mu) < infinity<Scalar> && accept_trial();
  }

  [[nodiscard]] bool raise_penalty() noexcept {
    weights_.rho *= 10;
    corrections_ = 0;
    return weights_.rho <= largest_rho<Scalar>;
  }

  [[nodiscard]] bool loosen_ridge() noexcept {
    weights_.ridge /= 10;
    corrections_ = 0;
    return weights_.ridge >= smallest_weight<Scalar>;
  }

  // Cuts mu, not below `least_mu`, and moves along the path's tangent. The cut is deeper after one
  // that needed little correction, and is eased until the move lowers the new Phi.
  [[nodiscard]] bool lower_smoothing(const Problem& problem, Scalar least_mu) noexcept {
    cut_ = corrections_ <= 2 ? std::max(cut_ / 4, deepest_cut) : std::max(cut_, usual_cut);
    cut_ = std::max(cut_, std::min(least_mu / weights_.mu, Scalar(0.25)));
    corrections_ = 0;
    dense::copy(tangent_, system_.drift());
    dense::add_scaled(tangent_, -weights_.ridge, x_);
    system_.solve(tangent_);

    Scalar before[most_cuts];
    for (int k = 0; k < most_cuts; ++k) before[k] = penalty_merit(eased_cut(k) * r());
    for (int k = 0; k < most_cuts; ++k) {
      const Scalar cut = eased_cut(k);
      const Scalar after = try_point(problem, 1, cut - 1, cut * weights_.mu);
      if (after < before[k] || cut == shallowest_cut) {
        cut_ = cut;
        weights_.mu *= cut;
        return after < infinity<Scalar> && weights_.mu >= smallest_weight<Scalar> && accept_trial();
      }
    }
    return false;
  }

  // Y in the caller's units. It is semidefinite and meets the dual equations if x is centred.
  void estimate_multiplier(const Problem& problem, Scalar* squares) noexcept {
    set_descent(tangent_);
    write_multiplier(problem, weights_.mu / scaled_.cost_scale(), squares);
  }

  // The same as if there were no cost. Once rho dwarfs the cost of an infeasible problem, this
  // proves it infeasible.
  void estimate_certificate(const Problem& problem, Scalar* squares) noexcept {
    dense::copy(tangent_, system_.penalty_descent());
    write_multiplier(problem, r(), squares);
  }

  // The part of x that only the ridge holds back, by inverse iteration. Returns whether there is
  // one. It lies on the faces that x is near. A tilt into them spends that share of its descent.
  [[nodiscard]] bool estimate_ray(Scalar tilt, Scalar* ray) noexcept {
    dense::copy(trial_, x_);
    for (int pass = 0; pass < 2; ++pass) {
      dense::multiply_by(trial_, weights_.ridge);
      system_.solve(trial_);
    }
    if (!(dense::max_abs(trial_) > negligible<Scalar> * dense::max_abs(x_))) return false;
    // This step doubles each small eigenvalue, and each adds mu to the cost.
    dense::copy(tangent_, system_.penalty_descent());
    system_.solve(tangent_);
    const Scalar most_cost = weights_.mu * Scalar(spectrum_.values().size() + 1);
    dense::add_scaled(trial_, -tilt * dense::dot(cost_, trial_) / most_cost, tangent_);
    unscale(trial_, ray);
    return true;
  }

  // In the caller's units.
  void write_x(Scalar* x) const noexcept { unscale(x_, x); }
  [[nodiscard]] Scalar objective() const noexcept {
    return dense::dot(cost_, x_) / scaled_.cost_scale();
  }

  [[nodiscard]] const ScaledProblem<Shape>& scaled() const noexcept { return scaled_; }
  [[nodiscard]] const Weights& weights() const noexcept { return weights_; }
  [[nodiscard]] Scalar decrement() const noexcept { return decrement_; }

 private:
  static constexpr int most_corrections = 100;
  static constexpr int most_extensions = 8;

  static constexpr Scalar usual_cut = Scalar(0.1);
  static constexpr Scalar deepest_cut = Scalar(0.01);
  static constexpr Scalar shallowest_cut = Scalar(0.75);
  static constexpr int most_cuts = 8;

  [[nodiscard]] Scalar r() const noexcept { return weights_.mu / weights_.rho; }

  void unscale(const ByVariable& in, Scalar* out) const noexcept {
    for (int k = 0; k < in.size(); ++k) out[k] = in[k] * scaled_.variable_scale(k);
  }

  [[nodiscard]] Scalar usual_violation() const noexcept {
    return Scalar(10 + spectrum_.values().size()) * r();
  }

  [[nodiscard]] Scalar eased_cut(int times) const noexcept {
    return std::min(cut_ * static_cast<Scalar>(1 << times), shallowest_cut);
  }

  // Minus the gradient of Phi.
  void set_descent(ByVariable& out) const noexcept {
    dense::copy(out, system_.penalty_descent());
    dense::add_scaled(out, -1 / weights_.mu, cost_);
    dense::add_scaled(out, -weights_.ridge, x_);
  }

  bool decompose_at(const Problem& problem, const ByVariable& x) noexcept {
    scaled_.evaluate(problem, x, spectrum_.packed());
    return spectrum_.decompose(problem.layout());
  }

  [[nodiscard]] Scalar penalty_merit(Scalar r) const noexcept {
    const auto& values = spectrum_.values();
    Scalar sum = 0;
    for (int j = 0; j < values.size(); ++j) sum += Split<Scalar>(values[j], r).merit(r);
    return sum;
  }

  // Phi at a trial point, less its terms in x itself: c'x / mu would swamp the difference.
  Scalar try_point(const Problem& problem, Scalar along_step, Scalar along_tangent,
                   Scalar mu) noexcept {
    Scalar change = 0;
    for (int k = 0; k < x_.size(); ++k) {
      const Scalar move =
          along_step * step_[k] + (along_tangent != 0 ? along_tangent * tangent_[k] : 0);
      trial_[k] = x_[k] + move;
      change += move * (cost_[k] / mu + weights_.ridge * (x_[k] + move / 2));
    }
    has_spectrum_ = false;
    if (!decompose_at(problem, trial_)) return infinity<Scalar>;
    return change + penalty_merit(mu / weights_.rho);
  }

  // Where Phi is like a logarithm, a Newton step only doubles the distance from the boundary.
  bool extend(const Problem& problem, Scalar least) noexcept {
    Scalar length = 1;
    for (int tries = 0; tries < most_extensions; ++tries, length *= 3) {
      const Scalar merit = try_point(problem, length * 3, 0, weights_.mu);
      if (!(merit < least)) break;
      least = merit;
    }
    return try_point(problem, length, 0, weights_.mu) < infinity<Scalar> && accept_trial();
  }

  bool accept_trial() noexcept {
    dense::copy(x_, trial_);
    has_spectrum_ = true;
    return true;
  }

  // From the right side in tangent_.
  void write_multiplier(const Problem& problem, Scalar factor, Scalar* squares) noexcept {
    system_.estimate_multiplier(problem.layout(), spectrum_, tangent_, squares);
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int /*at*/) {
        const Scalar rows =
            scaled_.row_scale(block.first_row + i) * scaled_.row_scale(block.first_row + j);
        squares[block.square(j, i)] = squares[block.square(i, j)] *= factor * rows;
      });
    }
  }

  ScaledProblem<Shape> scaled_;
  Spectrum<Shape> spectrum_;  // Of F(x), or of the last trial point.
  NewtonSystem<Shape> system_;
  ByVariable x_, trial_, cost_, step_, tangent_;
  Weights weights_;
  Scalar decrement_ = 0;
  Scalar violation_at_change_ = 0;
  Scalar cut_ = usual_cut;
  int corrections_ = 0;  // Since the weights last changed.
  bool has_spectrum_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
