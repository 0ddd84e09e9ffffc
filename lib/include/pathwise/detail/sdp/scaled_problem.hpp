// A semidefinite program in units that suit the penalty: with x = s o x^ and a diagonal D,
//
//   minimize c^'x^ = gamma c'x   subject to   F^(x^) = D F(x) D >= 0,   and Y = D Y^ D / gamma.
//
// Newton's method does not see such a change; the one weight rho and the ridge do.
#pragma once

#include "pathwise/detail/sdp/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty::sdp {

template <typename Shape>
class ScaledProblem {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using ByVariable = typename Shape::ByVariable;

  void reset(const Problem& problem) {
    rows_.reset(problem.layout().order() + 1);
    columns_.reset(problem.variables() + 1);
    entry_scales_.reset(problem.layout().packed_size());
    cost_.reset(problem.variables());
    unscaled_x_.reset(problem.variables());
  }

  // The first passes centre the entries' logarithms on 0, which undoes any scaling of the caller's.
  // The last bring the largest entry of each row and matrix to 1.
  void equilibrate(const Problem& problem) noexcept {
    rows_.set_to_one();
    columns_.set_to_one();
    for (int pass = 0; pass < centring_passes + capping_passes; ++pass) {
      for_each_logarithm(problem, [&](int k, int, int, Scalar size) { columns_.note(k, size); });
      columns_.update(pass < centring_passes, pass < centring_passes ? 1 : 2);
      for_each_logarithm(problem, [&](int, int i, int j, Scalar size) {
        rows_.note(i, size);
        if (i != j) rows_.note(j, size);
      });
      rows_.update(pass < centring_passes, 2);
    }
    take_factors(problem);
  }

  [[nodiscard]] Scalar row_scale(int i) const noexcept { return rows_.lines[i].factor; }
  [[nodiscard]] Scalar variable_scale(int k) const noexcept { return columns_.lines[k].factor; }
  [[nodiscard]] Scalar cost_scale() const noexcept { return cost_scale_; }

  // Its largest magnitude is 1, or it is zero.
  [[nodiscard]] const ByVariable& cost() const noexcept { return cost_; }

  // Calls visit(i, j, value) for the lower triangle of a block of F^_k, but for its zeros.
  template <typename Visit>
  void for_each_nonzero(const Problem& problem, int k, const Block& block,
                        Visit visit) const noexcept {
    const auto packed = problem.packed(k);
    block.for_each_entry([&](int i, int j, int at) {
      if (packed[at] != 0) visit(i, j, packed[at] * entry_scales_[at] * variable_scale(k));
    });
  }

  // out = F^(x^)
  void evaluate(const Problem& problem, const ByVariable& x, typename Shape::Packed& out) noexcept {
    for (int k = 0; k < x.size(); ++k) unscaled_x_[k] = x[k] * variable_scale(k);
    problem.combine(out, unscaled_x_.data());
    const auto scaled = [](auto sum, auto constant, auto scale) {
      return (sum - constant) * scale;
    };
    dense::transform(out, scaled, out, problem.constant(), entry_scales_);
  }

 private:
  static constexpr int centring_passes = 4;
  static constexpr int capping_passes = 3;

  // The rows, followed by the cost as a block of order 1; or the matrices, with F_0 the last.
  template <int Kind>
  struct Side {
    struct Line {
      Scalar exponent = 0;  // Of 2.
      Scalar factor = 1;
      Scalar sum = 0;
      Scalar largest = 0;
      int count = 0;
    };
    dense::Array<Line, sum_kind(Kind, 1)> lines;
    int size = 0;

    void reset(int new_size) {
      size = new_size;
      lines.reset(static_cast<std::size_t>(size));
    }
    void set_to_one() noexcept { std::fill_n(lines.data(), size, Line{}); }
    void note(int i, Scalar logarithm) noexcept {
      Line& line = lines[i];
      line.largest = line.count++ == 0 ? logarithm : std::max(line.largest, logarithm);
      line.sum += logarithm;
    }
    void update(bool by_mean, Scalar damping) noexcept {
      for (int i = 0; i < size; ++i) {
        Line& line = lines[i];
        if (line.count == 0) continue;
        const Scalar excess = by_mean ? line.sum / static_cast<Scalar>(line.count) : line.largest;
        line = {line.exponent - excess / damping};
      }
    }
    // Powers of two, so that scaling rounds nothing.
    void set_factors(Scalar shift) noexcept {
      constexpr auto widest =
          static_cast<Scalar>(std::numeric_limits<Scalar>::max_exponent) / 2 - 1;
      for (int i = 0; i < size; ++i) {
        const Scalar exponent = std::clamp(lines[i].exponent + shift, -widest, widest);
        lines[i].factor =
            std::ldexp(Scalar(1), static_cast<int>(std::floor(exponent + Scalar(0.5))));
      }
    }
  };

  // Calls visit(matrix, row, column, the binary logarithm of the scaled entry) for each nonzero.
  template <typename Visit>
  void for_each_logarithm(const Problem& problem, Visit visit) const noexcept {
    const auto visit_nonzero = [&](int k, int i, int j, Scalar value) {
      if (value == 0) return;
      const Scalar shift =
          columns_.lines[k].exponent + rows_.lines[i].exponent + rows_.lines[j].exponent;
      visit(k, i, j, static_cast<Scalar>(std::ilogb(value)) + shift);
    };
    const int cost_row = problem.layout().order();
    for (int k = 0; k <= problem.variables(); ++k) {
      const auto packed = problem.packed(k);
      problem.layout().for_each_entry(
          [&](int i, int j, int at) { visit_nonzero(k, i, j, packed[at]); });
      if (k < problem.variables()) visit_nonzero(k, cost_row, cost_row, problem.cost()[k]);
    }
  }

  // F_0 has no variable to scale, so its factor moves into the rows.
  void take_factors(const Problem& problem) noexcept {
    const Scalar of_constant = columns_.lines[problem.variables()].exponent;
    rows_.set_factors(of_constant / 2);
    columns_.set_factors(-of_constant);
    problem.layout().for_each_entry(
        [&](int i, int j, int at) { entry_scales_[at] = row_scale(i) * row_scale(j); });
    for (int k = 0; k < cost_.size(); ++k) cost_[k] = problem.cost()[k] * variable_scale(k);
    const Scalar largest = dense::max_abs(cost_);
    cost_scale_ = largest >= std::numeric_limits<Scalar>::min() ? 1 / largest : 1;
    for (int k = 0; k < cost_.size(); ++k) cost_[k] *= cost_scale_;
  }

  Side<Shape::order> rows_;
  Side<Shape::variables> columns_;
  typename Shape::Packed entry_scales_;
  ByVariable cost_;
  ByVariable unscaled_x_;
  Scalar cost_scale_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty::sdp
