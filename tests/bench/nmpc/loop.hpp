// A recorded closed loop of nonlinear MPC, with one soft output.
#pragma once

#include <Eigen/Core>

#include "harness/timing.hpp"

namespace pathwise::bench {

// One tick's problem. It has the solver's setters, so that an example can describe itself to it.
// Weights are diagonal, and each member has a column for each stage.
struct Tick {
  using Matrix = Eigen::MatrixXd;

  Tick(int n, int m, int horizon)
      : q(Matrix::Zero(n, horizon)),
        p(q),
        state_reference(q),
        r(Matrix::Zero(m, horizon)),
        rate_weight(r),
        input_reference(r),
        input_lower(r),
        input_upper(r),
        most_rate(r),
        parameters(Matrix::Zero(1, horizon)),
        lower(parameters),
        upper(parameters),
        penalties(parameters),
        c(Matrix::Zero(1, n)) {}

  static void put(Matrix& out, double number) { out.setConstant(number); }
  template <typename D>
  static void put(Matrix& out, const Eigen::MatrixBase<D>& columns) {
    out = Matrix(columns).replicate(1, out.cols() / columns.cols());
  }
  template <typename D>
  static void put(Matrix& out, const Eigen::DiagonalBase<D>& weight) {
    put(out, weight.diagonal());
  }

  // clang-format off
  void set_step(double length) { step = length; }
  void set_output_matrix(const Matrix& row) { c = row; }
  void set_previous_input(const Eigen::VectorXd& input) { previous_input = input; }
  template <typename A> void set_state_weight(const A& a) { put(q, a); }
  template <typename A> void set_terminal_weight(const A& a) { put(p, a); }
  template <typename A> void set_input_weight(const A& a) { put(r, a); }
  void set_input_weight(int stage, double weight) { r.col(stage).setConstant(weight); }
  template <typename A> void set_rate_weight(const A& a) { put(rate_weight, a); }
  template <typename A> void set_state_reference(const A& a) { put(state_reference, a); }
  template <typename A> void set_input_reference(const A& a) { put(input_reference, a); }
  template <typename A> void set_parameters(const A& a) { put(parameters, a); }
  template <typename A> void set_output_penalties(const A& a) { put(penalties, a); }
  template <typename A, typename B> void set_input_limits(const A& a, const B& b) { put(input_lower, a); put(input_upper, b); }
  template <typename A, typename B> void set_output_limits(const A& a, const B& b) { put(lower, a); put(upper, b); }
  template <typename A> void set_rate_limits(const A& /*opposite*/, const A& b) { put(most_rate, b); }
  // clang-format on

  double step = 0;
  Matrix q, p, state_reference, r, rate_weight, input_reference, input_lower, input_upper,
      most_rate, parameters, lower, upper, penalties, c;
  Eigen::VectorXd state, previous_input;
  Matrix states, inputs, outputs;  // The answer.
};

struct Loop {
  // Relative to the largest input.
  [[nodiscard]] double error(int tick, const Eigen::MatrixXd& inputs) const {
    const Eigen::MatrixXd& answer = ticks[tick].inputs;
    return (inputs - answer).cwiseAbs().maxCoeff() / answer.cwiseAbs().maxCoeff();
  }

  std::vector<Tick> ticks;
  // Writes the next state above the output, and unless it is null their Jacobian in (x, u).
  std::function<void(const double* x, const double* u, double parameter, double* values,
                     double* jacobian)>
      stage;
  Contender ours;
  int limited_ticks = 0;                // Whose answer is on a limit.
  double mean_steps = 0;                // Of a converged tick.
  double tick_ns = 0, feedback_ns = 0;  // The means of one step a tick.
};

Loop swing_up_loop(double most_force, int ticks);
Loop obstacle_loop(int ticks);
Loop vehicle_loop(int ticks);

// The barrier starts at that value.
Contender fatrop_contender(const Loop& loop, double barrier);
Contender ipopt_contender(const Loop& loop);

}  // namespace pathwise::bench
