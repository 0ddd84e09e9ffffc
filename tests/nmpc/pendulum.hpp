// A pendulum that uses every part of the controller, and its problem written out by hand.
#pragma once

#include <doctest/doctest.h>

#include <memory>
#include <string>

#include "pathwise/nmpc.hpp"

namespace pathwise::test {

// Its angle is 0 when it hangs. The parameter is a wind, and the output is the height of its tip
// with a little of the torque, or the torque's square. Beyond `fastest` it has no value.
struct Pendulum {
  template <typename T>
  Eigen::Vector<T, 2> operator()(const Eigen::Vector<T, 2>& x, const Eigen::Vector<T, 1>& u,
                                 const Eigen::Vector<T, 1>& wind) const {
    using std::abs, std::cos, std::sin, std::sqrt;
    if (abs(x[1]) > fastest) return {x[1], sqrt(fastest - abs(x[1]))};
    if (is_linear) return {x[1], u[0] + wind[0] - 4 * x[0]};
    return {x[1], u[0] + wind[0] * cos(x[0]) - 4 * sin(x[0])};
  }
  template <typename T>
  [[nodiscard]] Eigen::Vector<T, 1> output(const Eigen::Vector<T, 2>& x,
                                           const Eigen::Vector<T, 1>& u,
                                           const Eigen::Vector<T, 1>& /*wind*/) const {
    using std::cos;
    if (limits_power) return u * u;
    return Eigen::Vector<T, 1>((is_linear ? x[0] : 1 - cos(x[0])) + 0.02 * u[0]);
  }

  bool is_linear = false, limits_power = false;
  double fastest = 1e9;
};

struct PendulumTraits : nmpc::DefaultTraits {
  static constexpr int parameters = 1;
  static constexpr bool has_rate_limits = true;
};
using PendulumMpc = nmpc::Solver<double, Pendulum, 2, 1, up_to(20), 1, PendulumTraits>;
using Number = Eigen::Vector<double, 1>;

inline PendulumMpc::Options converging() {
  PendulumMpc::Options options;
  options.converge = true;
  return options;
}

struct Task {
  static constexpr int horizon = 16;
  static constexpr double step = 0.1, none = std::numeric_limits<double>::infinity();

  [[nodiscard]] std::unique_ptr<PendulumMpc> solver() const {
    auto mpc = std::make_unique<PendulumMpc>(model, horizon);
    mpc->set_step(step);
    mpc->set_parameters(wind);
    mpc->set_state_weight(q);
    mpc->set_terminal_weight(3 * q);
    mpc->set_input_weight(r);
    mpc->set_rate_weight(rate_weight);
    mpc->set_output_weight(output_weight);
    for (int k = 0; growth != 0 && k < horizon; ++k) {
      mpc->set_state_weight(k, scale(k) * q);
      mpc->set_input_weight(k, r / scale(k));
      mpc->set_rate_weight(k, scale(k) * rate_weight);
      mpc->set_output_weight(k, scale(k) * output_weight);
    }
    mpc->set_state_reference(goal);
    mpc->set_input_reference(0.25);
    mpc->set_output_reference(0.5);
    mpc->set_input_limits(-most_input, most_input);
    mpc->set_rate_limits(-most_rate, most_rate);
    mpc->set_output_limits(least_output, most_output);
    mpc->set_output_penalties(penalty, quadratic_penalty);
    mpc->set_previous_input(previous);
    return mpc;
  }

  [[nodiscard]] double scale(int k) const { return 1 + growth * k; }

  [[nodiscard]] Eigen::Vector2d next(const Eigen::Vector2d& x, double u, int k = 0) const {
    const auto f = [&](const Eigen::Vector2d& at) { return model(at, Number(u), Number(wind[k])); };
    const Eigen::Vector2d a = f(x), b = f(x + step / 2 * a), c = f(x + step / 2 * b);
    return x + step / 6 * (a + 2 * b + 2 * c + f(x + step * c));
  }

  struct Run {
    double cost = 0;  // With no penalties.
    Eigen::RowVectorXd outputs = Eigen::RowVectorXd(horizon), rates = outputs;
  };

  [[nodiscard]] Run run(const Eigen::RowVectorXd& u) const {
    Run out;
    Eigen::Vector2d x = start;
    for (int k = 0; k < horizon; ++k) {
      x = next(x, u[k], k);
      out.outputs[k] = model.output(x, Number(u[k]), Number(wind[k]))[0];
      out.rates[k] = u[k] - (k == 0 ? previous : u[k - 1]);
      out.cost += (k + 1 < horizon ? scale(k) : 3) * (x - goal).dot(q * (x - goal)) / 2 +
                  r / scale(k) * std::pow(u[k] - 0.25, 2) / 2 +
                  scale(k) * rate_weight * std::pow(out.rates[k], 2) / 2 +
                  scale(k) * output_weight * std::pow(out.outputs[k] - 0.5, 2) / 2;
    }
    return out;
  }

  [[nodiscard]] Eigen::ArrayXd excess(const Run& of) const {
    return (of.outputs.array() - most_output).max(least_output - of.outputs.array()).max(0);
  }
  [[nodiscard]] double violation(const Run& of) const { return excess(of).sum(); }

  // The optimality conditions of the problem in the inputs alone, by central differences.
  void check_optimal(const PendulumMpc::Result& result) const {
    const Eigen::RowVectorXd u = result.inputs;
    const auto lagrangian = [&](const Eigen::RowVectorXd& at) {
      const Run of = run(at);
      return of.cost + result.input_multipliers.dot(at) + result.rate_multipliers.dot(of.rates) +
             result.output_multipliers.dot(of.outputs);
    };
    // A quadratic penalty passes the error of an output on to its multiplier.
    const double slack = quadratic_penalty > 0 ? 1e-6 : 1e-9;
    const auto check_limit = [&](double value, double lower, double upper, double y, double cap) {
      if (y < cap * (1 - slack)) CHECK(value <= upper + 1e-6);
      if (y > -cap * (1 - slack)) CHECK(value >= lower - 1e-6);
      if (y > 0) CHECK(value >= upper - 1e-6);
      if (y < 0) CHECK(value <= lower + 1e-6);
      CHECK(std::abs(y) <= cap * (1 + slack));
    };
    const Run plan = run(u);
    for (int k = 0; k < horizon; ++k) {
      const Eigen::RowVectorXd nudge = 1e-5 * Eigen::RowVectorXd::Unit(horizon, k);
      CHECK(std::abs(lagrangian(u + nudge) - lagrangian(u - nudge)) / 2e-5 < 1e-5);
      check_limit(u[k], -most_input, most_input, result.input_multipliers[k], none);
      check_limit(plan.rates[k], -most_rate, most_rate, result.rate_multipliers[k], none);
      const double cap = penalty + quadratic_penalty * excess(plan)[k];
      check_limit(plan.outputs[k], least_output, most_output, result.output_multipliers[k], cap);
    }
    const double penalties =
        penalty < none
            ? penalty * violation(plan) + quadratic_penalty * excess(plan).square().sum() / 2
            : 0;
    CHECK(result.objective == doctest::Approx(plan.cost + penalties).epsilon(1e-8));
    CHECK((result.outputs - plan.outputs).norm() < 1e-7);
  }

  Pendulum model;
  Eigen::Vector2d start{0, 0}, goal{1.5, 0};
  Eigen::Matrix2d q{{10, 0.5}, {0.5, 0.3}};
  Eigen::RowVectorXd wind = Eigen::RowVectorXd::LinSpaced(horizon, -0.5, 0.5);
  double r = 0.05, rate_weight = 0.1, output_weight = 2, previous = 0.5;
  double most_input = 3, most_rate = 1.5, least_output = -none, most_output = 0.7, penalty = none;
  double quadratic_penalty = 0, growth = 0;  // The second is of the weights, from stage to stage.
};

}  // namespace pathwise::test
