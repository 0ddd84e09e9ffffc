// The promise of `optimal`, rule by rule.
#include <array>
#include <cstdio>

#include "support/exact_qp.hpp"

namespace pathwise::test {
namespace {

double narrow(Quad value) { return static_cast<double>(value); }

double largest_entry(const QuadVector& vector) { return largest(vector.cast<double>()); }

std::string off_by(const std::string& what, double error, double allowed) {
  std::array<char, 60> numbers{};
  std::snprintf(numbers.data(), numbers.size(), " is off by %.3g, not %.3g", error, allowed);
  return what + numbers.data();
}

std::string broken_limit(const QuadQp& p, const QuadVector& x, const Promise& promise) {
  for (int k = 0; k < p.limits(); ++k) {
    const double violation = p.is_hard(k) ? narrow(p.violation(k, x)) : 0;
    if (violation == 0) continue;
    const QuadSum value = p.value(k, x);
    const bool is_zero_row = value.terms == 0 && p.value(k, QuadVector::Ones(x.size())).terms == 0;
    const double allowed = is_zero_row
                               ? promise.zero_row
                               : promise.tolerance * narrow(magnitude(value.value) + value.terms);
    if (violation <= allowed * (1 + promise.epsilon)) continue;
    const int n = p.variables();
    return off_by(k < n ? "bound " + std::to_string(k) : "row " + std::to_string(k - n), violation,
                  allowed);
  }
  return {};
}

// The size that x has at least, from the bounds and the unconstrained step.
double floor_of_size(const QuadQp& p, const Promise& promise) {
  double range = 0, diagonal_step = 0;
  for (int j = 0; j < p.variables(); ++j) {
    const double own = narrow(p.upper[j] - p.lower[j]);
    if (own < endless) range = std::max(range, own);
    if (p.h(j, j) > 0)
      diagonal_step = std::max(diagonal_step, narrow(magnitude(p.g[j]) / p.h(j, j)));
  }
  QuadQp unconstrained(p.variables(), 0);
  unconstrained.h = p.h;
  unconstrained.g = p.g;
  const ExactSolution step = solve_exactly(unconstrained);
  const bool has_step = step.status == Status::optimal;
  if (range > 0) return (has_step ? std::min(range, largest_entry(step.x)) : range) / 10;
  return promise.epsilon * (has_step ? largest_entry(step.x) : diagonal_step);
}

// What rounding x can do to the objective.
double rounding_of_objective(const QuadQp& p, const QuadVector& x, const Promise& promise) {
  double change = 0;
  for (int j = 0; j < p.variables(); ++j) {
    const QuadSum slope = p.slope(j, x, {});
    change += narrow(magnitude(x[j])) *
              (narrow(magnitude(slope.value)) + promise.rounding * narrow(slope.terms));
  }
  for (int k = p.variables(); k < p.limits(); ++k) {
    if (p.is_hard(k)) continue;
    const QuadSum value = p.value(k, x);
    const double room = narrow(std::min(p.most(k) - value.value, value.value - p.least(k)));
    if (room <= promise.rounding * narrow(value.terms)) change += narrow(p.weight(k) * value.terms);
  }
  return promise.rounding * change;
}

// The problem in which moving from x costs the rounding of each slope's terms, so that no slope
// within that is worth following.
QuadQp with_friction(const QuadQp& p, const QuadVector& x, const QuadVector& multipliers,
                     const QuadVector& claimed, const Promise& promise) {
  const int n = p.variables(), m = p.rows();
  QuadQp rough = p.widened_to_hold(x);
  rough.a.conservativeResize(m + n, n);
  for (QuadVector* v : {&rough.row_lower, &rough.row_upper, &rough.weights})
    v->conservativeResize(m + n);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) rough.a(m + j, i) = i == j;
    rough.set_limits(n + m + j, x[j], x[j]);
    rough.weights[m + j] = static_cast<Quad>(promise.rounding) *
                           std::max(p.slope(j, x, multipliers).terms, p.slope(j, x, claimed).terms);
  }
  return rough;
}

void judge_gap(const QuadQp& p, const ExactSolution& exact, const QuadVector& x,
               const QuadVector& claimed, const Promise& promise, Verdict& verdict) {
  const Quad objective = p.objective(x);
  double allowed =
      promise.accuracy * std::max(promise.objective_floor, narrow(magnitude(objective))) +
      rounding_of_objective(p, x, promise);
  if (exact.status == Status::optimal && narrow(objective - exact.objective) <= allowed) return;
  // An x near 0 has the rounding of the least size.
  if (const double floor = floor_of_size(p, promise); largest_entry(x) < promise.accuracy * floor) {
    for (int j = 0; j < p.variables(); ++j)
      allowed += promise.rounding * floor * narrow(p.slope(j, x, exact.multipliers).terms);
  }
  // Rounding x moves the limits that are widened to hold it.
  for (int k = 0; k < claimed.size(); ++k)
    allowed += promise.epsilon * narrow(magnitude(claimed[k]) * p.value(k, x).terms);
  ExactStart start{x, std::vector(p.limits(), Side::inside)};
  start.sides.resize(p.limits() + p.variables(), Side::at_lower);
  const ExactSolution best =
      solve_exactly(with_friction(p, x, exact.multipliers, claimed, promise), 0, &start);
  if (best.status == Status::unbounded) {
    verdict.flaw = "a ray descends beyond rounding";
  } else if (best.status != Status::optimal) {
    verdict.is_judged = false;
  } else if (const double gap = narrow(objective - best.objective); gap > allowed) {
    verdict.flaw = off_by("the minimum", gap, allowed);
  }
}

Verdict judge_point(const QuadQp& p, const ExactSolution& exact, const QuadVector& x,
                    const Claim& claim, const Promise& promise) {
  const double x_error = claim.x_error;
  Verdict verdict;
  verdict.is_judged = exact.status == Status::optimal || exact.status == Status::unbounded;
  verdict.curvature = exact.curvature;
  if (!verdict.is_judged) return verdict;
  const bool is_flat =
      exact.status != Status::optimal || exact.curvature < promise.flat || promise.is_all_flat;
  if (exact.status == Status::optimal) {
    // The estimate of a flat problem says only whether the limits pin x down.
    const double estimated = 10 * std::max(x_error, promise.epsilon);
    const double allowed =
        is_flat ? std::max(estimated, promise.accuracy) : std::min(estimated, promise.accuracy);
    const double distance = largest_entry(x - exact.x);
    double size = std::max(largest_entry(exact.x), promise.least_size());
    if (distance > std::min(allowed, promise.accuracy) * size)
      size = std::max(size, floor_of_size(p, promise));
    verdict.error = distance / size;
    if (verdict.error > allowed) {
      const bool is_promised = !is_flat && verdict.error > promise.accuracy;
      verdict.flaw = is_promised ? off_by("x", verdict.error, promise.accuracy)
                                 : off_by("against x_error, x", verdict.error, x_error);
    }
  }
  if (is_flat && verdict.flaw.empty())
    judge_gap(p, exact, x, claim.multipliers.cast<Quad>(), promise, verdict);
  return verdict;
}

// Whether the limits that hold the exact answer depend on each other but for less than one
// rounding, and x is within one rounding of them all. Their multipliers then cancel by as much, and
// the exact answer is an accident of that rounding, as where a row is stored as the sum of two
// others.
bool hangs_on_rounding(const QuadQp& p, const ExactSolution& exact, const QuadVector& x,
                       const Promise& promise) {
  if (exact.status != Status::optimal) return false;
  for (int k = 0; k < p.limits(); ++k) {
    if (p.is_hard(k) && narrow(p.violation(k, x)) > promise.epsilon * narrow(p.value(k, x).terms))
      return false;
  }
  Quad of_limits = 0, of_objective = 0;
  for (int j = 0; j < p.variables(); ++j) {
    const Quad unit = p.h(j, j) > 0 ? static_cast<Quad>(std::sqrt(narrow(p.h(j, j)))) : 0;
    if (unit == 0) return false;
    of_limits = std::max(of_limits, p.slope(j, exact.x, exact.multipliers).terms / unit);
    of_objective = std::max(of_objective, p.slope(j, exact.x, {}).terms / unit);
  }
  return promise.epsilon * narrow(of_limits) > narrow(of_objective);
}

}  // namespace

Verdict judge_optimal(const QuadQp& problem, const ExactSolution& exact, const Claim& claim,
                      const Promise& promise) {
  if (!claim.x.allFinite() || !(claim.x_error >= 0)) return {"x or x_error is no number", true};
  const QuadVector x = claim.x.cast<Quad>();
  if (std::string flaw = broken_limit(problem, x, promise); !flaw.empty()) return {flaw, true};

  Verdict verdict = judge_point(problem, exact, x, claim, promise);
  if (exact.status == Status::infeasible ||
      (!verdict.flaw.empty() && hangs_on_rounding(problem, exact, x, promise))) {
    // The limits conflict, within the tolerance since x meets them. Which gives way is x's choice.
    const QuadQp widened = problem.widened_to_hold(x);
    verdict = judge_point(widened, solve_exactly(widened, promise.rounding), x, claim, promise);
  }
  if (!verdict.flaw.empty() || !claim.objective) return verdict;

  const double objective = narrow(problem.objective(x));
  const double error = std::abs(*claim.objective - objective);
  double allowed = promise.accuracy * std::max(promise.objective_floor, std::abs(objective)) +
                   promise.least_size() * promise.epsilon;
  if (!(error <= allowed)) allowed += rounding_of_objective(problem, x, promise);
  if (!(error <= allowed)) verdict.flaw = off_by("the objective at x", error, allowed);
  return verdict;
}

}  // namespace pathwise::test
