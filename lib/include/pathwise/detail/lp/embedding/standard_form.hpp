// Brings an LP with two-sided rows and bounds to the embedding's form, and its iterates back.
//
// With the scales R and C of the rows and columns, and beta and gamma of the limits and costs,
//
//   x = origin + beta C xi / k,      row multipliers = -gamma R eta / k,
//
// where xi and eta are the signed sums of each line's copies. A variable's origin is its bound
// nearer to 0, from which its one copy points inward. A fixed variable has no copy, and
// neither has one that appears in no row. A row has a + copy for a lower limit and a - copy for an
// upper.
#pragma once

#include "pathwise/detail/lp/embedding/embedding.hpp"
#include "pathwise/detail/lp/near_limits.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Constraints>
class StandardForm {
 public:
  using Scalar = typename Constraints::Scalar;
  using Problem = Embedding<Scalar, Constraints::variable_kind, Constraints::row_kind>;
  using Vector = typename Problem::Vector;
  using Variables = typename Constraints::VariableVector;

  // The two halves of h'z, in the embedding's units.
  struct Objectives {
    Scalar primal = 0;  // c'x
    Scalar dual = 0;    // b'y
  };

  void reset(int variables) { origin_.reset(variables); }

  // Fills in the layout, the copies and h.
  void build(const Constraints& constraints, const NearLimits<Constraints>& near,
             const Variables& gradient, Problem& problem) noexcept {
    const Source source{constraints, near, problem.matrix};
    lay_out(source, problem);
    choose_origin(source, gradient, problem);
    write_copies(source, gradient, problem);
    normalize(near.typical(), problem);
  }

  [[nodiscard]] static Objectives objectives(const Problem& problem, const Vector& z) noexcept {
    Objectives sums;
    for (int c = 0; c < problem.layout.k(); ++c) {
      if (is_cost(problem, c)) {
        sums.primal += problem.h[c] * z[c];
      } else {
        sums.dual -= problem.h[c] * z[c];
      }
    }
    return sums;
  }

  // A value of c'x / k, and a difference of two, in the caller's units.
  [[nodiscard]] Scalar objective(Scalar value) const noexcept { return at_origin_ + gap(value); }
  [[nodiscard]] Scalar gap(Scalar value) const noexcept { return beta_ * gamma_ * value; }

  // The size of the limits over that of the costs.
  [[nodiscard]] Scalar balance() const noexcept { return beta_ / gamma_; }

  // Writes x and the row multipliers y, from z / k.
  template <typename Y>
  void read_solution(Problem& problem, const Vector& z, Scalar k, Variables& x,
                     Y&& y) const noexcept {
    read_lines(problem, z, 0, beta_ / k, gamma_ / k, x, y);
    dense::add_scaled(x, Scalar(1), origin_);
  }

  // Writes the ray and the Farkas certificate that z tends to if k tends to 0.
  template <typename Y>
  static void read_certificates(Problem& problem, const Vector& z, Scalar noise, Variables& ray,
                                Y&& y) noexcept {
    read_lines(problem, z, noise, 1, 1, ray, y);
  }

 private:
  enum class Copies : std::uint8_t { bounded, one, two, none };

  // The limits that count.
  struct Source {
    const Constraints& constraints;
    const NearLimits<Constraints>& near;
    const decltype(Problem::matrix)& matrix;

    [[nodiscard]] Interval<Scalar> column(int j) const noexcept {
      return near.column(constraints, matrix, j);
    }
    [[nodiscard]] Interval<Scalar> row(int i) const noexcept {
      return near.row(constraints, matrix, i);
    }

    [[nodiscard]] Copies column_copies(int j) const noexcept {
      const Interval<Scalar> bounds = column(j);
      if (bounds.lower == bounds.upper || matrix.is_empty(matrix.column_line(j)))
        return Copies::none;
      if (bounds.has_lower() != bounds.has_upper()) return Copies::one;
      return bounds.has_lower() ? Copies::bounded : Copies::two;
    }
    [[nodiscard]] Copies row_copies(int i) const noexcept {
      const Interval<Scalar> limits = row(i);
      if (matrix.is_empty(matrix.row_line(i))) return Copies::none;
      if (limits.has_lower() != limits.has_upper()) return Copies::one;
      return limits.has_lower() ? Copies::two : Copies::none;
    }
  };

  [[nodiscard]] static bool is_cost(const Problem& problem, int c) noexcept {
    return c < problem.layout.copies && !problem.matrix.is_row(problem.copies[c].line);
  }

  static void lay_out(const Source& source, Problem& problem) noexcept {
    int lines[4] = {};
    for (int j = 0; j < source.constraints.variables(); ++j) ++lines[int(source.column_copies(j))];
    for (int i = 0; i < source.constraints.rows(); ++i) ++lines[int(source.row_copies(i))];
    EmbeddingLayout& at = problem.layout;
    at.bounded = lines[int(Copies::bounded)];
    at.singles = at.bounded + lines[int(Copies::one)];
    at.copies = at.singles + 2 * lines[int(Copies::two)];
  }

  // Leaves R A origin in the rows of `problem.products`.
  void choose_origin(const Source& source, const Variables& gradient, Problem& problem) noexcept {
    problem.sums.set_zero();
    for (int j = 0; j < origin_.size(); ++j) {
      const int line = problem.matrix.column_line(j);
      if (problem.matrix.is_empty(line)) {
        const auto [lower, upper] = bounds_of(source.constraints, j);
        const Scalar best = gradient[j] > 0 ? lower : upper;
        origin_[j] =
            gradient[j] != 0 && std::isfinite(best) ? best : std::clamp(Scalar(0), lower, upper);
      } else {
        const auto [lower, upper] = source.column(j);
        const Scalar nearer = std::abs(upper) < std::abs(lower) ? upper : lower;
        origin_[j] = std::isfinite(nearer) ? nearer : 0;
      }
      problem.sums[line] = origin_[j] / problem.matrix.scale(line);
    }
    problem.matrix.multiply(problem.products, problem.sums);
    at_origin_ = dense::dot(gradient, origin_);
  }

  void write_copies(const Source& source, const Variables& gradient,
                    Problem& problem) const noexcept {
    const EmbeddingLayout& at = problem.layout;
    problem.h.reset(at.order());
    int next[] = {0, at.bounded, at.singles};
    const auto add = [&](Copies group, int line, Scalar sign, Scalar value) {
      const int c = next[int(group)]++;
      problem.copies[c] = {line, sign};
      problem.h[c] = sign * value;
      return c;
    };
    for (int j = 0; j < origin_.size(); ++j) {
      const Copies group = source.column_copies(j);
      if (group == Copies::none) continue;
      const int line = problem.matrix.column_line(j);
      const Scalar scale = problem.matrix.scale(line);
      const auto [lower, upper] = source.column(j);
      const int c = add(group, line, origin_[j] == upper ? -1 : 1, gradient[j] * scale);
      if (group == Copies::two) add(group, line, -1, gradient[j] * scale);
      if (group == Copies::bounded) problem.h[at.bound_of(c)] = (upper - lower) / scale;
    }
    for (int i = 0; i < source.constraints.rows(); ++i) {
      const Copies group = source.row_copies(i);
      if (group == Copies::none) continue;
      const int line = problem.matrix.row_line(i);
      const Scalar scale = problem.matrix.scale(line);
      const Interval<Scalar> limits = source.row(i);
      if (limits.has_lower()) add(group, line, 1, problem.products[line] - limits.lower * scale);
      if (limits.has_upper()) add(group, line, -1, problem.products[line] - limits.upper * scale);
    }
  }

  // Divides b and c each by its root mean square. If the shift has left only rounding errors in b,
  // the limits' own size keeps those from being magnified.
  void normalize(Scalar typical_limit, Problem& problem) noexcept {
    beta_ = gamma_ = 1;
    if (problem.matrix.scaling() == Scaling::none) return;
    beta_ = std::max(root_mean_square(problem, false), typical_limit / 1024);
    if (const Scalar costs = root_mean_square(problem, true); costs > 0) gamma_ = costs;
    for (int c = 0; c < problem.layout.k(); ++c)
      problem.h[c] /= is_cost(problem, c) ? gamma_ : beta_;
  }

  // Of c or of b, without overflow.
  [[nodiscard]] static Scalar root_mean_square(const Problem& problem, bool of_costs) noexcept {
    Scalar largest = 0;
    for (int c = 0; c < problem.layout.k(); ++c) {
      if (is_cost(problem, c) == of_costs) largest = std::max(largest, std::abs(problem.h[c]));
    }
    if (largest == 0) return 0;
    Scalar squares = 0;
    int count = 0;
    for (int c = 0; c < problem.layout.k(); ++c) {
      if (is_cost(problem, c) != of_costs) continue;
      const Scalar share = problem.h[c] / largest;
      squares += share * share;
      ++count;
    }
    return largest * std::sqrt(squares / Scalar(count));
  }

  // A line whose sum is no more than `noise` reads as zero.
  template <typename Y>
  static void read_lines(Problem& problem, const Vector& z, Scalar noise, Scalar x_factor,
                         Scalar y_factor, Variables& x, Y& y) noexcept {
    problem.sum_copies(problem.sums, z);
    const auto unscaled = [&](int line, Scalar factor) {
      const Scalar sum = problem.sums[line];
      return std::abs(sum) <= noise ? Scalar(0) : factor * sum * problem.matrix.scale(line);
    };
    for (int j = 0; j < x.size(); ++j) x[j] = unscaled(problem.matrix.column_line(j), x_factor);
    for (int i = 0; i < y.size(); ++i) y[i] = unscaled(problem.matrix.row_line(i), -y_factor);
  }

  Variables origin_;
  Scalar at_origin_ = 0;  // The objective there.
  Scalar beta_ = 1;
  Scalar gamma_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
