// What a small target gives up, and what it keeps.
#include "solvers.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test {
namespace {

struct UnrefinedTraits : FirmwareTraits {
  static constexpr Storage hessian_storage = Storage::copied, row_storage = Storage::copied;
  static constexpr bool has_refinement = false;
  static constexpr int max_active = automatic;
};

TEST_CASE("without refinement an easy problem is solved, and a hard one is right or a failure") {
  qp::Solver<double, 5, 11, UnrefinedTraits> solver;
  int failures = 0;
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const bool is_easy = seed % 2 == 0;
    QpRecipe recipe{5, 10, -1, is_easy ? 100 : std::pow(10, random.uniform(8, 14)), 0.1};
    recipe.has_bounds = false;
    QpProblem p = made_infeasible(build_qp(recipe, random).problem, random, 1);
    solver.set_hessian(p.h);
    solver.set_gradient(p.g);
    solver.set_rows(p.a);
    solver.set_row_limits(p.row_lower, p.row_upper);
    CHECK(name_of(solver.solve().status) == "numerical_failure");

    p.row_lower(10) = -endless;
    solver.set_row_limits(p.row_lower, p.row_upper);
    const auto& result = solver.solve();
    if (!is_easy && result.status == Status::numerical_failure) {
      ++failures;
      continue;
    }
    REQUIRE(name_of(result.status) == "optimal");
    const Claim claim{result.x, result.x_error, result.objective};
    CHECK(judge_optimal(QuadQp(p), claim, Promise::of<double>()).flaw == "");
  }
  CHECK(failures > 0);
}

// Only a target with no vectors would choose it.
struct SevenConstraints {
  using Scalar = double;
  static constexpr int kind = 7;
  [[nodiscard]] static int size() { return kind; }
};

TEST_CASE("a triangle gives back the columns of a symmetric matrix") {
  Random random(1);
  const Eigen::MatrixXd negated = -random.semidefinite(7, 7, 10);
  detail::penalty::TriangleCache<SevenConstraints> cache;
  cache.reset({}, 0);
  for (const int j : {3, 0, 6, 5}) {
    CHECK(!cache.contains(j));
    cache.keep({}, j, [&](auto out) { out.eigen() = negated.col(j); });
  }
  for (const int j : {3, 0, 6, 5}) {
    CHECK(cache.contains(j));
    Eigen::VectorXd sum = Eigen::VectorXd::Ones(7);
    cache.add_column(sum, 2, j);
    CHECK(largest(sum - Eigen::VectorXd::Ones(7) - 2 * negated.col(j)) < 1e-14);
    CHECK(cache.column(j)[2] == doctest::Approx(negated(2, j)));
  }
  cache.clear();
  CHECK(!cache.contains(3));
}

}  // namespace
}  // namespace pathwise::test
