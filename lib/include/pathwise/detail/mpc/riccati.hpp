// The Riccati recursion of the linear-quadratic regulator, and its stationary point.
//
// If the cost from the next stage on is 1/2 x'Px, the best input is Kx, and the cost from this
// stage on has the matrix
//
//   Q + K'RK + (A + BK)' P (A + BK),   with K = -S^-1 B'PA and S = R + B'PB.
//
// Written so, as a sum of squares, it stays semidefinite under rounding.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/dense/lu.hpp"
#include "pathwise/detail/dense/matrix_products.hpp"
#include "pathwise/detail/mpc/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// The input feedback * x + root * v costs 1/2 v'v more than the best one.
template <typename Scalar, int States, int Inputs>
struct Gain {
  dense::Matrix<Scalar, Inputs, States> feedback;  // K.
  dense::Matrix<Scalar, Inputs, Inputs> root;      // root * root' = S^-1.

  void reset(int states, int inputs) {
    feedback.reset(inputs, states);
    root.reset(inputs, inputs);
  }
};

enum class RiccatiOutcome { done, singular, not_stabilizable, overflow };

template <typename Scalar, int States, int Inputs>
class Riccati {
 public:
  using Square = dense::Matrix<Scalar, States, States>;
  using Model = control::Model<Scalar, States, Inputs>;
  using Weights = control::Weights<Scalar, States, Inputs>;
  using Gain = control::Gain<Scalar, States, Inputs>;

  void reset(int states, int inputs) {
    for (Square* square : {&cost_, &a_, &g_, &h_, &first_, &second_}) square->reset(states, states);
    tall_.reset(states, inputs);
    wide_.reset(inputs, states);
    s_.reset(inputs);
    lu_.reset(states);
  }

  // P. Write the terminal weight here before stepping back.
  [[nodiscard]] Square& cost() noexcept { return cost_; }

  // The gain of the stage before P. Leaves the earlier P in h_, and A + BK in a_.
  [[nodiscard]] RiccatiOutcome find_gain(const Model& model, const Weights& weights,
                                         Gain& gain) noexcept {
    dense::multiply_matrices(tall_, cost_, model.b);
    s_.matrix() = weights.r;
    dense::multiply_matrices_transposed<Into::add>(s_.matrix(), model.b, tall_);
    if (!dense::all_entries_finite(s_.matrix())) return RiccatiOutcome::overflow;
    if (!factorize_s(gain)) return RiccatiOutcome::singular;

    dense::multiply_matrices_transposed(gain.feedback, tall_, model.a);
    gain.feedback.eigen() *= Scalar(-1);
    for (int j = 0; j < model.a.cols(); ++j) s_.solve(gain.feedback.col(j));
    a_ = model.a;
    dense::multiply_matrices<Into::add>(a_, model.b, gain.feedback);

    h_ = weights.q;
    dense::multiply_matrices(wide_, weights.r, gain.feedback);
    dense::multiply_matrices_transposed<Into::add>(h_, gain.feedback, wide_);
    dense::multiply_matrices(first_, cost_, a_);
    dense::multiply_matrices_transposed<Into::add>(h_, a_, first_);
    dense::symmetrize(h_);
    return dense::all_entries_finite(h_) ? RiccatiOutcome::done : RiccatiOutcome::overflow;
  }

  // After `find_gain`, moves P one stage earlier.
  void step_back() noexcept { cost_ = h_; }

  // Sets P to the stationary point whose gain stabilizes the model. There may be none if Q is
  // blind to a mode that does not decay; then Q gets a little weight on every state.
  [[nodiscard]] RiccatiOutcome solve_stationary(const Model& model, const Weights& weights,
                                                Gain& gain) noexcept {
    constexpr Scalar shares[] = {0, by_precision<Scalar>(1e-6, 1e-12),
                                 by_precision<Scalar>(1e-3, 1e-6)};
    const Scalar largest = dense::largest_entry(weights.q);
    const Scalar scale = largest > 0 ? largest : dense::largest_entry(weights.r);
    RiccatiOutcome outcome = RiccatiOutcome::done;
    for (const Scalar share : shares) {
      outcome = try_stationary(model, weights, share * scale, gain);
      if (outcome == RiccatiOutcome::done) break;
    }
    return outcome;
  }

 private:
  using Into = dense::Into;

  // Beyond 2^this steps, rounding alone could make a mode on the unit circle decay.
  static constexpr int most_doublings = std::is_same_v<Scalar, float> ? 20 : 36;
  static constexpr int most_passes = 3;

  // Also sets the gain's root to L'^-1 D^-1/2.
  bool factorize_s(Gain& gain) noexcept {
    auto& root = gain.root;
    root.reset(root.rows(), root.cols());
    for (int j = 0; j < root.cols(); ++j) root(j, j) = s_.matrix()(j, j);
    const auto above_rounding = [&](int j, Scalar pivot) {
      return pivot > 8 * epsilon<Scalar> * root(j, j) ? pivot : Scalar(0);
    };
    if (!s_.factorize(above_rounding)) return false;
    for (int j = 0; j < root.cols(); ++j) {
      root(j, j) = 1 / std::sqrt(s_.pivots()[j]);
      s_.solve_upper(root.col(j));
    }
    return true;
  }

  // The error of any P meets a Riccati equation of its own, whose weight is P's residual. So each
  // pass solves for that error: the first from P = Q, and the others to refine.
  RiccatiOutcome try_stationary(const Model& model, const Weights& weights, Scalar extra_weight,
                                Gain& gain) noexcept {
    constexpr Scalar aim = 64 * epsilon<Scalar>;
    constexpr Scalar acceptable = by_precision<Scalar>(1e-3, 1e-7);
    reset(model.b.rows(), model.b.cols());
    gain.reset(model.b.rows(), model.b.cols());
    cost_ = weights.q;
    add_to_diagonal(cost_, extra_weight);
    for (int pass = 0;; ++pass) {
      const RiccatiOutcome outcome = find_gain(model, weights, gain);
      if (outcome != RiccatiOutcome::done) {
        return pass == 0 ? outcome : RiccatiOutcome::not_stabilizable;
      }
      add_to_diagonal(h_, extra_weight);
      h_.eigen() -= cost_.eigen();
      const Scalar allowed = (pass == most_passes ? acceptable : aim) * dense::largest_entry(cost_);
      if (dense::largest_entry(h_) <= allowed) {
        return powers_vanish() ? RiccatiOutcome::done : RiccatiOutcome::not_stabilizable;
      }
      if (pass == most_passes || !solve_for_error(model, gain)) {
        return RiccatiOutcome::not_stabilizable;
      }
      cost_.eigen() += h_.eigen();
    }
  }

  // Anderson's doubling, from A + BK, G = B S^-1 B' and the residual H. Each turn doubles the
  // horizon that H stands for:  with W = I + GH,
  //   G += A W^-1 G A',   H += A' H W^-1 A,   A = A W^-1 A.
  bool solve_for_error(const Model& model, const Gain& gain) noexcept {
    const int states = a_.cols();
    dense::multiply_matrices(tall_, model.b, gain.root);
    g_.eigen() = tall_.eigen().lazyProduct(tall_.eigen().transpose());
    for (int turn = 0; turn < most_doublings; ++turn) {
      dense::multiply_matrices(first_, g_, h_);
      add_to_diagonal(first_, 1);
      lu_.matrix(states).eigen() = first_.eigen();
      if (!lu_.factorize()) return false;

      divide_by_w(first_, g_);
      dense::multiply_matrices(second_, a_, first_);
      dense::transpose_in_place(second_);
      dense::multiply_matrices<Into::add>(g_, a_, second_);
      dense::symmetrize(g_);

      divide_by_w(first_, a_);
      dense::multiply_matrices(second_, h_, first_);
      dense::multiply_matrices_transposed<Into::add>(h_, a_, second_);
      dense::symmetrize(h_);

      dense::multiply_matrices(second_, a_, first_);
      a_ = second_;
      if (dense::largest_entry(a_) <= epsilon<Scalar>) return true;
    }
    return false;
  }

  void divide_by_w(Square& out, const Square& in) const noexcept {
    out = in;
    for (int j = 0; j < out.cols(); ++j) lu_.solve(out.col(j));
  }

  // A power of norm under 1 proves that the closed loop in a_ is stable.
  bool powers_vanish() noexcept {
    for (int turn = 0; turn < most_doublings; ++turn) {
      if (Scalar(2 * a_.cols()) * dense::largest_entry(a_) < 1) return true;
      dense::multiply_matrices(first_, a_, a_);
      a_ = first_;
    }
    return false;
  }

  static void add_to_diagonal(Square& square, Scalar value) noexcept {
    for (int i = 0; i < square.cols(); ++i) square(i, i) += value;
  }

  Square cost_;
  Square a_, g_, h_;
  Square first_, second_;
  dense::Matrix<Scalar, States, Inputs> tall_;
  dense::Matrix<Scalar, Inputs, States> wide_;
  dense::Ldlt<Scalar, Inputs> s_;
  dense::Lu<Scalar, States> lu_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
