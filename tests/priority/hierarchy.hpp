// Levels of rows in plain Eigen types, and their exact solution one level after another.
#pragma once

#include <array>

#include "pathwise/priority_types.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Hierarchy {
  QpProblem qp;
  Eigen::VectorXi levels;
  static constexpr int level_count = 4;
  VectorXd weights = VectorXd::Ones(qp.rows());
  std::array<bool, level_count> is_squared{};
  std::array<double, level_count> dampings{};

  template <typename Solver>
  void load_levels(Solver& solver) const {
    using Scalar = decltype(solver.result().objective);
    solver.set_row_levels(levels);
    solver.set_row_weights(weights.cast<Scalar>());
    for (int level = 0; level < level_count; ++level) {
      using priority::Norm;
      solver.set_level_norm(level, is_squared[level] ? Norm::squared : Norm::absolute);
      solver.set_level_damping(level, static_cast<Scalar>(dampings[level]));
    }
  }

  template <typename Solver>
  void load(Solver& solver) const {
    using Scalar = decltype(solver.result().objective);
    solver.resize(qp.variables(), qp.rows());
    solver.set_hessian(qp.h.cast<Scalar>());
    solver.set_gradient(qp.g.cast<Scalar>());
    solver.set_rows(qp.a.cast<Scalar>());
    solver.set_row_limits(qp.row_lower.cast<Scalar>(), qp.row_upper.cast<Scalar>());
    solver.set_bounds(qp.lower.cast<Scalar>(), qp.upper.cast<Scalar>());
    load_levels(solver);
  }

  [[nodiscard]] VectorXd violations(const VectorXd& x) const {
    VectorXd sums = VectorXd::Zero(level_count);
    for (int i = 0; i < qp.rows(); ++i)
      sums[levels[i]] += weights[i] * std::pow(qp.violation(i, x), is_squared[levels[i]] ? 2 : 1);
    return sums;
  }
};

// For the data as a solver of this scalar stores it. Weights and dampings must need no rounding.
class ExactHierarchy {
 public:
  template <typename Scalar>
  static ExactHierarchy of(const Hierarchy& given) {
    Hierarchy stored = given;
    stored.qp = stored_as<Scalar>(given.qp);
    return {stored, Promise::of<Scalar>()};
  }

  [[nodiscard]] VectorXd x() const { return last_.x.cast<double>(); }
  [[nodiscard]] Status status() const { return last_.status; }
  [[nodiscard]] double curvature() const { return last_.curvature; }

  [[nodiscard]] Verdict judge(const Claim& claim) const {
    Verdict verdict = judge_in_turn(claim);
    if (!verdict.flaw.empty() && claim.x.allFinite()) {
      // Nearly parallel rows magnify even the rounding of the way to an exact answer, which shows
      // beside a 0. A run from x has no way to go if x is right, and is verified like any other.
      const ExactHierarchy again(stored_, promise_, claim.x);
      if (again.status() == Status::optimal && again.curvature() >= promise_.flat)
        verdict = again.judge_in_turn(claim);
    }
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
      // Within their tolerance, earlier levels may leave this one far more room.
      if (gap<-allowed&& static_cast<int>(level)> first_squared_conflict_) return {};
      if (gap <= allowed) continue;
      // As in any flat problem, a slope within the rounding of its terms need not be followed.
      const Claim on_level{with_distances(static_cast<int>(level), claim.x), endless, {}};
      if (judge_optimal(programs_[level], on_level, promise_).flaw.empty()) continue;
      return {"level " + std::to_string(level) + " gives way", true};
    }
    if (last_.status != Status::optimal) return {};
    QuadQp face = face_.widened_to_hold(x);
    Verdict verdict = judge_optimal(face, last_, claim, promise_);
    if (verdict.flaw.empty() || last_.curvature < promise_.flat) return verdict;
    // The rows that a squared level fixes may depend on each other but for rounding.
    if (first_squared_conflict_ < Hierarchy::level_count && is_as_good_within_rounding(x))
      return {};
    // The size of x may go by any bounds that a solver's own face leaves as they were.
    face.lower = given_.lower;
    face.upper = given_.upper;
    return judge_optimal(face, last_, claim, promise_);
  }

  // Stops after a level whose solutions hang on a slope within rounding, or on a conflict within
  // the tolerance, since a solver may take either as none.
  ExactHierarchy(const Hierarchy& stored, const Promise& promise, const VectorXd& start = {})
      : given_(stored.qp), face_(given_), stored_(stored), promise_(promise) {
    const int n = face_.variables();
    for (int level = 0; level < Hierarchy::level_count; ++level) {
      const QuadQp program = program_of(level);
      programs_.push_back(program);
      const ExactSolution found =
          solve(program, start.size() > 0 ? with_distances(level, start) : start);
      if (found.status != Status::optimal) return;
      points_.emplace_back(found.x.head(n));
      const QuadSum least = violation(level, points_.back());
      if (static_cast<double>(least.value) <= negligible * static_cast<double>(least.terms))
        continue;
      has_conflict_ = true;
      if (stored_.is_squared[level])
        first_squared_conflict_ = std::min(level, first_squared_conflict_);
      if (found.has_faint_multiplier) return;
      for (int k = 0; k < face_.limits(); ++k) {
        const QuadSum value = given_.value(k, points_.back());
        const auto share = static_cast<double>(given_.violation(k, points_.back()) / value.terms);
        const bool is_own = k >= n && stored_.levels[k - n] == level;
        if (is_own && share > negligible && share < 2 * promise.tolerance) return;
        if (!stored_.is_squared[level]) {
          narrow(k, found.multipliers[k], program.weight(k));
        } else if (!is_own && stored_.dampings[level] == 0) {
          // The rows' values imply this, but nearly parallel ones only to a few of their digits.
          const int own = program.variables() - n, place = k < n ? k : k + own;
          narrow(k, found.multipliers[place], program.weight(place));
        } else if (is_own && share > negligible) {
          move_limits_to(k, value.value, stored_.dampings[level] > 0);
        }
      }
    }
    last_ = solve(face_, start);
  }

  // The start may be empty.
  [[nodiscard]] ExactSolution solve(const QuadQp& program, const VectorXd& start) const {
    ExactSolution found = solve_exactly(program, promise_.rounding);
    if (start.size() == 0 || found.status != Status::optimal) return found;
    const ExactStart from{start.cast<Quad>(), found.sides};
    return solve_exactly(program, promise_.rounding, &from);
  }

  // In a squared level, each row's distance is a further variable.
  [[nodiscard]] QuadQp program_of(int level) const {
    const int n = face_.variables(), m = face_.rows();
    const bool is_squared = stored_.is_squared[level];
    const auto own = static_cast<int>((stored_.levels.array() == level).count());
    QuadQp program(is_squared ? n + own : n, m);
    program.a.leftCols(n) = face_.a;
    program.lower.head(n) = face_.lower;
    program.upper.head(n) = face_.upper;
    program.row_lower = face_.row_lower;
    program.row_upper = face_.row_upper;
    const auto damping = static_cast<Quad>(stored_.dampings[level]);
    for (int j = 0; j < n; ++j) program.h(j, j) = damping * damping;
    for (int i = 0, next = n; i < m; ++i) {
      const auto weight = static_cast<Quad>(stored_.weights[i]);
      if (stored_.levels[i] > level) program.weights[i] = 0;
      if (stored_.levels[i] != level) continue;
      if (is_squared) {
        program.a(i, next) = -1;
        program.h(next, next) = weight;
        ++next;
      } else {
        program.weights[i] = weight;
      }
    }
    return program;
  }

  [[nodiscard]] VectorXd with_distances(int level, const VectorXd& x) const {
    VectorXd all(programs_[level].variables());
    all.head(x.size()) = x;
    for (Eigen::Index i = 0, next = x.size(); next < all.size(); ++i) {
      if (stored_.levels[i] != level) continue;
      const double value = stored_.qp.a.row(i).dot(x);
      all[next++] = value - std::clamp(value, stored_.qp.row_lower[i], stored_.qp.row_upper[i]);
    }
    return all;
  }

  void move_limits_to(int k, Quad value, bool is_damped) {
    const Quad shift = value - std::clamp(value, face_.least(k), face_.most(k));
    if (is_damped) return face_.set_limits(k, face_.least(k) + shift, face_.most(k) + shift);
    face_.set_limits(k, value, value);
  }

  // Whether x is on the last face, and costs no more than its minimizer, but for rounding.
  [[nodiscard]] bool is_as_good_within_rounding(const QuadVector& x) const {
    const auto rounding = static_cast<Quad>(promise_.rounding);
    Quad allowed = 0;
    for (int k = 0; k < face_.limits(); ++k) {
      if (face_.violation(k, x) > rounding * face_.value(k, x).terms) return false;
      if (k < x.size()) allowed += rounding * magnitude(x[k] * face_.slope(k, x, {}).value);
    }
    return face_.objective(x) <= face_.objective(last_.x) + allowed;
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
    const bool is_squared = stored_.is_squared[level];
    QuadSum sum;
    for (int i = 0; i < given_.rows(); ++i) {
      if (stored_.levels[i] != level) continue;
      const double weight = stored_.weights[i];
      const auto scale = static_cast<Quad>(is_squared ? std::sqrt(weight) : weight);
      const Quad distance = scale * given_.violation(given_.variables() + i, x);
      sum.value += is_squared ? distance * distance : distance;
      sum.terms += scale * given_.value(given_.variables() + i, x).terms;
    }
    if (is_squared) sum.value = static_cast<Quad>(std::sqrt(static_cast<double>(sum.value)));
    return sum;
  }

  static constexpr double negligible = 1e-24;  // What the exact answers are verified to.

  QuadQp given_, face_;
  Hierarchy stored_;
  Promise promise_;
  std::vector<QuadQp> programs_;    // Each level's,
  std::vector<QuadVector> points_;  // and a solution of it.
  ExactSolution last_;
  bool has_conflict_ = false;
  int first_squared_conflict_ = Hierarchy::level_count;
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

// Most levels become squared and a few damped, and rows get weights.
inline void draw_norms(Random& random, Hierarchy& hierarchy) {
  for (int level = 0; level < Hierarchy::level_count; ++level) {
    hierarchy.is_squared[level] = random.chance(0.75);
    if (hierarchy.is_squared[level] && random.chance(0.2))
      hierarchy.dampings[level] = std::exp2(random.integer(-3, 0));
  }
  for (double& weight : hierarchy.weights)
    weight = random.chance(0.5) ? 1 : std::exp2(random.integer(-4, 4));
}

inline Hierarchy random_hierarchy(Random& random, bool is_whole) {
  const int n = random.integer(1, 8);
  return random_hierarchy(random, is_whole, n, random.integer(0, 16));
}

}  // namespace pathwise::test
