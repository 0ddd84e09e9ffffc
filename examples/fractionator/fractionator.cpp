// The heavy-oil fractionator of Prett and Morari, in float. Three inputs act on three outputs
// through lags with dead time. Two outputs follow their references with no offset, though the
// plant's gain is a tenth too high and it is disturbed, and the third keeps soft limits. Writes
// fractionator.svg.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <pathwise/mpc.hpp>

#include "host/plot.hpp"

namespace {

constexpr int lags = 9, states = lags + 16, ticks = 400;
constexpr float minutes = 5;

struct Traits : pathwise::mpc::DefaultTraits {
  static constexpr bool has_rate_limits = true;
  static constexpr int max_moves = 5;
  // These only save memory.
  static constexpr bool has_stage_models = false, has_state_weight = false, has_fallback = false;
  static constexpr int max_active = 3 * max_moves, cached_columns = 0;
};
using Mpc = pathwise::mpc::Solver<float, states, 3, 30, 3, Traits>;
static_assert(sizeof(Mpc) <= 64'000);

// The states are the nine lags, and then each input's past values.
struct Model {
  Eigen::Matrix<float, states, states> a = decltype(a)::Zero();
  Eigen::Matrix<float, states, 3> b = decltype(b)::Zero();
  Eigen::Matrix<float, 3, states> c = decltype(c)::Zero();

  Model() {
    const Eigen::Matrix3f gain{{4.05F, 1.77F, 5.88F}, {5.39F, 5.72F, 6.9F}, {4.38F, 4.42F, 7.2F}};
    const Eigen::Matrix3f lag{{50, 60, 50}, {50, 60, 40}, {33, 44, 19}};
    const Eigen::Matrix3i delay{{5, 6, 5}, {4, 3, 3}, {4, 4, 0}};
    for (int j = 0, past = lags; j < 3; past += delay.col(j++).maxCoeff()) {
      b(past, j) = 1;
      for (int age = 1; age < delay.col(j).maxCoeff(); ++age) a(past + age, past + age - 1) = 1;
      for (int i = 0, x = j; i < 3; ++i, x += 3) {
        a(x, x) = std::exp(-minutes / lag(i, j));
        (delay(i, j) > 0 ? a(x, past + delay(i, j) - 1) : b(x, j)) = gain(i, j) * (1 - a(x, x));
        c(i, x) = 1;
      }
    }
  }
};

Eigen::Vector3f reference_at(int tick) {
  if (tick < 10) return {0, 0, 0};
  return tick < 250 ? Eigen::Vector3f(0.3F, -0.2F, 0) : Eigen::Vector3f(-0.3F, 0.1F, 0);
}

}  // namespace

int main() {
  const Model model;
  static Mpc mpc;
  mpc.set_model(model.a, model.b);
  mpc.set_output_matrix(model.c);
  mpc.set_output_weight(Eigen::Vector3f(1, 1, 0).asDiagonal());
  mpc.set_rate_weight(1);
  mpc.set_input_limits(-0.5, 0.5);
  mpc.set_rate_limits(-0.25, 0.25);
  constexpr float any = pathwise::infinite_limit<float>;
  mpc.set_output_limits(Eigen::Vector3f(-any, -any, -0.5F), Eigen::Vector3f(any, any, 0.5F));
  mpc.set_output_penalties(100);
  mpc.set_previous_input(Eigen::Vector3f::Zero());

  using namespace pathwise::host;
  Points outputs[3], references[3], inputs[3];
  Eigen::Matrix<float, states, 1> state = decltype(state)::Zero();
  Eigen::Vector3f estimate = Eigen::Vector3f::Zero();
  int unsolved = 0;
  float offset = 0;
  for (int tick = 0; tick < ticks; ++tick) {
    const Eigen::Vector3f modelled = model.c * state, reference = reference_at(tick);
    Eigen::Vector3f measured = 1.1F * modelled;
    if (tick >= 120) measured += Eigen::Vector3f(0.2F, 0.3F, -0.4F);
    estimate += 0.3F * (measured - modelled - estimate);

    mpc.set_output_disturbance(estimate);
    mpc.set_output_reference(reference);
    const auto& result = mpc.solve(state);
    state = result.states.col(1);

    unsolved += result.has_solution() ? 0 : 1;
    if (tick == 119 || tick == 249 || tick == 399)
      offset = std::max(offset, (measured - reference).head<2>().cwiseAbs().maxCoeff());
    for (int i = 0; i < 3; ++i) {
      const double time = tick * static_cast<double>(minutes);
      outputs[i].push_back({time, static_cast<double>(measured[i])});
      references[i].push_back({time, static_cast<double>(reference[i])});
      inputs[i].push_back({time, static_cast<double>(result.input[i])});
    }
  }

  Figure figure("Fractionator MPC", 1, 760, 200);
  Panel& top = figure.add_panel("Outputs, and their references (dashed)", "time (min)");
  Panel& bottom = figure.add_panel("Inputs", "time (min)");
  for (int i = 0; i < 3; ++i) {
    top.line(outputs[i]).label("y" + std::to_string(i + 1)).colour(nth_colour(i));
    if (i < 2) top.steps(references[i]).colour(nth_colour(i)).dashed().weight(0.5);
    bottom.steps(inputs[i]).label("u" + std::to_string(i + 1)).colour(nth_colour(i));
  }
  figure.save("fractionator.svg");

  std::printf(
      "%d ticks were not optimal, and the largest steady offset was %.1e. The controller takes "
      "%zu kB. Wrote fractionator.svg.\n",
      unsolved, static_cast<double>(offset), sizeof mpc / 1000);
  return unsolved == 0 && offset < 1e-4F ? 0 : 1;
}
