// lp::Solver on the public problem sets. `./dev bench netlib` and `kernels` run what is left out
// here.
#include "lp/checks.hpp"
#include "lp/netlib.hpp"
#include "support/effort.hpp"

namespace pathwise::test {
namespace {

// In dense entries of the matrix.
constexpr double largest_lp = is_optimized ? 1e7 : 6e3;
constexpr double largest_lp_for_many_runs = is_optimized ? 2.5e5 : 1e3;

template <typename Result>
void check_optimum(const host::MpsModel& model, const Result& result, const Reference& reference) {
  REQUIRE(result.status == Status::optimal);
  CHECK(objective_error(model, result.objective, reference) <= 1e-10);
  check_claim(model, result, 1e-7);
}

}  // namespace

TEST_CASE("Netlib's LPs are solved in half the iterations published for psi1") {
  const std::vector<PublishedCount> counts = published_counts();
  DynamicLp solver;
  CountRatio ratio;
  for (const Reference& reference : references("netlib")) {
    if (dense_entries(reference) > largest_lp) continue;
    CAPTURE(reference.at("name"));
    const host::MpsModel model = read_lp("netlib", reference);
    load(solver, model);
    check_optimum(model, solver.solve(), reference);
    ratio.add(solver.result().iterations, published_count(counts, reference.at("name"), "psi1"));
  }
  if (is_optimized && !ratio.is_empty()) CHECK(ratio.mean() <= 0.5);
}

TEST_CASE("Netlib's infeasible LPs get a certificate") {
  DynamicLp solver;
  for (const Reference& reference : references("netlib-infeasible")) {
    if (dense_entries(reference) > largest_lp) continue;
    CAPTURE(reference.at("name"));
    const host::MpsModel model = read_lp("netlib-infeasible", reference);
    load(solver, model);
    const DynamicLp::Result& result = solver.solve();
    CHECK(result.status == Status::infeasible);
    check_claim(model, result, 1e-11);
  }
}

TEST_CASE("three of Netlib's LPs are unbounded when maximized") {
  DynamicLp solver;
  for (const Reference& reference : references("netlib")) {
    const std::string& name = reference.at("name");
    if (name != "adlittle" && name != "blend" && name != "stocfor1") continue;
    host::MpsModel model = read_lp("netlib", reference);
    model.gradient = -model.gradient;
    load(solver, model);
    CHECK(solver.solve().status == Status::unbounded);
    check_claim(model, solver.result(), 1e-7);
  }
}

TEST_CASE("every kernel reaches the optimum, in about the published number of iterations") {
  const std::vector<PublishedCount> counts = published_counts();
  DynamicLp solver;
  CountRatio ratio;
  for (const Reference& reference : references("netlib")) {
    const std::string& name = reference.at("name");
    if (!is_in_first_round(counts, name) || dense_entries(reference) > largest_lp_for_many_runs)
      continue;
    CAPTURE(name);
    const host::MpsModel model = read_lp("netlib", reference);
    load(solver, model);
    for (const PublishedCount& tried : published_kernels(counts)) {
      CAPTURE(tried.kernel_name);
      check_optimum(model, solver.solve_with_kernel(tried.kernel), reference);
      ratio.add(solver.result().iterations, published_count(counts, name, tried.kernel_name));
    }
  }
  if (!ratio.is_empty()) CHECK(std::abs(ratio.mean() - 1) <= 0.15);
}

TEST_CASE("Kantorovich's method solves Netlib's smaller LPs") {
  KantorovichLp solver;
  for (const Reference& reference : references("netlib")) {
    if (dense_entries(reference) > largest_lp_for_many_runs) continue;
    CAPTURE(reference.at("name"));
    const host::MpsModel model = read_lp("netlib", reference);
    load(solver, model);
    check_optimum(model, solver.solve(), reference);
  }
}

TEST_CASE("the hard cases that are LPs are solved, and the others' constraints are judged right") {
  DynamicLp solver;
  for (const Reference& reference : references("hard-cases")) {
    CAPTURE(reference.at("name"));
    const host::MpsModel model =
        host::read_mps(data_path("hard-cases", reference.at("name") + ".qps"));
    load(solver, model);
    const DynamicLp::Result& result = solver.solve();
    if (!model.has_hessian()) check_optimum(model, result, reference);
    CHECK(result.status != Status::numerical_failure);
    CHECK((result.status == Status::infeasible) == (reference.at("status") == "infeasible"));
    check_claim(model, result, 1e-7);
  }
}

}  // namespace pathwise::test
