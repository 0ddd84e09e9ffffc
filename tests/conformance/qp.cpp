// The default QP method on the public problem sets.
#include <memory>

#include "host/mps.hpp"
#include "qp/solvers.hpp"
#include "support/exact_qp.hpp"
#include "support/shared_data.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("every control tick is solved, warm and cold, in double and in float") {
  DynamicQp warm;
  DynamicQp cold;
  const auto single = std::make_unique<FloatQp>();
  for (const Reference& reference : references("control")) {
    const std::string name = reference.at("name");
    if (!is_optimized && name.back() != '0') continue;
    CAPTURE(name);
    const QpProblem problem = problem_of(host::read_mps(data_path("control", name + ".qps")));
    const std::vector<double> numbers = numbers_in(reference.at("x"));
    const Eigen::VectorXd expected = Eigen::VectorXd::Map(numbers.data(), problem.variables());
    load(warm, problem);
    load(cold, problem);
    load(*single, problem);
    DynamicQp::Options options;
    options.start = Start::cold;
    for (const auto* result : {&warm.solve(), &cold.solve(options)}) {
      CHECK(name_of(result->status) == "optimal");
      CHECK(relative_error(result->x, expected) <= 1e-8);
    }
    load(cold, stored_as<float>(problem));
    const Eigen::VectorXd rounded_answer = cold.solve().x;
    FloatQp::Options single_options;
    for (const Start start : {Start::warm, Start::cold}) {
      single_options.start = start;
      CHECK(name_of(single->solve(single_options).status) == "optimal");
      CHECK(optimality_error(problem, single->result()) < 1e-4);
      CHECK(largest(QpAnswer(single->result()).x - rounded_answer) <=
            1e-3 * largest(rounded_answer));
    }
  }
}

TEST_CASE("every hard case is right, also shuffled and in other units") {
  DynamicQp solver;
  for (const Reference& reference : references("hard-cases")) {
    const std::string name = reference.at("name");
    const host::MpsModel model = host::read_mps(data_path("hard-cases", name + ".qps"));
    Random random(3);
    for (int trial = 0; trial < trials(120); ++trial) {
      CAPTURE(name);
      CAPTURE(trial);
      const QpProblem original = problem_of(model);
      const QpProblem problem =
          trial == 0 ? original : Disguise(original, random, trial % 7).problem;
      load(solver, problem);
      const auto& result = solver.solve();
      CHECK(name_of(result.status) == reference.at("status"));
      if (result.status == Status::infeasible) CHECK(is_farkas_certificate(problem, result, 1e-11));
      if (result.status == Status::unbounded) CHECK(is_unbounded_ray(problem, result, 1e-11));
      if (!result.has_solution() || reference.at("objective").empty()) continue;
      CHECK(objective_error(model.file_objective(problem.objective(result.x)),
                            std::stod(reference.at("objective"))) <= 1e-6);
    }
  }
}

TEST_CASE("the awkward public QPs are solved") {
  DynamicQp solver;
  for (const Reference& reference : references("qp-hard")) {
    if (!is_optimized && std::stoi(reference.at("columns")) > 100) continue;
    const std::string name = reference.at("name");
    CAPTURE(name);
    const host::MpsModel model = host::read_mps(data_path("qp-hard", name + ".qps"));
    const QpProblem problem = problem_of(model);
    load(solver, problem);
    const auto& result = solver.solve();
    CHECK(name_of(result.status) == "optimal");
    CHECK(objective_error(model.file_objective(result.objective),
                          std::stod(reference.at("objective"))) <= 1e-6);
    for (int i = 0; i < problem.rows(); ++i) CHECK(problem.violation(i, result.x) <= 1e-8);
  }
}

}  // namespace
}  // namespace pathwise::test
