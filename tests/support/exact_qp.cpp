#include "support/exact_qp.hpp"

#include "support/exact_active_set.hpp"

namespace pathwise::test {
namespace {

// The share of its terms to which a sum must cancel for an answer to be verified.
const auto verified_share = static_cast<Quad>(std::pow(quad_epsilon, 0.7));

int sign_of(const QuadSum& sum) {
  if (magnitude(sum.value) <= verified_share * sum.terms) return 0;
  return sum.value > 0 ? 1 : -1;
}

int side_of(QuadSum value, Quad limit) {
  value.value -= limit;
  return sign_of(value);
}

bool is_minimum(const QuadQp& p, const ExactSolution& found) {
  for (int j = 0; j < p.variables(); ++j) {
    if (sign_of(p.slope(j, found.x, found.multipliers)) != 0) return false;
  }
  for (int k = 0; k < p.limits(); ++k) {
    const QuadSum value = p.value(k, found.x);
    const int over = side_of(value, p.most(k)), under = -side_of(value, p.least(k));
    const Quad y = found.multipliers[k], weight = p.weight(k);
    const Quad least = over > 0 ? weight : under < 0 ? 0 : -weight;
    const Quad most = under > 0 ? -weight : over < 0 ? 0 : weight;
    const QuadSum multiplier{y, magnitude(y)};
    if (side_of(multiplier, least) < 0 || side_of(multiplier, most) > 0) return false;
  }
  return true;
}

bool proves_infeasible(const QuadQp& p, const QuadVector& multipliers) {
  for (int j = 0; j < p.variables(); ++j) {
    QuadSum column;
    for (int k = 0; k < p.limits(); ++k) column.add(p.normal(k, j) * multipliers[k]);
    if (sign_of(column) != 0) return false;
  }
  QuadSum limits;
  for (int k = 0; k < p.limits(); ++k) {
    if (multipliers[k] == 0) continue;
    if (!p.is_hard(k)) return false;
    limits.add(multipliers[k] * (multipliers[k] > 0 ? p.most(k) : p.least(k)));
  }
  return sign_of(limits) < 0;
}

bool falls_without_end(const QuadQp& p, const ExactSolution& found) {
  QuadSum curvature;
  Quad slope = 0;
  for (int j = 0; j < p.variables(); ++j) {
    slope += p.slope(j, found.x, {}).value * found.ray[j];
    for (int i = 0; i < p.variables(); ++i)
      curvature.add(found.ray[i] * p.hessian(i, j) * found.ray[j]);
  }
  for (int k = 0; k < p.limits(); ++k) {
    const QuadSum value = p.value(k, found.x), rate = p.value(k, found.ray);
    if (p.is_hard(k) && (side_of(value, p.most(k)) > 0 || side_of(value, p.least(k)) < 0))
      return false;
    const Quad ahead = rate.value > 0 ? p.most(k) : p.least(k);
    if (sign_of(rate) != 0 && magnitude(ahead) < static_cast<Quad>(endless))
      slope += p.weight(k) * magnitude(rate.value);
  }
  return slope < 0 && sign_of(curvature) <= 0;
}

bool is_verified(const QuadQp& p, const ExactSolution& found) {
  if (found.status == Status::optimal) return is_minimum(p, found);
  if (found.status == Status::infeasible) return proves_infeasible(p, found.multipliers);
  return found.status == Status::unbounded && falls_without_end(p, found);
}

ExactSolution solve_from(const QuadQp& p, double rounding, const ExactStart& start) {
  ExactActiveSet<Quad> method(p);
  ExactSolution found = method.solve(start);
  if (!is_verified(p, found)) found.status = Status::numerical_failure;
  if (found.status != Status::optimal) return found;
  found.objective = p.objective(found.x);
  Eigen::VectorXd slope_rounding(p.variables());
  for (int j = 0; j < p.variables(); ++j)
    slope_rounding[j] =
        rounding * static_cast<double>(p.slope(j, found.x, found.multipliers).terms);
  found.has_faint_multiplier = method.free_idle_limits(slope_rounding);
  found.curvature = method.least_curvature();
  return found;
}

}  // namespace

QuadQp::QuadQp(const QpProblem& p)
    : h(p.h.cast<Quad>()),
      a(p.a.cast<Quad>()),
      g(p.g.cast<Quad>()),
      row_lower(p.row_lower.cast<Quad>()),
      row_upper(p.row_upper.cast<Quad>()),
      weights(p.weights.cast<Quad>()),
      lower(p.lower.cast<Quad>()),
      upper(p.upper.cast<Quad>()) {}

QuadQp QuadQp::widened_to_hold(const QuadVector& x) const {
  QuadQp widened = *this;
  for (int k = 0; k < limits(); ++k) {
    const Quad at = value(k, x).value;
    if (is_hard(k)) widened.set_limits(k, std::min(least(k), at), std::max(most(k), at));
  }
  return widened;
}

QuadSum QuadQp::value(int k, const QuadVector& x) const {
  if (k < variables()) return {x[k], magnitude(x[k])};
  QuadSum sum;
  for (int j = 0; j < variables(); ++j) sum.add(a(k - variables(), j) * x[j]);
  return sum;
}

Quad QuadQp::violation(int k, const QuadVector& x) const {
  const Quad at = value(k, x).value;
  return std::max<Quad>({0, at - most(k), least(k) - at});
}

Quad QuadQp::objective(const QuadVector& x) const {
  Quad sum = constant;
  for (int j = 0; j < variables(); ++j) {
    Quad factor = g[j] + h(j, j) * x[j] / 2;
    for (int i = j + 1; i < variables(); ++i) factor += h(i, j) * x[i];
    sum += factor * x[j];
  }
  for (int k = variables(); k < limits(); ++k) {
    if (!is_hard(k)) sum += weight(k) * violation(k, x);
  }
  return sum;
}

QuadSum QuadQp::slope(int j, const QuadVector& x, const QuadVector& multipliers) const {
  QuadSum sum;
  sum.add(g[j]);
  for (int i = 0; i < variables(); ++i) sum.add(hessian(i, j) * x[i]);
  if (multipliers.size() == 0) return sum;
  sum.add(multipliers[j]);
  for (int k = variables(); k < limits(); ++k) {
    if (multipliers[k] != 0) sum.add(normal(k, j) * multipliers[k]);
  }
  return sum;
}

ExactSolution solve_exactly(const QuadQp& problem, double rounding, const ExactStart* start) {
  ExactSolution found =
      start != nullptr
          ? solve_from(problem, rounding, *start)
          : solve_from(problem, rounding, ExactActiveSet<long double>(problem).solve({}));
  // Another run sheds the rounding of a long way, and one from nowhere takes another way.
  if (found.status == Status::numerical_failure) found = solve_from(problem, rounding, found);
  if (found.status == Status::numerical_failure) found = solve_from(problem, rounding, {});
  return found;
}

}  // namespace pathwise::test
