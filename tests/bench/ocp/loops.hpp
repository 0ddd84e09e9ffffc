// Closed loops with a new model on each tick, recorded tick by tick with their answers.
#pragma once

#include <string>
#include <vector>

#include "harness/timing.hpp"
#include "mpc/problem.hpp"

namespace pathwise::bench {

struct StagedLoop {
  std::string name;
  std::vector<test::MpcProblem> ticks;
  std::vector<Eigen::MatrixXd> answers;  // The inputs, from the dense QP solver.

  [[nodiscard]] double error(int tick, const Eigen::MatrixXd& inputs) const {
    return (inputs - answers[tick]).cwiseAbs().maxCoeff() /
           std::max(answers[tick].cwiseAbs().maxCoeff(), 1e-3);
  }
};

StagedLoop vehicle_loop();
StagedLoop trot_loop();
StagedLoop masses_loop(int horizon, int ticks);

template <bool HasRateLimits, bool HasStageModels = true>
struct LoopTraits : mpc::DefaultTraits {
  static constexpr bool has_rate_limits = HasRateLimits, has_stage_models = HasStageModels;
};

// Each solver type is compiled in a unit of its own.
template <int States, int Inputs, int Horizon, int Outputs, bool HasRateLimits>
Contender our_contender(const StagedLoop& loop);

Contender fatrop_contender(const StagedLoop& loop);

}  // namespace pathwise::bench
