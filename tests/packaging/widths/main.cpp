// Solves problems whose answers are known, at each width that the processor has and then with none
// pinned. Prints a line of bits for each answer, which must not depend on the processor.
#include <cstdio>
#include <functional>
#include <pathwise/mpc.hpp>
#include <string_view>

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using pathwise::dynamic;
using pathwise::VectorWidth;
using ReadyMpc = pathwise::mpc::Solver<double, dynamic, dynamic, dynamic>;

constexpr int n = 21, m = 9;
int wrong_answers = 0;

// By arithmetic alone, which every processor rounds alike.
MatrixXd scattered(int rows, int cols) {
  return MatrixXd::NullaryExpr(rows, cols, [](Eigen::Index i, Eigen::Index j) {
    return static_cast<double>((i * i * 31 + j * j * j * 17 + i * j * 7) % 101 - 50) / 67;
  });
}

void report(const MatrixXd& answer, bool is_right) {
  const std::string_view bits(reinterpret_cast<const char*>(answer.data()),
                              sizeof(double) * static_cast<std::size_t>(answer.size()));
  std::printf("%zx\n", std::hash<std::string_view>{}(bits));
  wrong_answers += is_right ? 0 : 1;
}

// Every row is on its upper limit at x, with the multiplier 1.
template <typename Scalar, typename Solver>
void solve_qp(Solver solver, double accuracy) {
  const MatrixXd root = scattered(n, n), a = scattered(m, n);
  const MatrixXd h = root.lazyProduct(root.transpose()) + n * MatrixXd::Identity(n, n);
  const VectorXd x = root.col(1), limits = a.lazyProduct(x);
  const VectorXd g = -h.lazyProduct(x) - a.colwise().sum().transpose();
  solver.set_hessian(h.cast<Scalar>());
  solver.set_gradient(g.cast<Scalar>());
  solver.set_rows(a.cast<Scalar>());
  solver.set_row_limits((limits - VectorXd::Ones(m)).cast<Scalar>(), limits.cast<Scalar>());
  const auto& result = solver.solve();
  // A refined x is often the same at every width, but its residual is not.
  VectorXd answer(n + 1);
  answer << result.x.template cast<double>(), static_cast<double>(result.dual_residual);
  report(answer, result.has_solution() && answer.head(n).isApprox(x, accuracy));
}

// The references are a run of the model, so the best plan is that run. The stages are made only
// after the solver was pinned.
void solve_mpc(ReadyMpc mpc) {
  constexpr int inputs = 2, horizon = 5;
  mpc.resize(n, inputs, horizon);
  const MatrixXd a = scattered(n, n) / 4, b = scattered(n, inputs), u = scattered(inputs, horizon);
  MatrixXd x = MatrixXd::Ones(n, horizon + 1);
  for (int k = 0; k < horizon; ++k) {
    x.col(k + 1) = a.lazyProduct(x.col(k)) + b.lazyProduct(u.col(k));
    mpc.set_model(k, a, b);
  }
  mpc.set_state_weight(1);
  mpc.set_input_weight(1);
  mpc.set_state_reference(x.rightCols(horizon));
  mpc.set_input_reference(u);
  const auto& result = mpc.solve(x.col(0));
  report(result.inputs, result.has_solution() && result.inputs.isApprox(u, 1e-6));
}

}  // namespace

int main() {
  using ReadyQp = pathwise::qp::Solver<double, dynamic, dynamic>;
  using OwnQp = pathwise::qp::Solver<float, n, m>;
  for (int number = 0; number <= static_cast<int>(pathwise::widest_vector_width()); ++number) {
    const auto width = static_cast<VectorWidth>(number);
    solve_qp<double>(pathwise::pinned<ReadyQp>(width, n, m), 1e-6);
    solve_qp<float>(pathwise::pinned<OwnQp>(width), 1e-3);
    solve_mpc(pathwise::pinned<ReadyMpc>(width));
  }
  solve_qp<double>(ReadyQp(n, m), 1e-6);
  solve_qp<float>(OwnQp(), 1e-3);
  solve_mpc(ReadyMpc());
  return wrong_answers;
}
