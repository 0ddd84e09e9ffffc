// The caller's own functions, and problems with one difficulty each.
#include "cases.hpp"
#include "pathwise/derivatives.hpp"
#include "pathwise/least_eigenvalue.hpp"

namespace pathwise::test {
namespace {

using Term = Eigen::Vector3d;

Term entropy(double t) { return {t * std::log(t), 1 + std::log(t), 1 / t}; }
Term minus_log(double t) {
  return t > 0 ? Term(-std::log(t), -1 / t, 1 / (t * t)) : Term(inf, 0, 0);
}
Term exponential(double t) { return Term::Constant(std::exp(t)); }
Term quartic(double t) { return {t * t * t * t, 4 * t * t * t, 12 * t * t}; }

// 1/2 |x - point|^2, less a constant.
Function nearness(const VectorXd& point) {
  return function_of({identity(static_cast<int>(point.size())), -point});
}

SmoothResult minimize(const Function& f, const std::vector<Function>& constraints,
                      const VectorXd& start) {
  ConvexSolver solver(static_cast<int>(start.size()), static_cast<int>(constraints.size()));
  solver.borrow_objective(f);
  for (int i = 0; i < solver.constraints(); ++i) solver.borrow_constraint(i, constraints[i]);
  solver.set_start(start);
  return solver.solve();
}

void expect_solution(const SmoothResult& result, const VectorXd& x, double tolerance = 1e-8) {
  CHECK(std::string(to_string(result.status)) == "optimal");
  CHECK(distance(result.x, x) <= tolerance);
}

}  // namespace

TEST_CASE("maximum entropy with a given mean is a geometric distribution") {
  // x = (4, 2, 1) / 7 has sum 1 and mean 4/7.
  const Function f = separable(entropy);
  ConvexSolver solver(3, 0, 2);
  solver.borrow_objective(f);
  solver.set_rows(mat(2, {1, 1, 1, 0, 1, 2}));
  solver.set_row_limits(vec({1, 4.0 / 7}), vec({1, 4.0 / 7}));
  solver.set_start(vec({30, 1e-3, 5}));
  expect_solution(solver.solve(), vec({4, 2, 1}) / 7);
  expect_solution(solver.trace_path(Recording{}), vec({4, 2, 1}) / 7);
}

TEST_CASE("objectives that have no minimum, or no curvature at it") {
  const Function disc = function_of({identity(2, 2), vec({0, 0}), 2});
  expect_solution(minimize(function_of({identity(2, 0), vec({3, 3})}), {disc}, vec({0, 0})),
                  vec({-1, -1}));
  expect_solution(minimize(separable(exponential), {disc}, vec({30, -4})), vec({-1, -1}));
  expect_solution(minimize(separable(minus_log), {disc}, vec({1e-3, 50})), vec({1, 1}));
  expect_solution(minimize(separable(quartic), {disc}, vec({3, -1})), vec({0, 0}), 1e-6);

  const SmoothResult any_point =
      minimize(function_of({identity(2, 0), vec({0, 0})}), {disc}, vec({5, 7}));
  CHECK(any_point.status == Status::optimal);
  CHECK(any_point.x.squaredNorm() <= 2 + 1e-9);
}

TEST_CASE("a trace has a start even where x = 0 solves a problem with no objective") {
  QcqpSolver solver(2, 1);
  solver.set_hessian(identity(2, 0));
  solver.set_gradient(vec({0, 0}));
  set_disc(solver, 0, vec({0, 0}));
  Recording path;
  CHECK(solver.trace_path(path).status == Status::optimal);
  path.expect(0, "start none -1 inside", 0);
}

TEST_CASE("a constraint that is not defined at the objective's minimum") {
  // -ln x1 - ln x2 <= 0
  expect_solution(minimize(nearness(vec({-1, -1})), {separable(minus_log)}, vec({0.2, 3})),
                  vec({1, 1}));
}

TEST_CASE("a function that falls for ever is never called optimal") {
  CHECK(minimize(separable(minus_log), {}, vec({1})).status == Status::numerical_failure);
  const Function valley = function_of({mat(2, {1, -1, -1, 1}), vec({-1, -1})});
  CHECK(minimize(valley, {}, vec({0, 0})).status != Status::optimal);
  const SmoothResult plane = minimize(function_of({identity(2, 0), vec({-1, 2})}), {}, vec({0, 0}));
  CHECK(plane.status == Status::unbounded);
  CHECK(plane.ray.dot(vec({-1, 2})) < 0);
}

TEST_CASE("infeasibility of the caller's own functions is proved") {
  // exp(x1) + exp(x2) <= 1 needs x < 0, and the disc about (2, 2) has x >= 1.
  const SmoothResult result = minimize(
      nearness(vec({0, 3})),
      {separable(exponential, -1), function_of({identity(2, 2), vec({-4, -4}), -7})}, vec({0, 0}));
  REQUIRE(result.status == Status::infeasible);
  const VectorXd& w = result.function_multipliers;
  const VectorXd from_centre = result.x - vec({2, 2});
  const VectorXd exponentials = result.x.array().exp();
  CHECK(w.minCoeff() > 0);
  CHECK(w[0] * (exponentials.sum() - 1) + w[1] * (from_centre.squaredNorm() - 1) > 0.1);
  CHECK(distance(w[0] * exponentials, -2 * w[1] * from_centre) <= 1e-10);
}

TEST_CASE("a NaN, or a point outside the domain, is named") {
  const Function good = nearness(vec({2}));
  expect_error(minimize(separable(entropy), {}, vec({-1})), Status::invalid_input, "objective",
               Fault::not_a_number);
  expect_error(minimize(good, {good, separable(minus_log)}, vec({-1})), Status::invalid_input,
               "constraints", Fault::outside_domain, 1);
  const Function bad_gradient = separable([](double t) { return Term(t, nan, 0); });
  expect_error(minimize(good, {bad_gradient}, vec({0})), Status::invalid_input, "constraints",
               Fault::not_a_number, 0);
  const Function bad_hessian = separable([](double t) { return Term(t * t, 2 * t, nan); });
  expect_error(minimize(bad_hessian, {}, vec({1})), Status::invalid_input, "objective",
               Fault::not_a_number);
  const Function cut_short =
      separable([](double t) { return Term(t < 1 ? t * t - 4 * t : nan, 2 * t - 4, 2); });
  expect_error(minimize(cut_short, {}, vec({0})), Status::invalid_input, "objective",
               Fault::not_a_number);
}

TEST_CASE("a function that is not convex is named") {
  const Function outside_disc = function_of({identity(2, -0.02), vec({0, 0}), -0.01});
  expect_error(minimize(nearness(vec({0.9, 0})), {outside_disc}, vec({2, 0})), Status::not_convex,
               "constraints", Fault::not_semidefinite, 0);
  // These are convex at the start. The second is so at the end too, but not in between.
  const Function wave =
      separable([](double t) { return Term(-std::cos(t), std::sin(t), std::cos(t)); }, -2);
  expect_error(minimize(nearness(vec({3})), {wave}, vec({0})), Status::not_convex, "constraints",
               Fault::not_semidefinite, 0);
  expect_error(minimize(nearness(vec({6})), {wave}, vec({0})), Status::not_convex, "constraints",
               Fault::not_semidefinite, 0);
}

TEST_CASE("the caller's functions may see variables of very different sizes") {
  // Maximize 3x + 4y on the unit disc, with the second variable in tiny units.
  for (const double unit : {1e-4, 1e-8, 1e-16}) {
    const MatrixXd squares = vec({1, unit * unit}).asDiagonal();
    const Function f = function_of({0 * squares, vec({-3, -4 * unit})});
    const SmoothResult result =
        minimize(f, {function_of({2 * squares, vec({0, 0}), 1})}, vec({0, 0}));
    REQUIRE(result.status == Status::optimal);
    CHECK(distance(result.x.cwiseProduct(vec({1, unit})), vec({0.6, 0.8})) <= 1e-8);
  }
}

TEST_CASE("a convex function is not blamed for overflow, or for the edge of its domain") {
  const Function steep = separable(exponential, -2);
  CHECK(minimize(nearness(vec({0, 0})), {steep}, vec({400, 1})).status != Status::not_convex);
  // The objective's minimum lies outside the constraint's domain.
  const Function edge =
      separable([](double t) { return t < 1 ? Term(0, 0, 0) : Term(inf, 0, 0); }, -1);
  CHECK(minimize(nearness(vec({2})), {edge}, vec({0})).status == Status::numerical_failure);
}

// t - log(t - 1) is least at 2. Just inside its domain, the Hessian would excuse any gradient.
TEST_CASE("a start within rounding of a barrier is not taken for the minimum") {
  const Function f = separable([](double t) {
    return t > 1 ? Term(t - std::log(t - 1), 1 - 1 / (t - 1), 1 / (t - 1) / (t - 1))
                 : Term(inf, 0, 0);
  });
  for (int exponent = -52; exponent < -40; ++exponent) {
    CAPTURE(exponent);
    const auto& result = minimize(f, {}, vec({1 + std::ldexp(1, exponent)}));
    if (result.status != Status::numerical_failure) expect_solution(result, vec({2}));
  }
}

TEST_CASE("far along a valley, the rounding of a function proves nothing") {
  Random random(81);
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    const VectorXd across = random.vector(2);
    const Function valley = function_of({across * across.transpose(), vec({0, 0}), 1});
    const Function f = nearness(1e10 * vec({across[1], -across[0]}));
    const Status status = minimize(f, {valley}, vec({0, 0})).status;
    CHECK((status == Status::optimal || status == Status::numerical_failure));
  }
}

TEST_CASE("a change in a small function is noticed beside a huge one") {
  Function f = nearness(vec({3}));
  const Function loose = function_of({identity(1, 0), vec({1}), 1e19});
  ConvexSolver solver(1, 1);
  solver.borrow_objective(f);
  solver.borrow_constraint(0, loose);
  SmoothOptions briefly;
  briefly.iteration_limit = 1;
  REQUIRE(solver.solve(briefly).status == Status::iteration_limit);
  f = function_of({identity(1), vec({-3}), -100});
  expect_solution(solver.solve(), vec({3}));
}

TEST_CASE("a projection that shrinks by many decades is not excused by the last one") {
  Projector solver(2, 1);
  for (const double size : {1.0, 1e-14}) {
    solver.set_point(size * vec({3, 4}));
    solver.set_ball(0, vec({0, 0}), size);
    REQUIRE(solver.solve().status == Status::optimal);
    CHECK(distance(solver.result().x / size, vec({0.6, 0.8})) <= 1e-8);
  }
}

TEST_CASE("a function may change between solves with no setter") {
  Function f = nearness(vec({3, 0}));
  const Function disc = function_of({identity(2, 2), vec({0, 0}), 1});
  ConvexSolver solver(2, 1);
  solver.borrow_objective(f);
  solver.borrow_constraint(0, disc);
  SmoothOptions briefly;
  briefly.iteration_limit = 2;
  CHECK(solver.solve(briefly).status == Status::iteration_limit);
  f = nearness(vec({0, -2}));
  expect_solution(solver.solve(), vec({0, -1}));
  f = nearness(vec({0.1, 0.2}));
  expect_solution(solver.solve(), vec({0.1, 0.2}));
}

TEST_CASE("two discs that only touch have no multipliers") {
  for (const double middle : {0.0, 3.0}) {
    QcqpSolver solver(2, 2);
    solver.set_hessian(identity(2));
    solver.set_gradient(vec({-middle - 0.3, -2}));
    set_disc(solver, 0, vec({middle - 1, 0}));
    set_disc(solver, 1, vec({middle + 1, 0}));
    expect_solution(solver.solve(), vec({middle, 0}), 1e-5);
    expect_solution(solver.trace_path(Recording{}), vec({middle, 0}), 1e-5);
    set_disc(solver, 1, vec({middle + 1 + 1e-6, 0}));
    CHECK(solver.solve().status == Status::infeasible);
  }
}

TEST_CASE("a soft constraint's multiplier stops at its weight") {
  // min 1/2 (x - 3)^2 + w max(x^2 - 1, 0) has x = 3 / (1 + 2w) up to w = 1.
  QcqpSolver solver(1, 1);
  solver.set_hessian(identity(1));
  solver.set_gradient(vec({-3}));
  set_disc(solver, 0, vec({0}));
  for (const double weight : {0.25, 5.0, 0.0, 0.5}) {
    solver.set_constraint_weight(0, weight);
    const double x = 3 / (1 + 2 * std::min(weight, 1.0));
    expect_solution(solver.solve(), vec({x}));
    CHECK(solver.result().objective == doctest::Approx(x * x / 2 - 3 * x + weight * (x * x - 1)));
    CHECK(solver.result().function_multipliers[0] == doctest::Approx(std::min(weight, 1.0)));
  }
}

TEST_CASE("huge finite limits, active or not") {
  QcqpSolver solver(2, 1);
  solver.set_hessian(identity(2, 0));
  solver.set_gradient(vec({-1, -1}));
  set_disc(solver, 0, vec({0, 0}), std::sqrt(2.0));
  solver.set_bounds(vec({-1e19, -1e15}), vec({1e15, 1e19}));
  expect_solution(solver.solve(), vec({1, 1}));
  set_disc(solver, 0, vec({0, 0}), std::sqrt(2e18));
  expect_solution(solver.solve(), vec({1e9, 1e9}), 1e-2);
}

TEST_CASE("a parabola is followed far out, and its want of a ray gives no claim") {
  // min -x1 with x1^2 <= x2
  QcqpSolver solver(2, 1);
  solver.set_hessian(identity(2, 0));
  solver.set_gradient(vec({-1, 0}));
  solver.set_constraint_hessian(0, mat(2, {2, 0, 0, 0}));
  solver.set_constraint_gradient(0, vec({0, -1}));
  CHECK(solver.solve().status == Status::numerical_failure);
  solver.set_bounds(1, -inf, 1e12);
  expect_solution(solver.solve(), vec({1e6, 1e12}), 1e-3);
}

TEST_CASE("a disc of radius 0, and a constraint with no variable in it") {
  QcqpSolver solver(2, 1);
  solver.set_hessian(identity(2, 0));
  solver.set_gradient(vec({-1, -2}));
  for (const double centre : {0.0, 1.0}) {
    set_disc(solver, 0, vec({centre, centre}), 0);
    expect_solution(solver.solve(), vec({centre, centre}), 1e-6);
  }
  solver.set_constraint_hessian(0, identity(2, 0));
  solver.set_constraint_gradient(0, vec({0, 0}));
  solver.set_constraint_limit(0, -1e-9);
  CHECK(solver.solve().status == Status::infeasible);
}

TEST_CASE("a projection takes balls, ellipsoids, half-spaces and the caller's sets") {
  Projector solver(2, 2, 1);
  solver.set_point(vec({1e6 + 5, 0}));
  solver.set_ball(0, vec({1e6, 0}), 3);
  solver.set_ellipsoid(1, vec({1e6, 0}), mat(2, {0.25, 0, 0, 1}));
  solver.set_row(0, vec({0, 1}));
  solver.set_row_limits(0, -inf, inf);
  expect_solution(solver.solve(), vec({1e6 + 2, 0}), 1e-6);
  solver.set_row_limits(0, 0.6, inf);
  expect_solution(solver.solve(), vec({1e6 + 1.6, 0.6}), 1e-6);

  const Function rounded_square = separable(quartic, -2);
  solver.set_point(vec({4, 4}));
  solver.set_ball(0, vec({0, 0}), 3);
  solver.borrow_set(1, rounded_square);
  expect_solution(solver.solve(), vec({1, 1}));
  CHECK(solver.result().objective == doctest::Approx(9));
}

TEST_CASE("geometric programs with an equality, with no feasible point, and with no least value") {
  // The largest box of surface 6 with x1 = 4 x2 has 4 x2^2 + 5 x2 x3 = 3, so x2 = 1/2.
  GpSolver solver(3, 1, 3, 1);
  solver.set_objective(vec({1}), mat(1, {-1, -1, -1}));
  solver.set_constraint(0, vec({1, 1, 1}) / 3, mat(3, {1, 1, 0, 1, 0, 1, 0, 1, 1}));
  solver.set_equality(0, 0.25, vec({1, -1, 0}));
  expect_solution(solver.solve(), vec({2, 0.5, 0.8}));
  solver.set_bounds(vec({4, 0, 0}), vec({inf, inf, 1e30}));
  CHECK(solver.solve().status == Status::infeasible);

  solver.set_objective(vec({1}), mat(1, {0, 0, 1}));
  solver.set_bounds(0, 0, inf);
  REQUIRE(solver.solve().status == Status::unbounded);
  const VectorXd& ray = solver.result().ray;
  CHECK(ray[2] < 0);
  CHECK(ray[0] <= 0);
  CHECK(ray[0] == doctest::Approx(ray[1]));
}

TEST_CASE("the derivative check passes right derivatives, and finds a wrong entry") {
  CHECK(convex::check_derivatives(separable(entropy), vec({0.3, 20})).passes());
  CHECK(convex::check_derivatives(nearness(vec({1, 2})), vec({1, 2})).passes());
  CHECK(convex::check_derivatives(convex::MinusLeastEigenvalue<double, dynamic>(3),
                                  Random(1).vector(6))
            .passes());
  CHECK_FALSE(convex::check_derivatives(separable(entropy), vec({0.3, 0})).passes());

  const auto steep = [](double t) { return Term(t * t, t > 1 ? 2.001 * t : 2 * t, 2); };
  const auto gradient = convex::check_derivatives(separable(steep), vec({0.5, 2}));
  CHECK_FALSE(gradient.passes());
  CHECK(gradient.gradient_index == 1);

  Function coupled = function_of({mat(2, {2, 1, 1, 2}), vec({0, 0})});
  coupled.hessian = [](At /*x*/, Curvature hessian) { hessian = identity(2, 2); };
  const auto hessian = convex::check_derivatives(coupled, vec({0.5, 2}));
  CHECK(hessian.gradient_error <= 1e-8);
  CHECK(hessian.hessian_error == doctest::Approx(0.5));
  CHECK(hessian.hessian_row == 1);
  CHECK(hessian.hessian_column == 0);
}

}  // namespace pathwise::test
