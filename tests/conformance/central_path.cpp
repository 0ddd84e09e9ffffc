// Safe-fast and Kantorovich on the public QPs and LPs. The largest are left to `pathwise solve`.
#include "host/mps.hpp"
#include "qp/central/solvers.hpp"
#include "support/shared_data.hpp"

namespace pathwise::test {
namespace {

int size_of(const Reference& reference) {
  return std::stoi(reference.at("rows")) + std::stoi(reference.at("columns"));
}

host::MpsModel model_of(const std::string& set, const Reference& reference,
                        const std::string& ending) {
  return host::read_mps(data_path(set, reference.at("name") + ending));
}

void check_against(const Reference& reference, const host::MpsModel& model,
                   const PathResult& result) {
  CAPTURE(reference.at("name"));
  REQUIRE(status_of(result) == reference.at("status"));
  const QpProblem problem = problem_of(model);
  if (result.status == Status::infeasible) CHECK(is_farkas_certificate(problem, result, 1e-11));
  if (result.status == Status::unbounded) CHECK(is_unbounded_ray(problem, result, 1e-11));
  if (!result.has_solution()) return;
  const double expected = std::stod(reference.at("objective"));
  CHECK(std::abs(model.file_objective(result.objective) - expected) <=
        1e-8 * std::max(1.0, std::abs(expected)));
  CHECK(optimality_error(problem, result) < 1e-8);
}

TEST_CASE("every control tick, hard by safe-fast and soft by Kantorovich") {
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (const Reference& reference : references("control")) {
    const std::string name = reference.at("name");
    if (!is_optimized && (name.substr(name.size() - 2) != "10" || size_of(reference) > 70))
      continue;
    CAPTURE(name);
    QpProblem problem = problem_of(model_of("control", reference, ".qps"));
    const std::vector<double> numbers = numbers_in(reference.at("x"));
    const Eigen::VectorXd expected = Eigen::VectorXd::Map(numbers.data(), problem.variables());
    const auto check = [&](const PathResult& result, int most_iterations) {
      CHECK(status_of(result) == "optimal");
      CHECK(relative_error(result.x, expected) <= 1e-8);
      CHECK(result.iterations <= most_iterations);
    };
    check(safe_fast.run(problem), 16);
    for (const double weight : {1e3, 1e6}) {
      problem.weights.setConstant(weight);
      check(kantorovich.run(problem), 40);
    }
  }
}

TEST_CASE("every hard case by safe-fast, and the solvable ones by Kantorovich alone") {
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (const Reference& reference : references("hard-cases")) {
    const host::MpsModel model = model_of("hard-cases", reference, ".qps");
    check_against(reference, model, safe_fast.run(problem_of(model)));
    const PathResult& alone = kantorovich.run(problem_of(model));
    if (reference.at("status") == "optimal" || alone.status != Status::numerical_failure)
      check_against(reference, model, alone);
  }
}

TEST_CASE("the Maros-Meszaros problems by safe-fast") {
  SafeFastQp solver;
  for (const Reference& reference : references("maros-meszaros")) {
    if (size_of(reference) > (is_optimized ? 700 : 40) ||
        reference.at("hessian") == "slightly indefinite")
      continue;
    const host::MpsModel model = model_of("maros-meszaros", reference, ".QPS");
    PathSteps steps;
    check_against(reference, model, solver.run(problem_of(model), {}, &steps));
    // The penalty method, whose steps name a constraint, was not needed.
    CHECK(std::all_of(steps.begin(), steps.end(), [](const auto& step) { return step.index < 0; }));

    if (reference.at("name") != "HS35") continue;
    const auto last = steps.rbegin();
    CHECK((last[0].is_fast && last[1].is_fast));
    CHECK(std::log(last[0].mean_product) / std::log(last[1].mean_product) > 1.4);
  }
}

TEST_CASE("Netlib's smaller LPs through the reduced system") {
  SafeFastQp solver;
  for (const char* set : {"netlib", "netlib-infeasible"}) {
    for (const Reference& reference : references(set)) {
      if (size_of(reference) > (is_optimized ? 400 : 60)) continue;
      const host::MpsModel model = model_of(set, reference, ".mps");
      check_against(reference, model, solver.run(problem_of(model)));
    }
  }
}

}  // namespace
}  // namespace pathwise::test
