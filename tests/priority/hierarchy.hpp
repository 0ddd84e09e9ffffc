// Levels of rows in plain Eigen types, and their exact solution one level after another.
#pragma once

#include <array>

#include "support/exact_qp.hpp"

namespace pathwise::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Hierarchy {
  QpProblem qp;
  Eigen::VectorXi levels;
  static constexpr int level_count = 4;

  template <typename Solver>
  void load(Solver& solver) const {
    using Scalar = decltype(solver.result().objective);
    solver.resize(qp.variables(), qp.rows());
    solver.set_hessian(qp.h.cast<Scalar>());
    solver.set_gradient(qp.g.cast<Scalar>());
    solver.set_rows(qp.a.cast<Scalar>());
    solver.set_row_limits(qp.row_lower.cast<Scalar>(), qp.row_upper.cast<Scalar>());
    solver.set_bounds(qp.lower.cast<Scalar>(), qp.upper.cast<Scalar>());
    solver.set_row_levels(levels);
  }

  [[nodiscard]] VectorXd violations(const VectorXd& x) const {
    VectorXd sums = VectorXd::Zero(level_count);
    for (int i = 0; i < qp.rows(); ++i) sums[levels[i]] += qp.violation(i, x);
    return sums;
  }
};

// For the data as a solver of this scalar stores it.
class ExactHierarchy {
 public:
  template <typename Scalar>
  static ExactHierarchy of(const Hierarchy& given) {
    return {{stored_as<Scalar>(given.qp), given.levels}, Promise::of<Scalar>()};
  }

  [[nodiscard]] VectorXd x() const { return last_.x.cast<double>(); }
  [[nodiscard]] double curvature() const { return last_.curvature; }

  [[nodiscard]] Verdict judge(const Claim& claim) const {
    Verdict verdict = judge_in_turn(claim);
    // Rows that conflict only within the tolerance may all hold, as in a QP.
    if (verdict.flaw.empty() || !has_conflict_ || !meets_all_rows(claim.x.cast<Quad>()))
      return verdict;
    return judge_optimal(given_, claim, promise_);
  }

 private:
  [[nodiscard]] Verdict judge_in_turn(const Claim& claim) const {
    const QuadVector x = claim.x.cast<Quad>();
    for (std::size_t level = 0; level < points_.size(); ++level) {
      const QuadSum own = violation(static_cast<int>(level), x);
      const QuadSum least = violation(static_cast<int>(level), points_[level]);
      const auto gap = static_cast<double>(own.value - least.value);
      const double allowed = promise_.accuracy * static_cast<double>(least.value) +
                             promise_.tolerance * static_cast<double>(own.terms + least.terms);
      // As in any flat problem, a slope within the rounding of its terms need not be followed.
      if (gap <= allowed ||
          judge_optimal(programs_[level], {claim.x, endless, {}}, promise_).flaw.empty())
        continue;
      return {"level " + std::to_string(level) + " gives way", true};
    }
    if (last_.status != Status::optimal) return {};
    QuadQp face = face_.widened_to_hold(x);
    Verdict verdict = judge_optimal(face, last_, claim, promise_);
    if (verdict.flaw.empty() || last_.curvature < promise_.flat) return verdict;
    // The size of x may go by any bounds that a solver's own face leaves as they were.
    face.lower = given_.lower;
    face.upper = given_.upper;
    return judge_optimal(face, last_, claim, promise_);
  }

  // Stops after a level whose solutions hang on a slope within rounding, or on a conflict within
  // the tolerance, since a solver may take either as none.
  ExactHierarchy(const Hierarchy& stored, const Promise& promise)
      : given_(stored.qp), face_(given_), levels_(stored.levels), promise_(promise) {
    const int n = face_.variables();
    for (int level = 0; level < Hierarchy::level_count; ++level) {
      QuadQp program = face_;
      program.h.setZero();
      program.g.setZero();
      for (int i = 0; i < face_.rows(); ++i) {
        if (levels_[i] >= level) program.weights[i] = levels_[i] == level;
      }
      const ExactSolution found = solve_exactly(program, promise.rounding);
      if (found.status != Status::optimal) return;
      points_.push_back(found.x);
      programs_.push_back(program);
      if (static_cast<double>(found.objective) <=
          negligible * static_cast<double>(violation(level, found.x).terms))
        continue;
      has_conflict_ = true;
      if (found.has_faint_multiplier) return;
      for (int k = 0; k < face_.limits(); ++k) {
        const auto share =
            static_cast<double>(program.violation(k, found.x) / program.value(k, found.x).terms);
        if (k >= n && levels_[k - n] == level && share > negligible &&
            share < 2 * promise.tolerance)
          return;
        narrow(k, found.multipliers[k], program.weight(k));
      }
    }
    last_ = solve_exactly(face_, promise.rounding);
  }

  [[nodiscard]] bool meets_all_rows(const QuadVector& x) const {
    for (int k = given_.variables(); k < given_.limits(); ++k) {
      if (given_.violation(k, x) > static_cast<Quad>(promise_.tolerance) * given_.value(k, x).terms)
        return false;
    }
    return true;
  }

  void narrow(int k, Quad multiplier, Quad weight) {
    if (multiplier == 0) return;
    const Quad limit = multiplier > 0 ? face_.most(k) : face_.least(k);
    const bool may_leave = static_cast<double>(weight - magnitude(multiplier)) < negligible;
    const auto none = static_cast<Quad>(endless);
    face_.set_limits(k, may_leave && multiplier < 0 ? -none : limit,
                     may_leave && multiplier > 0 ? none : limit);
  }

  [[nodiscard]] QuadSum violation(int level, const QuadVector& x) const {
    QuadSum sum;
    for (int i = 0; i < given_.rows(); ++i) {
      if (levels_[i] != level) continue;
      sum.value += given_.violation(given_.variables() + i, x);
      sum.terms += given_.value(given_.variables() + i, x).terms;
    }
    return sum;
  }

  static constexpr double negligible = 1e-24;  // What the exact answers are verified to.

  QuadQp given_, face_;
  Eigen::VectorXi levels_;
  Promise promise_;
  std::vector<QuadQp> programs_;    // Each level's,
  std::vector<QuadVector> points_;  // and a solution of it.
  ExactSolution last_;
  bool has_conflict_ = false;
};

// Small whole numbers bring ties, repeated rows and zero rows.
inline Hierarchy random_hierarchy(Random& random, bool is_whole, int n, int m) {
  const auto number = [&] { return is_whole ? random.integer(-1, 1) : random.normal(); };
  Hierarchy hierarchy{QpProblem(n, m), Eigen::VectorXi(m)};
  QpProblem& qp = hierarchy.qp;
  qp.h = random.semidefinite(n, n, 100);
  qp.g = random.vector(n);
  for (double& entry : qp.a.reshaped()) entry = number();
  for (int i = 0; i < m; ++i) {
    hierarchy.levels[i] = random.integer(0, Hierarchy::level_count - 1);
    qp.row_lower[i] = qp.row_upper[i] = 2 * number();
    if (random.chance(0.3)) qp.row_upper[i] += std::array{1.0, endless}[random.chance(0.5) ? 0 : 1];
    if (random.chance(0.2)) qp.row_lower[i] = -endless;
  }
  for (int j = 0; j < n; ++j) {
    if (random.chance(0.4)) qp.lower[j] = -1, qp.upper[j] = 1;
  }
  return hierarchy;
}

inline Hierarchy random_hierarchy(Random& random, bool is_whole) {
  const int n = random.integer(1, 8);
  return random_hierarchy(random, is_whole, n, random.integer(0, 16));
}

}  // namespace pathwise::test
