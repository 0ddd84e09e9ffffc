// Each case spoils one thing in valid data, and then mends it.
#include <functional>
#include <memory>

#include "solvers.hpp"

namespace pathwise::test {
namespace {

const double not_a_number = std::nan("");

std::string describe(const InputError& error) {
  return std::string(error.field) + " " + to_string(error.fault) + " " +
         std::to_string(error.index) + " " + std::to_string(error.column);
}

template <typename Solver>
void check_refused(Solver& solver, const std::string& expected) {
  CHECK(name_of(solver.solve().status) == "invalid_input");
  CHECK(describe(solver.result().error) == expected);
}

template <typename Solver>
void check_recovers(Solver& solver, const BuiltQp& built) {
  load(solver, built.problem);
  CHECK(name_of(solver.solve().status) == "optimal");
  CHECK_FALSE(solver.result().error);
  CHECK(relative_error(QpAnswer(solver.result()).x, built.x) < 1e-3);
}

TEST_CASE_TEMPLATE("a bad number is named wherever it stands", Solver, DynamicQp, FloatQp) {
  Random random(5);
  const BuiltQp built = build_qp({19, 11}, random);
  const auto solver = std::make_unique<Solver>();
  const auto check = [&](const std::function<void(QpProblem&)>& spoil, const std::string& what,
                         int index, int column) {
    QpProblem spoilt = built.problem;
    spoil(spoilt);
    load(*solver, spoilt);
    const std::string expected = what + " " + std::to_string(index) + " " + std::to_string(column);
    check_refused(*solver, expected);
    check_refused(*solver, expected);
    check_recovers(*solver, built);
  };
  for (int j = 0; j < 19; ++j) {
    const int i = j % 11;
    const int other = (j * 7 + 3) % 19;
    const double bad = j % 3 == 0 ? not_a_number : j % 3 == 1 ? endless : -endless;
    const std::string fault = j % 3 == 0 ? " not_a_number" : " infinite";
    check([&](QpProblem& p) { p.h(j, other) = bad; }, "hessian" + fault, j, other);
    check([&](QpProblem& p) { p.h(j, j) = bad; }, "hessian" + fault, j, j);
    check([&](QpProblem& p) { p.g(j) = bad; }, "gradient" + fault, j, -1);
    check([&](QpProblem& p) { p.a(i, j) = bad; }, "rows" + fault, i, j);
    check([&](QpProblem& p) { p.lower(j) = p.upper(j) = bad; }, "bounds" + fault, j, -1);
    check([&](QpProblem& p) { p.row_lower(i) = p.row_upper(i) = bad; }, "row_limits" + fault, i,
          -1);
    check([&](QpProblem& p) { p.row_upper(i) = not_a_number; }, "row_limits not_a_number", i, -1);
    check([&](QpProblem& p) { p.lower(j) = 1 + (p.upper(j) = 0); }, "bounds lower_above_upper", j,
          -1);
    check([&](QpProblem& p) { p.row_lower(i) = 1 + (p.row_upper(i) = 0); },
          "row_limits lower_above_upper", i, -1);
    check([&](QpProblem& p) { p.weights(i) = -1; }, "row_weights negative", i, -1);
    check([&](QpProblem& p) { p.weights(i) = not_a_number; }, "row_weights not_a_number", i, -1);
    if (other == j) continue;
    check([&](QpProblem& p) { p.h(j, other) += 0.01; }, "hessian not_symmetric", std::max(j, other),
          std::min(j, other));
  }
}

TEST_CASE("missing data, wrong shapes, bad indices and bad options are named") {
  Random random(6);
  const BuiltQp built = build_qp({4, 3}, random);
  const QpProblem& p = built.problem;
  DynamicQp solver;
  CHECK(name_of(solver.result().status) == "not_run");
  check_refused(solver, "size not_positive 0 -1");
  solver.resize(4, 3);
  solver.prepare();
  check_refused(solver, "hessian not_set -1 -1");
  solver.set_hessian(p.h);
  check_refused(solver, "gradient not_set -1 -1");
  solver.set_gradient(p.g);
  check_refused(solver, "rows not_set -1 -1");
  solver.set_rows(p.a);
  check_refused(solver, "row_limits not_set -1 -1");
  const auto check = [&](const std::function<void()>& spoil, const std::string& expected) {
    check_recovers(solver, built);
    spoil();
    check_refused(solver, expected);
  };
  check([&] { solver.set_hessian(p.a); }, "hessian wrong_size -1 -1");
  check([&] { solver.set_rows(p.h); }, "rows wrong_size -1 -1");
  check([&] { solver.set_gradient(p.weights); }, "gradient wrong_size -1 -1");
  check([&] { solver.set_bounds(p.lower, p.weights); }, "bounds wrong_size -1 -1");
  check([&] { solver.set_row_weights(p.g); }, "row_weights wrong_size -1 -1");
  check([&] { solver.set_row(1, p.weights); }, "rows wrong_size 1 -1");
  check([&] { solver.set_row(3, p.g); }, "rows out_of_range 3 -1");
  check([&] { solver.set_bounds(-1, 0, 1); }, "bounds out_of_range -1 -1");
  check([&] { solver.set_row_limits(3, 0, 1); }, "row_limits out_of_range 3 -1");
  check([&] { solver.set_row_weight(7, 1); }, "row_weights out_of_range 7 -1");
  check([&] { solver.shift(1, -1); }, "shift negative 1 -1");
  check([&] { solver.resize(4, -1); }, "size negative 1 -1");
  check_recovers(solver, built);

  DynamicQp::Options options;
  options.tolerance = not_a_number;
  CHECK(solver.solve(options).error.field == "tolerance");
  options = {};
  options.iteration_limit = -2;
  CHECK(solver.solve(options).error.field == "iteration_limit");
  CHECK(solver.solve().has_solution());
}

TEST_CASE("a size over capacity is refused, and the solver stays usable") {
  Random random(7);
  const auto solver = std::make_unique<FloatQp>();
  load(*solver, build_qp({51, 3}, random).problem);
  check_refused(*solver, "size over_capacity 0 -1");
  load(*solver, build_qp({3, 109}, random).problem);
  check_refused(*solver, "size over_capacity 1 -1");
  check_recovers(*solver, build_qp({50, 108}, random));
  BoxQp exact(5, 0);
  check_refused(exact, "size wrong_size 0 -1");
}

TEST_CASE("an indefinite Hessian is not_convex in any units, and spoils nothing") {
  DynamicQp solver;
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(static_cast<std::uint64_t>(seed));
    const int n = random.integer(2, 12);
    const BuiltQp built = build_qp({n, 4}, random);
    QpProblem p = built.problem;
    // H may be convex on equalities, and with bounds its last digits are forgiven.
    p.row_lower.setConstant(-endless);
    p.lower.setConstant(-endless);
    if (seed % 3 == 0) {
      p.h(n - 1, n - 1) = 0;
    } else {
      p.h = random.semidefinite(n, n - 1, 100) - 1e-6 * Eigen::MatrixXd::Identity(n, n);
    }
    load(solver, Disguise(p, random, 6).problem);
    CHECK(name_of(solver.solve().status) == "not_convex");
    check_recovers(solver, built);
  }
}

TEST_CASE("numbers that overflow give no wrong claim, and spoil nothing") {
  const auto solver = std::make_unique<FloatQp>();
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(static_cast<std::uint64_t>(seed));
    const BuiltQp built = build_qp({5, 6}, random);
    QpProblem p = built.problem;
    p.g *= random.scale(37);
    p.h *= random.scale(37);
    load(*solver, p);
    const auto& result = solver->solve();
    CHECK(result.status != Status::infeasible);
    CHECK(result.status != Status::unbounded);
    CHECK(result.x.allFinite());
    if (result.has_solution()) CHECK(optimality_error(p, result) < 1e-3);
    check_recovers(*solver, built);
  }
}

}  // namespace
}  // namespace pathwise::test
