// The cost of the stages beyond the horizon, for one model with no limits.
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
#include "pathwise/detail/mpc/thresholds.hpp"
#include "pathwise/detail/ocp/stages.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// Both methods return whether they found P.
template <typename Scalar, int States, int Inputs>
class TerminalCost {
 public:
  using Square = dense::Matrix<Scalar, States, States>;

  struct Stage {
    const stagewise::Model<Scalar, States, Inputs>& model;
    const Square& q;
    const dense::Matrix<Scalar, Inputs, Inputs>& r;
  };

  void reset(int states, int inputs) {
    for (Square* square : {&a_, &g_, &h_, &first_, &second_}) square->reset(states, states);
    tall_.reset(states, inputs);
    for (auto* wide : {&feedback_, &wide_}) wide->reset(inputs, states);
    s_.reset(inputs);
    diagonal_.reset(inputs);
    lu_.reset(states);
  }

  template <typename Layout>
  void reset(const Layout& layout) {
    reset(layout.states(), layout.inputs());
  }

  // Of that many stages, which end on Q.
  [[nodiscard]] bool find_finite(const Stage& stage, int stages, Square& p) noexcept {
    reset(stage.q.cols(), stage.r.cols());
    p = stage.q;
    for (int k = 0; k < stages; ++k) {
      if (!step_back(stage, p)) return false;
      p = h_;
    }
    return true;
  }

  // The stationary point whose gain stabilizes the model. There may be none if Q is blind to a mode
  // that does not decay; then Q gets a little weight on every state.
  [[nodiscard]] bool find_stationary(const Stage& stage, Square& p) noexcept {
    const Scalar largest = dense::largest_entry(stage.q);
    const Scalar scale = largest > 0 ? largest : dense::largest_entry(stage.r);
    for (const Scalar share : blind_mode_shares<Scalar>) {
      if (try_stationary(stage, share * scale, p)) return true;
    }
    return false;
  }

 private:
  using Into = dense::Into;

  // Leaves the earlier P in h_, and A + BK in a_.
  [[nodiscard]] bool step_back(const Stage& stage, const Square& p) noexcept {
    const auto& [model, q, r] = stage;
    dense::multiply_matrices(tall_, p, model.b);
    s_.matrix() = r;
    dense::multiply_matrices_transposed<Into::add>(s_.matrix(), model.b, tall_);
    for (int j = 0; j < r.cols(); ++j) diagonal_[j] = s_.matrix()(j, j);
    const auto above_rounding = [&](int j, Scalar pivot) {
      return pivot > stagewise::least_pivot_share<Scalar> * diagonal_[j] ? pivot : Scalar(0);
    };
    if (!s_.factorize(above_rounding)) return false;

    dense::clear_matrix(feedback_);
    dense::multiply_matrices_transposed<Into::subtract>(feedback_, tall_, model.a);
    for (int j = 0; j < q.cols(); ++j) s_.solve(feedback_.col(j));
    a_ = model.a;
    dense::multiply_matrices<Into::add>(a_, model.b, feedback_);

    h_ = q;
    dense::multiply_matrices(wide_, r, feedback_);
    dense::multiply_matrices_transposed<Into::add>(h_, feedback_, wide_);
    dense::multiply_matrices(first_, p, a_);
    dense::multiply_matrices_transposed<Into::add>(h_, a_, first_);
    dense::symmetrize(h_);
    return dense::all_entries_finite(h_);
  }

  // The error of any P meets a Riccati equation of its own, whose weight is P's residual. So each
  // pass solves for that error: the first from P = Q, and the others to refine.
  [[nodiscard]] bool try_stationary(const Stage& stage, Scalar extra_weight, Square& p) noexcept {
    reset(stage.q.cols(), stage.r.cols());
    p = stage.q;
    dense::add_to_diagonal(p, extra_weight);
    for (int pass = 0; step_back(stage, p); ++pass) {
      dense::add_to_diagonal(h_, extra_weight);
      dense::transform_matrix(
          h_, [](auto earlier, auto later) { return earlier - later; }, h_, p);
      const bool is_last = pass == most_riccati_passes;
      const Scalar share = is_last ? riccati_enough<Scalar> : riccati_aim<Scalar>;
      if (dense::largest_entry(h_) <= share * dense::largest_entry(p)) return powers_vanish();
      if (is_last || !solve_for_error(stage)) break;
      dense::add_matrix(p, h_);
    }
    return false;
  }

  // Anderson's doubling, from A + BK, G = B S^-1 B' and the residual H. Each turn doubles the
  // horizon that H stands for:  with W = I + GH,
  //   G += A W^-1 G A',   H += A' H W^-1 A,   A = A W^-1 A.
  [[nodiscard]] bool solve_for_error(const Stage& stage) noexcept {
    const int states = a_.cols();
    for (int j = 0; j < states; ++j) {
      dense::gather(wide_.col(j), [&](int i) { return stage.model.b(j, i); });
      s_.solve(wide_.col(j));
    }
    dense::multiply_matrices(g_, stage.model.b, wide_);
    for (int turn = 0; turn < most_doublings<Scalar>; ++turn) {
      dense::multiply_matrices(first_, g_, h_);
      dense::add_to_diagonal(first_, Scalar(1));
      lu_.matrix(states).eigen() = first_.eigen();
      if (!lu_.factorize()) return false;

      divide_by_w(first_, g_);
      dense::multiply_matrices(second_, a_, first_);
      dense::multiply_by_transpose<Into::add>(g_, a_, second_);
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
  [[nodiscard]] bool powers_vanish() noexcept {
    for (int turn = 0; turn < most_doublings<Scalar>; ++turn) {
      if (Scalar(2 * a_.cols()) * dense::largest_entry(a_) < 1) return true;
      dense::multiply_matrices(first_, a_, a_);
      a_ = first_;
    }
    return false;
  }

  Square a_, g_, h_;
  Square first_, second_;
  dense::Matrix<Scalar, States, Inputs> tall_;
  dense::Matrix<Scalar, Inputs, States> feedback_, wide_;
  dense::Vector<Scalar, Inputs> diagonal_;
  dense::Ldlt<Scalar, Inputs> s_;
  dense::Lu<Scalar, States> lu_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
