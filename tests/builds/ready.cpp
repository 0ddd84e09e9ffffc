// A ready solver passes each call on to the archive. Here the same calls go to a solver that this
// unit makes of the templates, and the two must agree after each. Built with
// EIGEN_DEFAULT_TO_ROW_MAJOR, which the archive is not.
#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "pathwise/mpc.hpp"
#include "pathwise/qps.hpp"
#include "support/heap_watch.hpp"
#include "support/random.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using ReadyQp = qp::Solver<double, dynamic, dynamic>;
using ReadyMpc = mpc::Solver<double, dynamic, dynamic, dynamic, dynamic>;

MatrixXd drawn(int rows, int cols, int seed) { return Random(seed).matrix(rows, cols); }

bool are_near(const MatrixXd& a, const MatrixXd& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && (a - b).norm() <= 1e-7 * (1 + b.norm());
}

// Makes each call on both solvers, and then solves.
template <typename Ready, typename Own, typename Solve>
struct Pair {
  // A good call must change the answer, or the agreement would show nothing.
  template <typename Call>
  void takes(Call call) {
    const double before = ready.result().objective;
    agree_after(call);
    CHECK(ready.result().has_solution());
    CHECK(ready.result().objective != before);
    CHECK(ready.result().objective == doctest::Approx(own.result().objective).epsilon(1e-9));
  }

  template <typename Call>
  void refuses(Call call) {
    agree_after(call);
    check_refusal(ready.result(), own.result().error);
  }

  template <typename Call>
  void agree_after(Call call) {
    CAPTURE(++calls);
    call(own);
    solve(own);
    CHECK(allocations_during([&] { call(ready), solve(ready); }) == 0);
  }

  Ready ready;
  Own own;
  Solve solve;
  int calls = 0;
};
template <typename Ready, typename Own, typename Solve>
Pair(Ready, Own, Solve) -> Pair<Ready, Own, Solve>;

TEST_CASE("the ready QP takes every call and every form of argument") {
  Pair pair{ReadyQp(3, 2), qp::Solver<double, 3, 2>(), [](auto& s) { s.solve(); }};
  const MatrixXd a = drawn(2, 3, 1), large = drawn(9, 9, 2);
  const Eigen::Matrix<double, 3, 3, Eigen::ColMajor> h{{3, 1, 0}, {1, 2, 0}, {0, 0, 1}};
  const VectorXd g = 9 * drawn(3, 1, 3), ones = VectorXd::Ones(3);

  pair.takes([&](auto& s) {
    s.set_hessian(h);
    s.set_gradient(g);
    s.set_rows(a);
    s.set_row_limits(-ones.head(2), ones.tail(2) / 2);
    CHECK(!s.prepare());
  });
  pair.takes([&](auto& s) { s.set_hessian((2 * ones).asDiagonal()); });
  pair.takes([&](auto& s) { s.set_gradient(g.transpose() * h); });
  pair.takes([&](auto& s) { s.set_gradient(large.col(1).head(3)); });
  pair.takes([&](auto& s) { s.set_gradient(g); });
  pair.takes([&](auto& s) { s.set_rows(large.block(1, 2, 2, 3)); });
  pair.takes([&](auto& s) { s.set_rows(h.topRows(2)); });
  pair.takes([&](auto& s) { s.set_row(1, a.row(0)); });
  pair.takes([&](auto& s) { s.set_row_limits(0, 0.25, 0.25); });
  pair.takes([&](auto& s) { s.set_row_weights(ones.head(2) / 8); });
  pair.takes([&](auto& s) { s.set_row_weight(0, 50); });
  pair.takes([&](auto& s) { s.set_bounds(-ones / 2, ones.transpose()); });
  pair.takes([&](auto& s) { s.set_bounds(2, 0.125, 0.125); });
  CHECK(are_near(pair.ready.result().x, pair.own.result().x));
  CHECK(are_near(pair.ready.result().row_multipliers, pair.own.result().row_multipliers));
  CHECK(are_near(pair.ready.result().bound_multipliers, pair.own.result().bound_multipliers));

  const auto text_of = [](const auto& solver) {
    std::string text;
    qp::write_qps(solver, [&](const char* line, std::size_t size) { text.append(line, size); });
    return text;
  };
  CHECK(text_of(pair.ready) == text_of(pair.own));
  CHECK(text_of(ReadyQp(3, 2)).empty());

  pair.refuses([&](auto& s) { s.shift(-1, 0); });
  pair.refuses([&](auto& s) { s.set_bounds(ones, 2 * large.col(0)); });
  pair.refuses([&](auto& s) { s.set_gradient(a); });
  pair.refuses([&](auto& s) { s.set_hessian(2 * large); });
}

TEST_CASE("the ready MPC takes every call and every form of argument") {
  const auto solve = [](auto& s) { s.solve(Eigen::RowVector2d(2, -1)); };
  Pair pair{ReadyMpc(2, 1, 4, 1), mpc::Solver<double, 2, 1, 4, 1>(), solve};
  const MatrixXd a = drawn(2, 2, 1), b = drawn(2, 1, 2), c = drawn(1, 2, 3), row = drawn(1, 4, 4);
  const MatrixXd large = drawn(9, 9, 5), columns = drawn(2, 4, 6);
  const Eigen::Vector2d weights(3, 1);
  const std::vector<long> lengths{2, 1};

  pair.takes([&](auto& s) {
    s.set_model(a / 2, b);
    s.set_output_matrix(c);
    s.set_state_weight(2);
    s.set_input_weight(0.5);
    CHECK(!s.prepare());
  });
  CHECK(are_near(pair.ready.terminal_weight(), pair.own.terminal_weight()));
  pair.takes([&](auto& s) { s.set_continuous_model(a, b, 0.25); });
  pair.takes([&](auto& s) { s.set_continuous_model(1, a, b, 0.5); });
  pair.takes([&](auto& s) { s.set_model(2, a.transpose(), -b); });
  pair.takes([&](auto& s) { s.set_state_weight(weights.asDiagonal()); });
  pair.takes([&](auto& s) { s.set_state_weight(1, a * a.transpose()); });
  pair.takes([&](auto& s) { s.set_input_weight(2, 3); });
  pair.takes([&](auto& s) { s.set_terminal_weight(7); });
  pair.takes([&](auto& s) { s.clear_terminal_weight(); });
  pair.takes([&](auto& s) { s.set_output_weight(2); });
  pair.takes([&](auto& s) { s.set_output_weight(3, 5); });
  pair.takes([&](auto& s) { s.set_output_matrix(c, 0.5); });
  pair.takes([&](auto& s) { s.set_output_matrix(0, -c, 2); });
  pair.takes([&](auto& s) { s.set_state_reference(columns); });
  pair.takes([&](auto& s) { s.set_input_reference(0.25); });
  pair.takes([&](auto& s) { s.set_output_reference(row); });
  pair.takes([&](auto& s) { s.set_disturbance(weights / 10); });
  pair.takes([&](auto& s) { s.set_output_disturbance(-row); });
  pair.takes([&](auto& s) { s.set_input_limits(-0.125, row.cwiseAbs()); });
  pair.takes([&](auto& s) { s.set_output_limits(-row.cwiseAbs(), 0), s.set_output_penalties(4); });
  pair.takes([&](auto& s) { s.set_output_penalties(1, 3); });
  pair.takes([&](auto& s) { s.set_input_limits(-9, 9); });
  pair.takes([&](auto& s) { s.set_control_horizon(1); });
  pair.takes([&](auto& s) { s.set_move_blocks(lengths); });
  pair.takes([&](auto& s) { s.set_move_blocks({1, 2}); });
  pair.takes([&](auto& s) { s.set_rate_weight(2); });
  pair.takes([&](auto& s) { s.set_rate_weight(1, 6); });
  pair.takes([&](auto& s) { s.set_previous_input(5); });

  const auto& ready = pair.ready.resume();
  const auto& own = pair.own.resume();
  CHECK(are_near(ready.input, own.input));
  CHECK(are_near(ready.inputs, own.inputs));
  CHECK(are_near(ready.states, own.states));
  CHECK(are_near(ready.outputs, own.outputs));
  CHECK(are_near(ready.output_multipliers, own.output_multipliers));
  MatrixXd gain(1, 2), own_gain(1, 2), wrong = large;
  CHECK(pair.ready.feedback_gain(gain) == pair.own.feedback_gain(own_gain));
  CHECK(are_near(gain, own_gain));
  CHECK(pair.ready.feedback_gain(wrong) == Status::invalid_input);

  int seen = 0;
  mpc::Options<double> cold;
  cold.start = Start::cold;
  pair.ready.solve(weights, cold, [&](const auto& iteration) { seen = iteration.number; });
  CHECK(seen > 0);
  CHECK(seen == ready.iterations);

  pair.refuses([&](auto& s) { s.set_move_blocks({1, 1, 1, 1, 1, 1, 1, 1, 1}); });
  pair.refuses([&](auto& s) { s.set_model(4, a, b); });
  pair.refuses([&](auto& s) { s.set_state_reference(2 * large); });
}

TEST_CASE("a ready solver of no rows or outputs refuses to have any") {
  qp::Solver<double, dynamic, 0> box(2, 1);
  CHECK(box.prepare().fault == Fault::over_capacity);
  CHECK(box.solve().error.given.rows == 1);
  box.resize(2, 0);
  box.set_hessian(Eigen::Matrix2d::Identity());
  box.set_gradient(Eigen::Vector2d(1, -2));
  CHECK(are_near(box.solve().x, Eigen::Vector2d(-1, 2)));

  mpc::Solver<double, dynamic, dynamic, dynamic> mpc(1, 1, 3, 2);
  CHECK(mpc.solve(1).error.fault == Fault::over_capacity);
  CHECK(mpc.result().error.index == 3);
  mpc.resize(1, 1, 1);
  mpc.set_model(1, 1);
  mpc.set_state_weight(1);
  mpc.set_input_weight(1);
  mpc.set_terminal_weight(1);
  CHECK(mpc.solve(2).input[0] == doctest::Approx(-1));
}

TEST_CASE("a ready solver is assigned from one of any width, and then is its own") {
  ReadyQp copy(1, 0);
  for (const VectorWidth width : {VectorWidth::baseline, VectorWidth::avx2, VectorWidth::avx2}) {
    auto solver = pinned<ReadyQp>(width, 2, 0);
    solver.set_hessian(Eigen::Matrix2d::Identity());
    solver.set_gradient(Eigen::Vector2d(1, -2));
    copy = solver;
    solver.set_gradient(Eigen::Vector2d(0, 0));
    CHECK(are_near(copy.solve().x, Eigen::Vector2d(-1, 2)));
  }
}

}  // namespace
}  // namespace pathwise::test
