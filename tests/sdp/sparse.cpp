// Large sparse programs, which take the Schur complement, and the kernels that only they reach.
#include <doctest/doctest.h>

#include "sdp_cases.hpp"

namespace pathwise::test {
namespace {

using DynamicShape = detail::sdp::SdpShape<double, dynamic, dynamic, automatic>;

const double half_turn = std::acos(-1.0);

void check_value(DynamicSdp& solver, double expected) {
  const auto& result = solver.solve();
  REQUIRE(result.has_solution());
  CHECK(std::abs(result.objective - expected) <= 1e-6 * (1 + std::abs(expected)));
  CHECK(result.dual_residual <= 1e-8);
}

}  // namespace

// Maximize -tr(LY) / 4 with diag(Y) = 1 and e'Ye = 0, for the Laplacian L of a ring. No such Y is
// definite, and no x attains the value, which is -n / 4 times L's second eigenvalue.
TEST_CASE("the bisection of a graph, which has no strictly feasible multiplier") {
  constexpr int n = 34;
  DynamicSdp solver(n + 1, {n});
  Eigen::VectorXd cost = Eigen::VectorXd::Ones(n + 1);
  cost(n) = 0;
  solver.set_gradient(cost);
  solver.set_coefficient(n, 0, Eigen::MatrixXd::Ones(n, n));
  for (int i = 0; i < n; ++i) {
    solver.set_coefficient(i, 0, i, i, 1);
    solver.set_constant(0, i, i, -0.5);
    solver.set_constant(0, i, (i + 1) % n, 0.25);
  }
  check_value(solver, -n / 2.0 * (1 - std::cos(2 * half_turn / n)));
  CHECK(solver.result().iterations <= 20);
}

// The least t with tI - ee' + X >= 0, for an X that is zero but on the ring's edges.
TEST_CASE("Lovasz's number of an odd ring, also with a variable that repeats another") {
  constexpr int n = 33;
  for (const int repeats : {0, 1}) {
    DynamicSdp solver(1 + n + repeats, {n});
    solver.set_gradient(Eigen::VectorXd::Unit(1 + n + repeats, 0));
    solver.set_coefficient(0, 0, Eigen::MatrixXd::Identity(n, n));
    solver.set_constant(0, Eigen::MatrixXd::Ones(n, n));
    for (int i = 0; i < n + repeats; ++i) solver.set_coefficient(1 + i, 0, i % n, (i + 1) % n, 1);
    check_value(solver, n / (1 + 1 / std::cos(half_turn / n)));
  }
}

// No variable reaches the first diagonal entry, so a ray must leave the rest of that row at 0.
TEST_CASE("a ray whose entries cancel beside a diagonal entry that no variable reaches") {
  Random random(6);
  for (int trial = 0; trial < trials(50); ++trial) {
    CAPTURE(trial);
    const BlockMatrix zero{Eigen::MatrixXd::Zero(3, 3)};
    SdpCase problem{{3}, -Eigen::VectorXd::Ones(3), {zero, zero, zero}, zero};
    problem.constant[0].diagonal().setConstant(-1);
    const auto set = [&](int k, int i, int j, double sign) {
      Eigen::MatrixXd& matrix = problem.coefficients[k][0];
      matrix(i, j) = matrix(j, i) = sign * random.uniform(0.5, 2);
    };
    for (const int k : {0, 1}) {
      set(k, 0, 1, k == 0 ? 1 : -1);
      set(k, 1 + k, 1 + k, 1);
    }
    set(2, 0, 2, 1);
    DynamicSdp solver(3, problem.orders);
    problem.set_data(solver);
    CHECK(solver.solve().status == Status::unbounded);
    CHECK(is_proved(problem, solver, 1e-6));
  }
}

// A wrong one would only slow the solver, which turns to the orthogonal factorization.
TEST_CASE("the Schur complement of sparse and dense matrices is tr(F W F W)") {
  constexpr int n = 21, variables = 30;
  Random random(4);
  detail::sdp::SdpProblem<DynamicShape> problem;
  REQUIRE(problem.reset(variables, std::array{n}));
  std::vector<Eigen::MatrixXd> matrices;
  for (int k = 0; k <= variables; ++k) {
    Eigen::MatrixXd& matrix = matrices.emplace_back(Eigen::MatrixXd::Zero(n, n));
    for (int entry = 0; entry < (k % 2 == 0 ? 1 + k % 3 : 8 * k); ++entry) {
      const int i = random.integer(0, n - 1), j = random.integer(0, n - 1);
      matrix(i, j) = matrix(j, i) = random.normal();
    }
    problem.set_block(k, 0, matrix);
  }
  REQUIRE(problem.take_change());

  // The scaling of the pair (S, Y) has W S W = Y, so for S = I and Y = W^2 it is this W.
  const Eigen::MatrixXd w = random.semidefinite(n, n, 10), square = w.lazyProduct(w);
  const auto& block = problem.layout()[0];
  std::vector<double> s, y;
  block.for_each_entry([&](int i, int j, int /*at*/) {
    s.push_back(i == j ? 1 : 0);
    y.push_back((i == j ? 1 : std::sqrt(2.0)) * square(i, j));
  });
  detail::sdp::NtScaling<DynamicShape> scaling;
  scaling.reset(problem.layout());
  scaling.start(problem.layout(), [](int /*row*/) { return 1.0; });
  REQUIRE(scaling.rescale(block, s.data(), y.data()));

  detail::sdp::Congruence<DynamicShape> congruence;
  detail::sdp::SchurComplement<DynamicShape> complement;
  detail::dense::Matrix<double, dynamic, dynamic> schur;
  congruence.reset(n);
  complement.reset(n);
  schur.reset(variables, variables);
  complement.add_block(schur, problem, 0, scaling, congruence);
  for (int k = 0; k < variables; ++k) {
    const Eigen::MatrixXd weighted = ComplementaryPair::squeezed(w, matrices[k]);
    for (int l = 0; l <= k; ++l)
      CHECK(schur(k, l) == doctest::Approx(inner({weighted}, {matrices[l]})).epsilon(1e-9));
  }
}

TEST_CASE("Lanczos' method finds a least eigenvalue, or says that it is above a ceiling") {
  Random random(5);
  detail::dense::Lanczos<double, dynamic> lanczos;
  detail::dense::Matrix<double, dynamic, dynamic> matrix;
  for (const int n : {1, 2, 5, 12, 40}) {
    CAPTURE(n);
    lanczos.reset(n);
    matrix.reset(n, n);
    // One of rank n - 1 has the eigenvalue 0.
    matrix.eigen() = random.semidefinite(n, n - 1, 3) - 2 * Eigen::MatrixXd::Identity(n, n);
    CHECK(lanczos.least_eigenvalue(matrix, 0) == doctest::Approx(-2).epsilon(1e-3));
    CHECK(lanczos.least_eigenvalue(matrix, -2.5) == doctest::Approx(-2.5).epsilon(1e-3));
  }
}

}  // namespace pathwise::test
