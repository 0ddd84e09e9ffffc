// The homogeneous self-dual embedding of a semidefinite program:
//
//   S = sum_k x_k F_k - tau F_0,   tr(F_k Y) = tau c_k,   kappa = tr(F_0 Y) - c'x,
//
// with S, Y, tau and kappa in the cone. Its central path exists whether or not the program has a
// strictly feasible point. At its end, (x, Y) / tau is a solution if tau > 0, and x is a ray or Y a
// certificate if kappa > 0. E. de Klerk, C. Roos and T. Terlaky, "Initialization in semidefinite
// programming via a self-dual skew-symmetric embedding", 1997.
#pragma once

#include "pathwise/detail/interior/kernel_step.hpp"
#include "pathwise/detail/sdp/cone.hpp"
#include "pathwise/detail/sdp/newton_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// A point's x is the scaled (S, tau), its y the scaled (Y, kappa), and its z the caller's x.
template <typename Shape>
class Embedding {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using Scales = ScaledProblem<Shape>;
  using InCone = typename Shape::InCone;
  using Point = interior::PrimalDual<Scalar, Shape::in_cone, Shape::variables>;

  void reset(const Problem& problem) {
    scales_.reset(problem);
    last_slack_.reset(problem.layout().packed_size());
    clear(problem);
  }

  void equilibrate(const Problem& problem) noexcept {
    scales_.reset(problem);
    scales_.equilibrate(problem);
  }

  // From the centre of the equilibrated cone. With no cost, it looks for any feasible point.
  void start(const Problem& problem, bool has_cost, bool allows_schur) noexcept {
    const auto& layout = problem.layout();
    clear(problem);
    scaling_.start(layout, [&](int i) { return i < layout.order() ? scales_.row_scale(i) : 1; });
    layout.for_each_block_and_last([&](const Block& block) {
      for (int i = 0; i < block.order; ++i)
        path_.at.x[block.packed(i, i)] = path_.at.y[block.packed(i, i)] = 1;
    });
    for (int k = 0; k < cost_.size(); ++k)
      cost_[k] = has_cost ? problem.cost()[k] * scales_.cost_scale() : 0;
    allows_schur_ = allows_schur;
    state_ = State::moved;
    is_first_ = true;
    least_kappa_per_tau_ = 1;
  }

  // Moves the start so that S, and with it x, may be `factor` times as large beside tau.
  void start_further_out(Scalar factor) noexcept {
    Point& at = path_.at;
    dense::multiply_by(at.x, factor);
    std::swap(at.x[at.pairs() - 1], at.y[at.pairs() - 1]);
    least_kappa_per_tau_ = factor;
  }

  // Moves the start most of the way to an earlier solution. A. Skajaa, E. Andersen and Y. Ye,
  // "Warmstarting the homogeneous and self-dual interior point method", 2013.
  void lean_towards(const Problem& problem, const Scalar* x, const Scalar* y) noexcept {
    constexpr Scalar share = warm_share<Scalar>;
    Point& at = path_.at;
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int place) {
        const Scalar unit =
            scales_.row_scale(block.first_row + i) * scales_.row_scale(block.first_row + j);
        const Scalar factor = i == j ? share : share * root_two<Scalar>;
        at.x[place] = (1 - share) * at.x[place] + factor * last_slack_[place] * unit;
        at.y[place] = (1 - share) * at.y[place] +
                      factor * y[block.square(i, j)] * scales_.cost_scale() / unit;
      });
    }
    for (int k = 0; k < cost_.size(); ++k) at.z[k] = share * x[k];
    const int last = at.pairs() - 1;
    at.y[last] = 1 - share;
    at.y[last] = dense::dot(at.x, at.y) / Scalar(problem.layout().order() + 1);
  }

  // Added to F(x) until the next start.
  [[nodiscard]] typename Shape::Packed& widening() noexcept { return widening_; }

  // Keeps F(x) of a solution for that, since the data will have changed.
  void keep_slack(const Problem& problem, const Scalar* x) noexcept {
    problem.evaluate(last_slack_, x, 1);
  }

  [[nodiscard]] interior::KernelPath<Point>& path() noexcept { return path_; }
  [[nodiscard]] const Scales& scales() const noexcept { return scales_; }
  [[nodiscard]] SemidefiniteCone<Shape> cone(const Problem& problem) noexcept {
    return {problem.layout(), path_.at.x, path_.at.y, scaling_};
  }

  void note_move() noexcept { state_ = State::moved; }

  // Scales the point and finds its residuals. All that follows needs it.
  [[nodiscard]] bool measure(const Problem& problem) noexcept {
    if (state_ != State::moved) return true;
    if (!cone(problem).scale()) return false;
    const Point& at = path_.at;
    problem.evaluate(packed_, at.z.data(), tau(problem));
    dense::add_scaled(packed_, tau(problem), widening_);
    scaling_.scale_slack(problem.layout(), primal_residual_.data(), packed_.data());
    dense::add_scaled(primal_residual_, Scalar(-1), at.x);
    primal_residual_[at.pairs() - 1] = 0;

    scaling_.unscale_multiplier(problem.layout(), multiplier_.data(), at.y.data());
    dense::copy(dual_residual_, cost_);
    dense::multiply_by(dual_residual_, tau(problem));
    problem.subtract_traces(dual_residual_, multiplier_);
    bound_ = dense::dot(multiplier_, problem.constant());
    gap_ = dense::dot(at.x, at.y);
    least_kappa_per_tau_ = std::min(least_kappa_per_tau_, kappa_per_tau(problem));
    watch_accuracy();
    state_ = State::measured;
    return dense::all_finite(primal_residual_) && dense::all_finite(dual_residual_);
  }

  [[nodiscard]] bool factorize(const Problem& problem) noexcept {
    if (state_ == State::measured) {
      const bool is_done = is_first_ ? system_.start(terms(problem), allows_schur_)
                                     : system_.factorize(terms(problem));
      state_ = is_done ? State::factorized : State::lost;
      is_first_ = false;
    }
    return state_ != State::lost;
  }

  // The direction that changes the products by `a`, and the residuals in step with their sum. It is
  // sought as one that leaves tau alone, plus a multiple of the point itself: to solve for tau
  // would take the difference of terms far larger than the gap.
  void find_direction(const Problem& problem, const InCone& a, Point& direction) noexcept {
    const Point& at = path_.at;
    Point& response = path_.alternative;
    if (state_ == State::factorized) {
      dense::transform(
          response.x, [](auto lambda) { return -2 * lambda; }, at.x);
      pivot_ = gap_ - solve(problem, 1, response);
      state_ = State::ready;
    }
    const Scalar change =
        dense::sum_of([](auto lambda, auto entry) { return lambda > 0 ? entry : lambda; }, at.x, a);
    cone(problem).offset(direction.x, a);
    const Scalar multiple = solve(problem, -change / gap_, direction) / pivot_;
    direction.move(multiple, response);
    direction.move(multiple, at);
  }

  // These three hold after a move too.
  [[nodiscard]] Scalar tau(const Problem& problem) const noexcept {
    const Block last = problem.layout().last();
    return path_.at.x[last.first_packed] / scaling_.single(last) / scaling_.single(last);
  }
  [[nodiscard]] Scalar objective(const Problem& problem) const noexcept {
    return dense::dot(problem.cost(), path_.at.z) / tau(problem);
  }
  void write_x(Scalar* x, Scalar factor) const noexcept {
    for (int k = 0; k < cost_.size(); ++k) x[k] = factor * path_.at.z[k];
  }

  // tr(SY) at the solution that the point stands for, in the caller's units.
  [[nodiscard]] Scalar gap(const Problem& problem) const noexcept {
    return gap_ / tau(problem) / tau(problem) / scales_.cost_scale();
  }

  // Kappa over tau falls all the way to a solution, and grows without end if there is none.
  [[nodiscard]] bool doubts_solution(const Problem& problem) const noexcept {
    return kappa_per_tau(problem) > telling_rise<Scalar> * least_kappa_per_tau_;
  }

  // Its dual objective.
  [[nodiscard]] Scalar bound(const Problem& problem) const noexcept {
    return bound_ / tau(problem) / scales_.cost_scale();
  }

  // How far the products are from their mean, as a share of it.
  [[nodiscard]] Scalar distance_from_path(const Problem& problem) noexcept {
    const Scalar mu = gap_ / Scalar(cone(problem).degree());
    const auto deviation = [mu](auto lambda) {
      return lambda > 0 ? lambda * lambda / mu - 1 : lambda;
    };
    return std::sqrt(
        dense::sum_of([&](auto x) { return deviation(x) * deviation(x); }, path_.at.x));
  }

  // Y / tau in the caller's units, in whole squares.
  void write_multiplier(const Problem& problem, Scalar* y) noexcept {
    write_multiplier(problem, y, 1 / tau(problem) / scales_.cost_scale());
  }
  void write_multiplier(const Problem& problem, Scalar* y, Scalar factor) noexcept {
    std::fill_n(y, problem.layout().squares_size(), Scalar(0));
    add_to_squares(problem, multiplier_, factor, y);
  }

  // The rest need the factors, and measure distance in scaled coordinates.
  [[nodiscard]] const NewtonSystem<Shape>& system() const noexcept { return system_; }

  // Adds to a multiplier the least that raises each tr(F_k Y) by shortfall(k).
  template <typename Shortfall>
  void correct_multiplier(const Problem& problem, Scalar* y, Shortfall shortfall) noexcept {
    Point& change = path_.direction;
    dense::set_zero(change.y);
    for (int k = 0; k < cost_.size(); ++k) change.z[k] = shortfall(k);
    system_.solve(terms(problem), change.y, change.z);
    scaling_.unscale_multiplier(problem.layout(), packed_.data(), change.y.data());
    add_to_squares(problem, packed_, 1, y);
  }

  // Just after that, where the shortfall draws x. A line that no constraint resists outweighs all
  // others in it.
  void write_pull(Scalar* d) const noexcept {
    std::copy_n(path_.direction.z.data(), cost_.size(), d);
  }

  // Takes from d the move of x that comes nearest to changing F(x) by `change`.
  void undo(const Problem& problem, const typename Shape::Packed& change, Scalar* d) noexcept {
    Point& step = path_.direction;
    scaling_.scale_slack(problem.layout(), step.y.data(), change.data());
    dense::set_zero(step.z);
    system_.solve(terms(problem), step.y, step.z);
    for (int k = 0; k < cost_.size(); ++k) d[k] -= step.z[k];
  }

 private:
  enum class State : std::uint8_t { moved, measured, factorized, ready, lost };

  // An overflow may have reached any padding. Only a new size allocates.
  void clear(const Problem& problem) {
    const int packed = problem.layout().packed_size(), variables = problem.variables();
    scaling_.reset(problem.layout());
    system_.reset(problem);
    path_.reset(packed + 1, variables);
    for (auto* each : {&cost_, &dual_residual_}) each->reset(variables);
    for (auto* each : {&packed_, &multiplier_, &widening_}) each->reset(packed);
    primal_residual_.reset(packed + 1);
  }

  typename NewtonSystem<Shape>::Terms terms(const Problem& problem) noexcept {
    return {problem, scales_, scaling_};
  }

  [[nodiscard]] Scalar kappa_per_tau(const Problem& problem) const noexcept {
    const Scalar root = scaling_.single(problem.layout().last());
    return (root * root) * (root * root);
  }

  // Takes the sum of the direction's x and y in its x. A whole step takes away `share` of the
  // residuals. Returns the residuals' product with the direction.
  Scalar solve(const Problem& problem, Scalar share, Point& direction) noexcept {
    dense::copy(direction.y, direction.x);
    dense::add_scaled(direction.y, -share, primal_residual_);
    dense::copy(direction.z, dual_residual_);
    dense::multiply_by(direction.z, share);
    system_.solve(terms(problem), direction.y, direction.z);
    dense::add_scaled(direction.x, Scalar(-1), direction.y);
    return dense::dot(dual_residual_, direction.z) + dense::dot(primal_residual_, direction.y);
  }

  // With exact directions the dual residual falls as the gap does.
  void watch_accuracy() noexcept {
    Scalar residual = 0;
    for (int k = 0; k < cost_.size(); ++k)
      residual = std::max(residual, std::abs(dual_residual_[k]) * scales_.variable_scale(k));
    if (is_first_) residual_per_gap_ = std::max(residual, Scalar(1)) / gap_;
    if (residual > residual_lag<Scalar> * residual_per_gap_ * gap_) system_.give_up_schur();
  }

  static void add_to_squares(const Problem& problem, const typename Shape::Packed& doubled,
                             Scalar factor, Scalar* y) noexcept {
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int at) {
        y[block.square(j, i)] = y[block.square(i, j)] +=
            (i == j ? factor : factor / 2) * doubled[at];
      });
    }
  }

  Scales scales_;
  NtScaling<Shape> scaling_;
  NewtonSystem<Shape> system_;
  interior::KernelPath<Point> path_;
  typename Shape::ByVariable cost_;
  typename Shape::ByVariable dual_residual_;  // tau c_k - tr(F_k Y)
  InCone primal_residual_;                    // Scaled, of sum_k x_k F_k - tau F_0 - S.
  typename Shape::Packed packed_, last_slack_;
  typename Shape::Packed multiplier_;  // Y, with twice each entry off the diagonal.
  typename Shape::Packed widening_;
  Scalar gap_ = 0;    // tr(SY) + tau kappa
  Scalar bound_ = 0;  // tr(F_0 Y)
  Scalar pivot_ = 0;
  Scalar least_kappa_per_tau_ = 1;
  Scalar residual_per_gap_ = 0;
  State state_ = State::moved;
  bool is_first_ = true;
  bool allows_schur_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
