// Solves v + W K v = p on an LP's lines, for weights W >= 0, by one Cholesky factorization:
//
//   (1 / W_short + B W_long B') v_short = p_short / W_short - B p_long
//   v_long = p_long + W_long B' v_short
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/lp/lines.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Scalar, int Variables, int Rows>
class LineSystem {
 public:
  using Matrix = LineMatrix<Scalar, Variables, Rows>;
  using Values = typename Matrix::Values;

  void reset(int variables, int rows) {
    weights_.reset(variables, rows);
    work_.reset(variables, rows);
    normal_.reset(std::min(variables, rows));
  }

  // Set before `factorize`. A line of weight 0 is left out, and gets v = 0.
  [[nodiscard]] Values& weights() noexcept { return weights_; }

  // For other use once a run is over.
  [[nodiscard]] auto& memory() noexcept { return normal_.matrix(); }

  [[nodiscard]] bool factorize(const Matrix& matrix) noexcept {
    auto& normal = normal_.matrix();
    auto& diagonal = work_.short_side;
    const int order = diagonal.size();
    for (int j = 0; j < order; ++j) dense::set_zero(normal.col(j));
    matrix.add_normal_matrix(normal, weights_.long_side.data());
    for (int j = 0; j < order; ++j) {
      if (weights_.short_side[j] > 0) {
        normal(j, j) += 1 / weights_.short_side[j];
      } else {
        leave_out(j);
      }
      normal(j, j) *= 1 + diagonal_shift<Scalar>;
      diagonal[j] = normal(j, j);
    }
    return normal_.factorize([&](int j, Scalar pivot) {
      return pivot > epsilon<Scalar> * diagonal[j] ? pivot : lost_pivot<Scalar> * diagonal[j];
    });
  }

  // Overwrites p with v.
  void solve(const Matrix& matrix, Values& p) noexcept {
    using Packet = dense::PacketIn<decltype(p.short_side)>;
    const auto& weights = weights_.short_side;
    auto& product = work_.short_side;
    dense::set_zero(product);
    matrix.add_product(product, p.long_side);
    const auto right_side = [](Packet given, Packet w, Packet coupled) {
      return w > 0 ? given / w - coupled : Packet{};
    };
    dense::transform(p.short_side, right_side, p.short_side, weights, product);
    normal_.solve(p.short_side);

    dense::set_zero(work_.long_side);
    matrix.subtract_transposed_product(work_.long_side, p.short_side);
    const auto complete = [](auto given, auto w, auto coupled) { return given - w * coupled; };
    dense::transform(p.long_side, complete, p.long_side, weights_.long_side, work_.long_side);
  }

 private:
  void leave_out(int line) noexcept {
    auto& normal = normal_.matrix();
    for (int j = 0; j < line; ++j) normal(line, j) = 0;
    dense::set_zero(normal.col(line));
    normal(line, line) = 1;
  }

  dense::Ldlt<Scalar, Matrix::short_lines> normal_;
  Values weights_;
  Values work_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
