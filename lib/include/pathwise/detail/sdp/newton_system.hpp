// Newton's equations for Phi(x) = (c'x + smoothed penalty of F(x)) / mu + delta |x|^2 / 2.
//
// With F(x) = Q diag(lambda) Q' and G_k = Q'F_k Q, the gradient is c_k / mu - sum_j (G_k)_jj / S_j
// + delta x_k and the Hessian is J'J, where column k of J is sqrt(V) o G_k above sqrt(delta) e_k.
// J'J is too ill-conditioned to form near a solution, so J itself is factorized.
#pragma once

#include "pathwise/detail/dense/gram_schmidt.hpp"
#include "pathwise/detail/sdp/scaled_problem.hpp"
#include "pathwise/detail/sdp/smoothed_penalty.hpp"
#include "pathwise/detail/sdp/spectrum.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class NewtonSystem {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using ByVariable = typename Shape::ByVariable;

  void reset(const Problem& problem) {
    const auto& layout = problem.layout();
    factors_.reset(layout.packed_size() + problem.variables(), problem.variables());
    image_.reset(layout.packed_size() + problem.variables());
    weights_.reset(layout.packed_size());
    splits_.reset(static_cast<std::size_t>(layout.order()));
    slots_.reset(static_cast<std::size_t>(layout.largest_order()));
    penalty_descent_.reset(problem.variables());
    drift_.reset(problem.variables());
    reset_squares(layout.largest_order());
  }

  [[nodiscard]] bool factorize(const Problem& problem, const ScaledProblem<Shape>& scaled,
                               const Spectrum<Shape>& spectrum, Scalar r, Scalar ridge) noexcept {
    dense::set_zero(penalty_descent_);
    dense::set_zero(drift_);
    for (int k = 0; k < problem.variables(); ++k) {
      dense::set_zero(factors_.matrix().col(k));
      factors_.matrix()(weights_.size() + k, k) = std::sqrt(ridge);
    }
    for (const Block& block : problem.layout()) {
      weigh(block, spectrum, r);
      load_eigenvectors(block, spectrum);
      for (int k = 0; k < problem.variables(); ++k) {
        const int rows = multiply_by_eigenvectors(
            block, [&](auto visit) { scaled.for_each_nonzero(problem, k, block, visit); });
        if (rows > 0) fill_column(k, block, rows, spectrum);
      }
    }
    return factors_.factorize();
  }

  // sum_j (G_k)_jj / S_j: minus the gradient of the penalty over mu.
  [[nodiscard]] const ByVariable& penalty_descent() const noexcept { return penalty_descent_; }

  // sum_j (G_k)_jj lambda_j V_jj: the derivative of mu times the last by mu.
  [[nodiscard]] const ByVariable& drift() const noexcept { return drift_; }

  // b = Hessian^-1 b. Returns b' Hessian^-1 b.
  Scalar solve(ByVariable& b) const noexcept {
    const Scalar form = factors_.solve_lower(b);
    factors_.solve_upper(b);
    return form;
  }

  // Writes mu^-1 Y = Q (diag(1 / S) - V o sum_k dx_k G_k) Q' in whole squares, for the step dx that
  // solves the equations with right side b. Overwrites b.
  void estimate_multiplier(const BlockLayout<Shape>& layout, const Spectrum<Shape>& spectrum,
                           ByVariable& b, Scalar* squares) noexcept {
    factors_.solve_lower(b);
    factors_.least_norm_solution(image_, b);
    for (const Block& block : layout) {
      load_eigenvectors(block, spectrum);
      block.for_each_entry([&](int i, int j, int at) {
        const Scalar change = image_[at] * weights_[at];
        product_(i, j) = product_(j, i) =
            i == j ? 1 / splits_[block.first_row + j].surplus - change : -change / 2;
      });
      for (int j = 0; j < block.order; ++j) {
        dense::multiply(column_, product_, rows_of_q_.col(j));
        for (int i = j; i < block.order; ++i) {
          squares[block.square(i, j)] = squares[block.square(j, i)] =
              dense::dot(rows_of_q_.col(i), column_);
        }
      }
    }
  }

 private:
  void reset_squares(int order) {
    rows_of_q_.reset(order, order);
    product_.reset(order, order);
    chosen_rows_.reset(order, order);
    column_.reset(order);
  }

  // An entry below the diagonal stands for its mirror too.
  void weigh(const Block& block, const Spectrum<Shape>& spectrum, Scalar r) noexcept {
    Split<Scalar>* const splits = &splits_[block.first_row];
    for (int j = 0; j < block.order; ++j) splits[j] = {spectrum.values()[block.first_row + j], r};
    block.for_each_entry([&](int i, int j, int at) {
      weights_[at] = std::sqrt(Scalar(i == j ? 1 : 2) * curvature(splits[i], splits[j]));
    });
  }

  void load_eigenvectors(const Block& block, const Spectrum<Shape>& spectrum) noexcept {
    if (column_.size() != block.order) reset_squares(block.order);
    for (int i = 0; i < block.order; ++i) {
      for (int j = 0; j < block.order; ++j) rows_of_q_(j, i) = spectrum.vector(block, i, j);
    }
  }

  // Each row of F_k that is not zero gets a slot, which holds that row of F_k Q in a column of
  // product_ and that row of Q in a row of chosen_rows_. Returns the number of slots.
  template <typename ForEachNonzero>
  int multiply_by_eigenvectors(const Block& block, ForEachNonzero for_each_nonzero) noexcept {
    std::fill_n(slots_.data(), block.order, -1);
    int count = 0;
    const auto add = [&](int row, int column, Scalar value) {
      if (slots_[row] < 0) {
        slots_[row] = count++;
        dense::set_zero(product_.col(slots_[row]));
        for (int j = 0; j < block.order; ++j) chosen_rows_(slots_[row], j) = rows_of_q_(j, row);
      }
      dense::add_scaled(product_.col(slots_[row]), value, rows_of_q_.col(column));
    };
    for_each_nonzero([&](int i, int j, Scalar value) {
      add(i, j, value);
      if (i != j) add(j, i, value);
    });
    return count;
  }

  // Forms the block of G_k a column at a time, and enters it in J, the descent and the drift.
  void fill_column(int k, const Block& block, int slots, const Spectrum<Shape>& spectrum) noexcept {
    for (int j = 0; j < block.order; ++j) {
      dense::multiply(column_, product_.columns(0, slots), chosen_rows_.col(j));
      const int diagonal = block.packed(j, j);
      const int length = block.order - j;
      factors_.matrix().col(k).eigen().segment(diagonal, length) =
          weights_.eigen().segment(diagonal, length).cwiseProduct(column_.eigen().tail(length));
      const Scalar root = weights_[diagonal];
      penalty_descent_[k] += column_[j] / splits_[block.first_row + j].surplus;
      drift_[k] += column_[j] * root * (spectrum.values()[block.first_row + j] * root);
    }
  }

  static constexpr int height = sum_kind(Shape::packed, Shape::variables);
  using Square = dense::Matrix<Scalar, Shape::block, Shape::block>;

  dense::GramSchmidt<Scalar, height, Shape::variables> factors_;
  dense::Vector<Scalar, height> image_;  // J dx
  typename Shape::Packed weights_;
  dense::Array<Split<Scalar>, Shape::order> splits_;
  ByVariable penalty_descent_;
  ByVariable drift_;
  Square rows_of_q_;  // Q'
  Square product_;
  Square chosen_rows_;
  dense::Vector<Scalar, Shape::block> column_;
  dense::Array<int, Shape::block> slots_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
