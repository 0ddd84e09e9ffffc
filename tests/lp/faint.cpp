// What lies between the rounding of the data and the tolerance still decides the answer.
#include "lp/checks.hpp"
#include "support/effort.hpp"
#include "support/exact_qp.hpp"
#include "support/fake_clock.hpp"

namespace pathwise::test {
namespace {

// minimize c x - c (1 + e) y  subject to  a x - a y >= b  and  x, y >= 0, which falls along (1, 1).
Lp tilted_wedge(Random& random, double e) {
  const double c = random.integer(1, 100), a = random.integer(1, 9);
  return {Eigen::Vector2d(c, -c * (1 + e)),
          Eigen::RowVector2d(a, -a),
          Eigen::VectorXd::Constant(1, a * random.integer(-3, 3)),
          Eigen::VectorXd::Constant(1, no_limit),
          Eigen::Vector2d(0, 0),
          Eigen::Vector2d(no_limit, no_limit)};
}

template <typename Scalar, typename Solve>
void check_faint_slopes(int least, int most, Solve solve) {
  Random random(21);
  for (int exponent = least; exponent <= most; ++exponent) {
    CAPTURE(exponent);
    Lp lp = tilted_wedge(random, std::exp2(-exponent));
    const auto endless_walk = solve(lp);
    CHECK(endless_walk.status == Status::unbounded);
    CHECK(endless_walk.ray(0) >= endless_walk.ray(1));
    CHECK(product_terms(lp.gradient, endless_walk.ray).sum < 0);
    CHECK(std::isinf(endless_walk.x_error));

    lp.upper(1) = std::exp2(random.integer(3, 20));
    const auto long_walk = solve(lp);
    REQUIRE(long_walk.has_solution());
    CHECK(static_cast<double>(long_walk.x(1)) == lp.upper(1));
    CHECK(static_cast<double>(long_walk.x(0)) == lp.upper(1) + lp.row_lower(0) / lp.rows(0, 0));
    CHECK(long_walk.x_error < 4 * std::numeric_limits<Scalar>::epsilon());
  }
}

template <typename Scalar>
Verdict judge(const Lp& lp, const Claim& claim) {
  QpProblem problem(static_cast<int>(lp.rows.cols()), static_cast<int>(lp.rows.rows()));
  problem.g = lp.gradient;
  problem.a = lp.rows;
  problem.row_lower = lp.row_lower;
  problem.row_upper = lp.row_upper;
  problem.lower = lp.lower;
  problem.upper = lp.upper;
  return judge_optimal(QuadQp(stored_as<Scalar>(problem)), claim, Promise::of<Scalar>());
}

}  // namespace

TEST_CASE("a faint slope is followed, to a far limit or for ever, by every method") {
  const auto by = [](auto& solver) {
    return [&solver](const Lp& lp) {
      load<decltype(solver.result().objective)>(solver, lp);
      return solver.solve();
    };
  };
  DynamicLp solver;
  KantorovichLp bounded;
  SafeFastLp safe;
  FloatLp small;
  check_faint_slopes<double>(24, 45, by(solver));
  check_faint_slopes<double>(24, 45, by(bounded));
  check_faint_slopes<double>(24, 45, by(safe));
  check_faint_slopes<float>(10, 17, by(small));
  check_faint_slopes<double>(24, 45, [&](const Lp& lp) {
    load(solver, lp);
    return solver.solve_with_kernel(lp::Kernel<double>{});
  });
}

TEST_CASE("a slope within the rounding of its terms is none") {
  Random random(22);
  Lp lp = tilted_wedge(random, 0);
  lp.gradient(1) = std::nextafter(lp.gradient(1), -no_limit);
  DynamicLp solver;
  load(solver, lp);
  CHECK(solver.solve().has_solution());
  CHECK(std::isinf(solver.result().x_error));
}

TEST_CASE("a faint ray is found among other limits, and among opposed rows") {
  Random random(23);
  DynamicLp solver;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    Lp lp = unbounded_lp(random, random_lp_shape(random, 25), std::exp2(-random.integer(27, 36)));
    // Each row becomes two with one limit each, whose multipliers can grow together.
    const Eigen::VectorXd none = Eigen::VectorXd::Constant(lp.rows.rows(), no_limit);
    const auto stack = [](const Eigen::VectorXd& top, const Eigen::VectorXd& bottom) {
      Eigen::VectorXd both(2 * top.size());
      both.head(top.size()) = top;
      both.tail(top.size()) = bottom;
      return both;
    };
    if (trial % 2 == 1) {
      lp.rows = lp.rows.replicate(2, 1).eval();
      lp.row_lower = stack(lp.row_lower, -none);
      lp.row_upper = stack(none, lp.row_upper);
    }
    load(solver, lp);
    check_answer(lp, solver.solve());
  }
}

TEST_CASE("x_error is finite where the active limits pin x down, and then it is honest") {
  Random random(24);
  FloatLp solver;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    const int n = random.integer(1, 8), m = random.integer(0, 12);
    Lp lp{random.vector(n),
          random.matrix(m, n),
          Eigen::VectorXd::Constant(m, -no_limit),
          random.vector(m).cwiseAbs(),
          Eigen::VectorXd::Constant(n, -3),
          Eigen::VectorXd::Constant(n, 3)};
    // Nearly parallel rows leave a small residual far from the vertex.
    for (int i = 1; i < m; i += 2) {
      lp.rows.row(i) = lp.rows.row(i - 1) + 1e-4 * random.matrix(1, n);
      lp.row_upper(i) = lp.row_upper(i - 1);
    }
    load<float>(solver, lp);
    const FloatLp::Result& result = solver.solve();
    REQUIRE(result.has_solution());
    CHECK(result.x_error <= 1e-3F);
    const Verdict verdict =
        judge<float>(lp, {result.x.cast<double>(), static_cast<double>(result.x_error),
                          static_cast<double>(result.objective)});
    CHECK(verdict.is_judged);
    CHECK(verdict.flaw == "");
  }
}

TEST_CASE("an edge of solutions has no x_error, and x stays inside it") {
  Lp lp = worked_lp();
  lp.gradient(1) = 1;
  DynamicLp solver;
  load(solver, lp);
  const DynamicLp::Result& result = solver.solve();
  CHECK(result.objective == doctest::Approx(3).epsilon(1e-15));
  CHECK(std::isinf(result.x_error));
  CHECK((result.x(0) > 0.1 && result.x(0) < 1.9));
}

// x1 <= 2 and x2 <= 1 leave x1 + x2 >= 3 (1 + e) short.
TEST_CASE("limits that conflict within the tolerance give way, and beyond it they are infeasible") {
  DynamicLp solver;
  Lp lp = worked_lp();
  lp.upper(1) = 1;
  lp.row_lower(0) = 3 * (1 + 1e-12);
  load(solver, lp);
  REQUIRE(solver.solve().has_solution());
  CHECK(solver.result().x.isApprox(Eigen::Vector2d(2, 1), 1e-14));
  lp.row_lower(0) = 3 * (1 + 2e-8);
  load(solver, lp);
  CHECK(solver.solve().status == Status::infeasible);
}

TEST_CASE("a small row holds within its own terms, beside a large one") {
  const Lp lp{Eigen::Vector2d(1, 1),       Eigen::Matrix2d{{1, 1}, {0, 1}},
              Eigen::Vector2d(1e6, 1e-14), Eigen::Vector2d(no_limit, 2e-14),
              Eigen::Vector2d(0, -1),      Eigen::Vector2d(no_limit, 1)};
  DynamicLp solver;
  load(solver, lp);
  REQUIRE(solver.solve().has_solution());
  CHECK((solver.result().x(1) >= 1e-14 && solver.result().x(1) <= 2e-14));
}

TEST_CASE("a deadline stops the finish too, which resumes to the same bits") {
  Random random(25);
  DynamicLp whole;
  DynamicLp stopped;
  int stops_in_finish = 0;
  for (int trial = 0; trial < 10; ++trial) {
    const Lp lp = with_end_to_ray(unbounded_lp(random, {8, 8}, 0x1p-36), 1e3);
    load(whole, lp);
    load(stopped, lp);
    fake_clock() = {};
    DynamicLp::Options options;
    int calls = 0;
    do {
      options.deadline = Deadline::after_ticks(0);
      ++calls;
    } while (stopped.solve(options).status == Status::time_limit && calls < 1000);
    CHECK(whole.solve().status == stopped.result().status);
    check_claim(lp, stopped.result(), 1e-7);
    CHECK(stopped.result().x == whole.result().x);
    stops_in_finish += calls > whole.result().iterations ? 1 : 0;
  }
  CHECK(stops_in_finish > 0);
}

// The rows are nearly dependent, so the multipliers are about 1e11, and the last steps go round.
// Their point meets each row within the tolerance, but its objective is -5.4e7.
TEST_CASE("a row that is a little short of its limit may not hide a wide duality gap") {
  constexpr double none = no_limit;
  // clang-format off
  const Eigen::MatrixXd rows{
      {0.015625, 0.03515625, -0.001953125, -0.035156250004092726, 0.015625000001364242, 0.28125,
       -0.015625, 0.14062499999181455, -0.375},
      {0.09374999999317879, 0.09375, 0.015624999998181011, -0.078125, 0.25, -0.125, 0.0625, 0.125, 4},
      {0.0390625, 0.05859375, 0.001953125, -0.0546875, 0.078124999990905053, 0.25, 0, 0.171875, 0.625},
      {0.046874999994543032, -0.015625, -0.01171875, -0.0703125, -0.0625, 0.43750000000636646,
       -0.0390625, 0.0625, -2.5625},
      {0.0078125, 0.015624999999317879, 0.015625000000682121, -0.01953125, -0.046875,
       0.21875000000318323, -0.015625, -0.046875, 2.53125},
      {-0.0078125, -0.01953125, 0.017578124999488409, 0.015625000000909495, -0.062500000000909495,
       -0.0625, 0, -0.18750000001364242, 2.906250000253749},
      {-0.015625, -0.0390625, 0.03515625, 0.03125, -0.12500000000909495, -0.125, 0, -0.375,
       5.8125000006766641},
      {0.4375, 0.09375, 0.031250000003183231, -0.1875, 0.12500000000727596, -0.5, -0.0625,
       -0.50000000005820766, 9.2500000008076313},
      {0.039062499995452526, 0.0019531249999431566, -0.0009765625, -0.029296875001278977,
       -0.0078124999998863132, 0.078125, -0.013671875, -0.015625, -0.078125}};
  // clang-format on
  using Vector = Eigen::Vector<double, 9>;
  DynamicLp solver;
  load(solver,
       Lp{Vector(0.25645665140600959, 0.22457040564699243, -0.024299962190131495,
                 -0.29874828469476572, 0.28531707163093317, 1.1040601136201176,
                 -0.05072943790797467, 0.8492005486422366, -3.881141179003849),
          rows,
          Vector(-0.44477365403904168, -0.8276018347226376, -0.72746395518322637, -none,
                 0.5654628563920111, 1.0629955550483885, -none, -none, 0.6163830627801673),
          Vector(-0.37446115403904168, -0.6713518347226376, -0.65715145518322637,
                 0.70549170022440222, none, 1.1333080550483885, 2.2569656033023304, none, none),
          Vector(3, -none, -none, -none, -none, -3.5, -none, 0, 0),
          Vector(9, none, 60, none, -3, -1, -16, none, none)});
  CHECK((!solver.solve().has_solution() || solver.result().objective < -3e8));
}

}  // namespace pathwise::test
