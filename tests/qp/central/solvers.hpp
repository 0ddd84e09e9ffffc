// The few solver types that these tests share, since each costs compile time.
#pragma once

#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "pathwise/qp.hpp"
#include "support/effort.hpp"
#include "support/qp_generator.hpp"

namespace pathwise::test {

template <Method Named, bool HasFallback>
struct PathTraits : qp::DefaultTraits {
  static constexpr Method method = Named;
  static constexpr bool has_fallback = HasFallback;
};

using PathOptions = qp::Options<double>;
using PathResult = qp::Result<double, dynamic, dynamic>;
using PathSteps = std::vector<qp::Iteration<double>>;

// Gives every solve the same type of observer.
template <Method Named, bool HasFallback>
struct PathSolver : qp::Solver<double, dynamic, dynamic, PathTraits<Named, HasFallback>> {
  const PathResult& run(const PathOptions& options = {}, PathSteps* steps = nullptr) {
    return this->solve(options, [steps](const qp::Iteration<double>& step) {
      if (steps != nullptr) steps->push_back(step);
    });
  }

  const PathResult& run(const QpProblem& problem, const PathOptions& options = {},
                        PathSteps* steps = nullptr) {
    load(*this, problem);
    return run(options, steps);
  }
};

using SafeFastQp = PathSolver<Method::safe_fast, true>;
// No other method can come to its help.
using KantorovichQp = PathSolver<Method::kantorovich, false>;

inline std::string status_of(const PathResult& result) { return to_string(result.status); }

inline bool has_objective(const PathResult& result, double expected, double tolerance) {
  return result.has_solution() &&
         std::abs(result.objective - expected) <= tolerance * std::max(1.0, std::abs(expected));
}

inline QpRecipe any_recipe(Random& random, double soft) {
  QpRecipe recipe;
  recipe.variables = random.integer(1, 12);
  recipe.rows = random.integer(0, 16);
  recipe.condition = std::pow(10, random.uniform(0, 6));
  recipe.degenerate = random.chance(0.5) ? 0.3 : 0;
  recipe.dependent = random.chance(0.5) ? 0.3 : 0;
  recipe.soft = soft;
  return recipe;
}

}  // namespace pathwise::test
