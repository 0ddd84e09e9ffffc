// Solves, for dx and one u for each side,
//
//   H dx + sum of u sign c = force,      sign c'dx - compliance u = gap.
//
// A side is eliminated into H, where a bound adds only to the diagonal. Rows with no compliance
// stay, below H, in a quasi-definite matrix. A small damping on both parts is the whole treatment
// of rank deficiency, and refinement takes its error out again.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/qp/central/scaled_qp.hpp"
#include "pathwise/detail/qp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Qp>
class ReducedSystem {
 public:
  using Scalar = typename Qp::Scalar;
  using Variables = typename Qp::Variables;
  using PerSide = dense::Vector<Scalar, Qp::side_kind>;

  // In goes (force, gap), and out comes (dx, u).
  struct Unknowns {
    Variables x;
    PerSide u;

    void reset(const Qp& qp) {
      x.reset(qp.variables());
      u.reset(qp.sides());
    }
  };

  PerSide compliance;  // Infinite for a side that is left out.
  Unknowns unknowns;

  void reset(const Qp& qp) {
    compliance.reset(qp.sides());
    stiffness_.reset(qp.sides());
    for (Unknowns* each : {&unknowns, &given_, &correction_}) each->reset(qp);
    scratch_.reset(qp.variables());
    row_scratch_.reset(qp.rows());
    set_order(qp.variables() + std::min(qp.variables(), qp.rows()));
  }

  // A step may be as long as the point is large, so `x_size` lowers the damping of H.
  [[nodiscard]] bool factorize(const Qp& qp, Scalar x_size) noexcept {
    const Scalar x_damping = primal_damping<Scalar> / std::max(x_size, Scalar(1));
    const int n = qp.variables();
    int order = n;
    dense::set_zero(row_scratch_);
    dense::fill(scratch_, x_damping);
    for (int k = 0; k < qp.sides(); ++k) {
      const int row = qp.row_of(qp[k]);
      const bool stays = compliance[k] == 0 && row >= 0 && order < n + std::min(n, qp.rows());
      stiffness_[k] = stays ? staying : 1 / (compliance[k] + dual_damping<Scalar>);
      order += stays ? 1 : 0;
      if (!stays) (row < 0 ? scratch_[qp[k].constraint] : row_scratch_[row]) += stiffness_[k];
    }
    load_hessian(qp, order);
    auto& matrix = ldlt_.matrix();
    auto top = matrix.corner(n, n);
    dense::update_normal_matrix(top, qp.normals, row_scratch_.data());
    for (int j = 0; j < n; ++j) scratch_[j] = matrix(j, j) += scratch_[j];
    for (int k = 0, at = n; k < qp.sides(); ++k) {
      if (stiffness_[k] != staying) continue;
      for (int j = 0; j < n; ++j) matrix(at, j) = qp[k].sign * qp.normals(j, qp.row_of(qp[k]));
      ++at;
    }
    // Each pivot grows by the rounding of its terms, so that none is small by chance.
    return ldlt_.factorize([&](int j, Scalar pivot) {
      if (j < n) return std::abs(pivot) + 8 * epsilon<Scalar> * scratch_[j];
      Scalar terms = 0;
      for (int k = 0; k < n; ++k) terms += matrix(j, k) * matrix(j, k) * ldlt_.pivots()[k];
      return -(std::abs(pivot) + 16 * epsilon<Scalar> * terms + dual_damping<Scalar>);
    });
  }

  void solve(const Qp& qp, int most_refinements) noexcept {
    dense::copy(given_.x, unknowns.x);
    dense::copy(given_.u, unknowns.u);
    const Scalar negligible = rounding<Scalar> * dense::max_abs(given_.x);
    solve_damped(qp, unknowns);
    for (int pass = 0; pass < most_refinements; ++pass) {
      if (find_errors(qp) <= negligible) break;
      solve_damped(qp, correction_);
      dense::add_scaled(unknowns.x, Scalar(1), correction_.x);
      dense::add_scaled(unknowns.u, Scalar(1), correction_.u);
    }
  }

  // Factorizes H + diag(added(j)) alone, and refuses a pivot under `least` of its diagonal entry.
  template <typename Added>
  [[nodiscard]] bool factorize_hessian(const Qp& qp, Added added, Scalar least) noexcept {
    load_hessian(qp, qp.variables());
    for (int j = 0; j < qp.variables(); ++j) ldlt_.matrix()(j, j) += added(j);
    return ldlt_.factorize(
        [&](int j, Scalar pivot) { return pivot > least * qp.hessian(j, j) ? pivot : 0; });
  }

  // After `factorize_hessian`: x = H^-1 x.
  void solve_hessian(Variables& x) const noexcept { ldlt_.solve(x); }

 private:
  static constexpr Scalar staying = -1;  // In place of a stiffness.

  void set_order(int order) {
    ldlt_.reset(order);
    joint_.reset(order);
  }

  void load_hessian(const Qp& qp, int order) noexcept {
    set_order(order);
    for (int j = 0; j < qp.variables(); ++j)
      dense::copy(ldlt_.matrix().corner(qp.variables(), order).col(j), qp.hessian.col(j));
  }

  void solve_damped(const Qp& qp, Unknowns& in_out) noexcept {
    auto& [x, u] = in_out;
    const int n = qp.variables();
    qp.add_pull(x, row_scratch_,
                [&](int k) { return std::max(stiffness_[k], Scalar(0)) * in_out.u[k]; });
    std::copy_n(x.data(), n, joint_.data());
    for (int k = 0, at = n; at < joint_.size(); ++k) {
      if (stiffness_[k] == staying) joint_[at++] = u[k];
    }
    ldlt_.solve(joint_);
    std::copy_n(joint_.data(), n, x.data());
    const auto value = qp.evaluate(x, row_scratch_);
    for (int k = 0, at = n; k < qp.sides(); ++k)
      u[k] = stiffness_[k] == staying ? joint_[at++]
                                      : stiffness_[k] * (qp[k].sign * value(qp[k]) - u[k]);
  }

  // What `unknowns` leaves of the undamped equations, in `correction_`. Returns its size as a
  // force.
  Scalar find_errors(const Qp& qp) noexcept {
    qp.curve(correction_.x, unknowns.x);
    qp.add_pull(correction_.x, row_scratch_, [&](int k) { return unknowns.u[k]; });
    dense::transform(
        correction_.x, [](auto force, auto met) { return force - met; }, given_.x, correction_.x);
    Scalar largest = dense::max_abs(correction_.x);
    const auto value = qp.evaluate(unknowns.x, row_scratch_);
    for (int k = 0; k < qp.sides(); ++k) {
      correction_.u[k] = given_.u[k] - qp[k].sign * value(qp[k]) + compliance[k] * unknowns.u[k];
      largest = std::max(largest, std::abs(correction_.u[k]) / (1 + compliance[k]));
    }
    return largest;
  }

  dense::Ldlt<Scalar, Qp::order_kind> ldlt_;
  dense::Vector<Scalar, Qp::order_kind> joint_;
  PerSide stiffness_;
  Unknowns given_;
  Unknowns correction_;
  Variables scratch_;
  typename Qp::Rows row_scratch_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
