// An MPC problem in plain Eigen types, and the same problem as a QP with explicit states.
#pragma once

#include <string>
#include <vector>

#include "pathwise/mpc.hpp"
#include "support/effort.hpp"
#include "support/qp_problem.hpp"

namespace pathwise::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct WithRates : mpc::DefaultTraits {
  static constexpr bool has_rate_limits = true;
};
using DynamicMpc = mpc::Solver<double, dynamic, dynamic, dynamic, dynamic, WithRates>;
using FloatMpc = mpc::Solver<float, up_to(12), up_to(4), up_to(10), up_to(5), WithRates>;

inline MatrixXd times(const MatrixXd& left, const MatrixXd& right) {
  return left.lazyProduct(right);
}
inline double distance(const MatrixXd& a, const MatrixXd& b) {
  return relative_error(a.reshaped(), b.reshaped());
}

// As "optimal", or "invalid_input state not_a_number 2 -1".
template <typename Result>
std::string outcome_of(const Result& result) {
  const InputError& error = result.error;
  if (!error) return to_string(result.status);
  return std::string(to_string(result.status)) + " " + std::string(error.field) + " " +
         to_string(error.fault) + " " + std::to_string(error.index) + " " +
         std::to_string(error.column);
}

struct Range {
  MatrixXd lower, upper;
  Range(int size, int horizon)
      : lower(MatrixXd::Constant(size, horizon, -endless)), upper(-lower) {}
  void set_either_way(double limit) {
    lower.setConstant(-limit);
    upper.setConstant(limit);
  }
};

struct MpcProblem {
  int states, inputs, horizon, outputs;
  std::vector<MatrixXd> a, b;
  MatrixXd q, r, p;  // An empty p asks for Riccati's.
  MatrixXd c, state_reference, input_reference, disturbance, penalties;
  Range input_limits, rate_limits, output_limits;
  VectorXd state, previous_input;

  // What a stage has beyond those. Its q, r and c take the place of the common ones.
  struct Stage {
    MatrixXd q, r, c, d, output_weight, rate_weight;
  };
  std::vector<Stage> stages;  // If there are none, the rest is not given to a solver either.
  MatrixXd output_reference, output_disturbance, quadratic_penalties;
  std::vector<int> blocks;

  MpcProblem(const MatrixXd& a_all, const MatrixXd& b_all, int length, int output_count)
      : states(static_cast<int>(b_all.rows())),
        inputs(static_cast<int>(b_all.cols())),
        horizon(length),
        outputs(output_count),
        a(length, a_all),
        b(length, b_all),
        q(MatrixXd::Identity(states, states)),
        r(MatrixXd::Identity(inputs, inputs)),
        c(MatrixXd::Identity(outputs, states)),
        state_reference(MatrixXd::Zero(states, horizon)),
        input_reference(MatrixXd::Zero(inputs, horizon)),
        disturbance(state_reference),
        penalties(MatrixXd::Constant(outputs, horizon, endless)),
        input_limits(inputs, horizon),
        rate_limits(inputs, horizon),
        output_limits(outputs, horizon),
        state(VectorXd::Zero(states)),
        previous_input(VectorXd::Zero(inputs)),
        output_reference(MatrixXd::Zero(outputs, horizon)),
        output_disturbance(output_reference),
        quadratic_penalties(output_reference),
        blocks(length, 1) {}

  [[nodiscard]] Stage stage(int k) const {
    if (!stages.empty()) return stages[k];
    return {q,
            r,
            c,
            MatrixXd::Zero(outputs, inputs),
            MatrixXd::Zero(outputs, outputs),
            MatrixXd::Zero(inputs, inputs)};
  }
  void give_stages() { stages.assign(horizon, stage(0)); }

  template <typename Scalar = double, typename Mpc>
  void load(Mpc& mpc) const {
    mpc.resize(states, inputs, horizon, outputs);
    for (int k = 0; k < horizon; ++k) mpc.set_model(k, a[k].cast<Scalar>(), b[k].cast<Scalar>());
    mpc.set_state_weight(q.cast<Scalar>());
    mpc.set_input_weight(r.cast<Scalar>());
    p.size() > 0 ? mpc.set_terminal_weight(p.cast<Scalar>()) : mpc.clear_terminal_weight();
    mpc.set_output_matrix(c.cast<Scalar>());
    mpc.set_state_reference(state_reference.cast<Scalar>());
    mpc.set_input_reference(input_reference.cast<Scalar>());
    mpc.set_disturbance(disturbance.cast<Scalar>());
    mpc.set_input_limits(input_limits.lower.cast<Scalar>(), input_limits.upper.cast<Scalar>());
    mpc.set_rate_limits(rate_limits.lower.cast<Scalar>(), rate_limits.upper.cast<Scalar>());
    mpc.set_output_limits(output_limits.lower.cast<Scalar>(), output_limits.upper.cast<Scalar>());
    mpc.set_output_penalties(penalties.cast<Scalar>());
    mpc.set_previous_input(previous_input.cast<Scalar>());
    if (stages.empty()) return;
    for (int k = 0; k < horizon; ++k) {
      mpc.set_state_weight(k, stages[k].q.cast<Scalar>());
      mpc.set_input_weight(k, stages[k].r.cast<Scalar>());
      mpc.set_output_matrix(k, stages[k].c.cast<Scalar>(), stages[k].d.cast<Scalar>());
      mpc.set_output_weight(k, stages[k].output_weight.cast<Scalar>());
      mpc.set_rate_weight(k, stages[k].rate_weight.cast<Scalar>());
    }
    mpc.set_output_reference(output_reference.cast<Scalar>());
    mpc.set_output_disturbance(output_disturbance.cast<Scalar>());
    mpc.set_output_penalties(penalties.cast<Scalar>(), quadratic_penalties.cast<Scalar>());
    mpc.set_move_blocks(blocks);
  }

  // Each stage has its input and the state after it, and rows for the model, rates and outputs.
  [[nodiscard]] QpProblem with_explicit_states(const MatrixXd& terminal_weight) const {
    const int width = inputs + states, height = states + inputs + outputs;
    QpProblem qp(width * horizon, height * horizon);
    for (int k = 0; k < horizon; ++k) {
      const int u = k * width, x = u + inputs, model = k * height, rate = model + states,
                output = rate + inputs;
      const MatrixXd& weight = k + 1 < horizon ? q : terminal_weight;
      qp.h.block(u, u, inputs, inputs) = r;
      qp.h.block(x, x, states, states) = weight;
      qp.g.segment(u, inputs) = -times(r, input_reference.col(k));
      qp.g.segment(x, states) = -times(weight, state_reference.col(k));
      qp.lower.segment(u, inputs) = input_limits.lower.col(k);
      qp.upper.segment(u, inputs) = input_limits.upper.col(k);

      VectorXd known = disturbance.col(k);
      qp.a.block(model, x, states, states).setIdentity();
      qp.a.block(model, u, states, inputs) = -b[k];
      qp.a.block(rate, u, inputs, inputs).setIdentity();
      qp.a.block(output, x, outputs, states) = c;
      if (k == 0) known += times(a[0], state);
      if (k > 0) qp.a.block(model, x - width, states, states) = -a[k];
      if (k > 0) qp.a.block(rate, u - width, inputs, inputs).diagonal().setConstant(-1);
      const VectorXd before = previous_input * (k == 0 ? 1 : 0);
      qp.row_lower.segment(model, height) << known, before + rate_limits.lower.col(k),
          output_limits.lower.col(k);
      qp.row_upper.segment(model, height) << known, before + rate_limits.upper.col(k),
          output_limits.upper.col(k);
      qp.weights.segment(output, outputs) = penalties.col(k);
    }
    return qp;
  }

  // A plan, as that QP's variables.
  template <typename Result>
  [[nodiscard]] VectorXd explicit_point(const Result& result) const {
    MatrixXd pairs(inputs + states, horizon);
    pairs << result.inputs.template cast<double>(),
        result.states.rightCols(horizon).template cast<double>();
    return pairs.reshaped();
  }
};

// A pole on a cart whose acceleration is the input, discretized by hand. Left alone, it falls by a
// factor of 4 * 10^9 in 50 stages.
inline MpcProblem pendulum(int horizon) {
  const double step = 0.1, length = 0.5, rate = std::sqrt(9.81 / length);
  const double c = std::cosh(rate * step), s = std::sinh(rate * step);
  const MatrixXd a{{1, 0, step, 0}, {0, c, 0, s / rate}, {0, 0, 1, 0}, {0, s * rate, 0, c}};
  const VectorXd b{{step * step / 2, (1 - c) / (rate * rate * length), step, -s / (rate * length)}};
  MpcProblem problem(a, b, horizon, 1);
  problem.r *= 0.1;
  problem.state << 1, 0.1, 0, 0.2;
  return problem;
}

// The Riccati recursion as textbooks have it, one input at a time, for a diagonal R.
struct Lqr {
  MatrixXd cost, gain;

  explicit Lqr(const MpcProblem& problem, int steps = 400) : cost(problem.q) {
    const MatrixXd &a = problem.a.back(), &b = problem.b.back();
    MatrixXd reduced;
    for (int k = 0; k < steps; ++k) {
      reduced = cost;
      for (int j = 0; j < problem.inputs; ++j) {
        const VectorXd pull = times(reduced, b.col(j));
        reduced -= times(pull, pull.transpose()) / (problem.r(j, j) + pull.dot(b.col(j)));
      }
      const MatrixXd earlier = problem.q + times(a.transpose(), times(reduced, a));
      cost = (earlier + earlier.transpose()) / 2;
    }
    gain = -times(b.transpose(), times(reduced, a));
    for (int j = 0; j < problem.inputs; ++j) gain.row(j) /= problem.r(j, j);
  }
};

}  // namespace pathwise::test
