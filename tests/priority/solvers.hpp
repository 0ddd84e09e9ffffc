// The solver types that the tests of priorities share, and how their answers are judged.
#pragma once

#include "mpc/problem.hpp"
#include "pathwise/priority.hpp"
#include "priority/hierarchy.hpp"

namespace pathwise::test {

using DynamicPriorities = priority::Solver<double, dynamic, dynamic>;
using FloatPriorities = priority::Solver<float, up_to(8), up_to(16)>;

// What is wrong with the last solve, against the exact answer for the data as stored.
template <typename Solver>
std::string flaw_in(const Solver& solver, const Hierarchy& hierarchy) {
  const auto& result = solver.result();
  if (!result.has_solution()) return outcome_of(result);
  const Claim claim{QpAnswer::widen(result.x), static_cast<double>(result.x_error),
                    static_cast<double>(result.objective)};
  return ExactHierarchy::of<decltype(result.objective)>(hierarchy).judge(claim).flaw;
}

template <typename Solver>
std::string flaw_in_solving(Solver& solver, const Hierarchy& hierarchy) {
  hierarchy.load(solver);
  solver.solve();
  return flaw_in(solver, hierarchy);
}

}  // namespace pathwise::test
