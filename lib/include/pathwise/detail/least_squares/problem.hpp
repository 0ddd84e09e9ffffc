// The problem behind both nonnegative least squares and the lasso, in scaled units:
//
//   minimize  |Ax - b|^2 / 2 + the sum over rows of the largest y_i d_i'x, with y_i within its
//   caps.
//
// With r = b - Ax, a solution has A'r = D'y, and y_i is at a cap wherever d_i'x is not zero.
#pragma once

#include "pathwise/detail/least_squares/rows.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

enum class RowState : std::uint8_t {
  idle = 0,   // Zero because the held rows are, with y_i = 0.
  held = 1,   // Kept at zero by its multiplier.
  above = 2,  // y_i is at its upper cap,
  below = 3,  // or its lower one.
};

template <typename LossType, typename RowsType>
struct Problem {
  using Loss = LossType;
  using Rows = RowsType;
  using Scalar = typename Loss::Scalar;
  using ByVariable = typename Loss::ByVariable;
  using ByObservation = typename Loss::ByObservation;
  using ByRow = typename Loss::template Vector<Rows::kind>;
  static constexpr bool is_one_sided = Rows::constraint_kind == ConstraintKind::bound;

  void reset(int variables, int observations, int row_count) {
    loss.reset(variables, observations);
    rows.reset(variables, row_count);
    caps.reset(row_count);
  }

  [[nodiscard]] int variables() const noexcept { return loss.variables(); }
  [[nodiscard]] int row_count() const noexcept { return caps.size(); }

  // What turns a row's value, and its multiplier, into the caller's units.
  [[nodiscard]] int value_exponent(int i) const noexcept {
    return loss.target_exponent() + rows.exponent(loss, i);
  }
  [[nodiscard]] int multiplier_exponent(int i) const noexcept {
    return loss.target_exponent() - rows.exponent(loss, i);
  }

  // In the caller's units, as `rho` is.
  void set_rho(Scalar given) noexcept {
    rho = given;
    for (int i = 0; i < row_count(); ++i)
      caps[i] = rows.is_empty(i) ? 0 : scaled(rho, -multiplier_exponent(i));
  }

  // Of a row that is not held.
  [[nodiscard]] Scalar multiplier(int i, RowState state) const noexcept {
    if (state == RowState::below) return -caps[i];
    return state == RowState::above && !is_one_sided ? caps[i] : 0;
  }

  // The state into which a held row with this multiplier would leave.
  [[nodiscard]] RowState nearer_side(int i, Scalar y) const noexcept {
    return (is_one_sided ? y > -caps[i] / 2 : y >= 0) ? RowState::above : RowState::below;
  }

  Loss loss;
  Rows rows;
  ByRow caps;  // rho, in each row's units.
  Scalar rho = 0;
};

// How far a multiplier is inside the cap of one side, and a value on the side of its state.
template <typename Scalar>
[[nodiscard]] Scalar room_to(RowState side, Scalar cap, Scalar y) noexcept {
  return side == RowState::above ? cap - y : y - cap;
}
template <typename Scalar>
[[nodiscard]] Scalar room_of(RowState state, Scalar value) noexcept {
  return state == RowState::above ? value : state == RowState::below ? -value : -std::abs(value);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
