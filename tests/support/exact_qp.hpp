// The exact answer to a small QP, in quadruple precision, and whether a solver's answer keeps the
// promise of `optimal`. Shares no code with the library.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "support/qp_problem.hpp"

#ifdef __SIZEOF_FLOAT128__
// Enough for sums, `lazyProduct` and `cast`, though not for `cwiseAbs` or norms.
template <>
struct Eigen::NumTraits<__float128> : Eigen::NumTraits<long double> {
  using Real = __float128;
  using NonInteger = __float128;
  using Literal = __float128;
  using Nested = __float128;
};
#endif

namespace pathwise::test {

#ifdef __SIZEOF_FLOAT128__
using Quad = __float128;
inline constexpr double quad_epsilon = 0x1p-112;
#else
using Quad = long double;
inline constexpr auto quad_epsilon = static_cast<double>(std::numeric_limits<Quad>::epsilon());
#endif
using QuadMatrix = Eigen::Matrix<Quad, Eigen::Dynamic, Eigen::Dynamic>;
using QuadVector = Eigen::Matrix<Quad, Eigen::Dynamic, 1>;

inline Quad magnitude(Quad value) { return value < 0 ? -value : value; }

// A sum, with the size of its terms.
struct QuadSum {
  Quad value = 0, terms = 0;

  void add(Quad term) {
    value += term;
    terms += magnitude(term);
  }
};

// The data as a solver of this scalar stores it.
template <typename Scalar>
QpProblem stored_as(QpProblem p) {
  const auto round = [](auto& matrix) {
    for (Eigen::Index i = 0; i < matrix.size(); ++i) {
      // GCC 12 can vectorize the two conversions away.
      const volatile auto stored = static_cast<Scalar>(matrix(i));
      matrix(i) = static_cast<double>(stored);
    }
  };
  for (Eigen::MatrixXd* matrix : {&p.h, &p.a}) round(*matrix);
  for (Eigen::VectorXd* v : {&p.g, &p.row_lower, &p.row_upper, &p.weights, &p.lower, &p.upper})
    round(*v);
  return p;
}

// A QpProblem, plus a constant. Only the lower triangle of H is read. The limits are numbered with
// the bounds first, and then the rows.
struct QuadQp {
  QuadMatrix h, a;
  QuadVector g, row_lower, row_upper, weights, lower, upper;
  Quad constant = 0;

  explicit QuadQp(const QpProblem& p);
  // Zero matrices, no limits and hard rows.
  QuadQp(int n, int m) : QuadQp(QpProblem(n, m)) {}

  [[nodiscard]] int variables() const { return static_cast<int>(g.size()); }
  [[nodiscard]] int rows() const { return static_cast<int>(a.rows()); }
  [[nodiscard]] int limits() const { return variables() + rows(); }

  [[nodiscard]] Quad hessian(int i, int j) const { return i < j ? h(j, i) : h(i, j); }
  [[nodiscard]] Quad normal(int k, int j) const {
    return k < variables() ? static_cast<Quad>(k == j) : a(k - variables(), j);
  }
  [[nodiscard]] Quad least(int k) const {
    return k < variables() ? lower[k] : row_lower[k - variables()];
  }
  [[nodiscard]] Quad most(int k) const {
    return k < variables() ? upper[k] : row_upper[k - variables()];
  }
  [[nodiscard]] Quad weight(int k) const {
    return k < variables() ? static_cast<Quad>(endless) : weights[k - variables()];
  }
  [[nodiscard]] bool is_hard(int k) const { return weight(k) == static_cast<Quad>(endless); }
  void set_limits(int k, Quad from, Quad to) {
    (k < variables() ? lower[k] : row_lower[k - variables()]) = from;
    (k < variables() ? upper[k] : row_upper[k - variables()]) = to;
  }

  // With the hard limits moved as far as x needs.
  [[nodiscard]] QuadQp widened_to_hold(const QuadVector& x) const;

  [[nodiscard]] QuadSum value(int k, const QuadVector& x) const;
  [[nodiscard]] Quad violation(int k, const QuadVector& x) const;
  [[nodiscard]] Quad objective(const QuadVector& x) const;
  // Entry j of Hx + g + A'y + z. The multipliers may be empty.
  [[nodiscard]] QuadSum slope(int j, const QuadVector& x, const QuadVector& multipliers) const;
};

enum class Side : std::int8_t { below = -2, at_lower = -1, inside = 0, at_upper = 1, above = 2 };

// Either part may be empty.
struct ExactStart {
  QuadVector x;
  std::vector<Side> sides;  // Of each limit.
};

struct ExactSolution : ExactStart {
  // `optimal`, `infeasible` or `unbounded`, verified to 24 digits, or else `numerical_failure`.
  // Where rounding has left H indefinite, a minimum is a local one.
  Status status = Status::numerical_failure;
  QuadVector multipliers;  // Of each limit, positive at an upper one. If infeasible, the proof.
  QuadVector ray;
  Quad objective = 0;
  // The least along the directions that no multiplier holds, with H scaled to a unit diagonal.
  // Infinite if there are none.
  double curvature = 0;
  bool has_faint_multiplier = false;  // One that would hold a direction but for `rounding`.
};

// A multiplier within `rounding` of its terms holds no direction. Without a start, a run in less
// precision finds one.
ExactSolution solve_exactly(const QuadQp& problem, double rounding = 0,
                            const ExactStart* start = nullptr);

// The numbers in the promise of `optimal`.
struct Promise {
  double accuracy;   // Of x and the objective.
  double flat;       // The curvature below which x is not promised.
  double tolerance;  // Of a hard limit, relative to its terms.
  double zero_row;   // Of a row of zeros.
  double epsilon;
  double rounding;             // The share of its terms within which a slope may count as none.
  double objective_floor = 0;  // An objective below this is judged as if it were this large.
  bool is_all_flat = false;    // Even at a vertex, x is promised only as far as x_error says.

  // Below this size, products with x underflow.
  [[nodiscard]] double least_size() const {
    return (epsilon > 1e-10 ? 0x1p-126 : 0x1p-1022) / epsilon;
  }

  template <typename Scalar>
  static Promise of() {
    if (std::is_same_v<Scalar, float>) return {1e-3, 5e-7, 1e-5, 1e-7, 0x1p-23, 16 * 0x1p-23};
    return {1e-6, 1e-14, 1e-9, 1e-14, 0x1p-52, 64 * 0x1p-52};
  }
};

// What a solver returned with `optimal`.
struct Claim {
  Eigen::VectorXd x;
  double x_error = endless;
  std::optional<double> objective;
  // If given, these count among a slope's terms. Where rows depend on each other but for rounding,
  // the exact ones belong to a point far away.
  Eigen::VectorXd multipliers{};
};

struct Verdict {
  std::string flaw;        // The first broken promise, if any.
  bool is_judged = false;  // False if there is no exact answer to compare with.
  double error = 0;        // Of x, relative to its size.
  double curvature = 0;
};

// `exact` is solve_exactly(problem, promise.rounding).
Verdict judge_optimal(const QuadQp& problem, const ExactSolution& exact, const Claim& claim,
                      const Promise& promise);

inline Verdict judge_optimal(const QuadQp& problem, const Claim& claim, const Promise& promise) {
  return judge_optimal(problem, solve_exactly(problem, promise.rounding), claim, promise);
}

}  // namespace pathwise::test
