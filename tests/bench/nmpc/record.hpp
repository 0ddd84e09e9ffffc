// Runs an example's loop, records it for the peers, and makes our contender.
#pragma once

#include <chrono>
#include <numeric>
#include <stdexcept>

#include "nmpc/loop.hpp"
#include "pathwise/nmpc.hpp"

namespace pathwise::bench {

// The peers' model and its first derivatives are compiled from the same code as ours.
template <typename Model, int States, int Inputs, typename Traits>
auto compiled_stage(const Tick& tick) {
  using namespace detail::shooting;
  using Map = Plant<double, Model, States, Inputs, 1, Traits>;
  Map plant{Model()};
  plant.set_step(tick.step, 1);
  detail::Changes changes;
  if constexpr (Map::needs_output_matrix) plant.set_output_matrix(changes, 1, tick.c);
  return [plant](const double* x, const double* u, double parameter, double* values,
                 double* jacobian) mutable {
    const auto run = [&](auto next, const auto& input) {
      const typename Map::Parameters parameters = Map::Parameters::Constant(parameter);
      (void)plant.advance(next, input, parameters);
      Vector<typename decltype(next)::Scalar, States + 1> both;
      both << next, plant.output(next, input, parameters);
      return both;
    };
    const Vector<double, States> state(x);
    const Vector<double, Inputs> input(u);
    Eigen::Map<Vector<double, States + 1>> out(values);
    if (jacobian == nullptr) {
      out = run(state, input);
      return;
    }
    using D = Dual<double, States + Inputs>;
    const auto duals = run(as_variables<D>(state, 0), as_variables<D>(input, States));
    out = values_of(duals);
    copy_slopes(duals, 0, Eigen::Map<Eigen::Matrix<double, States + 1, States + Inputs>>(jacobian));
  };
}

// Each tick's time is its least over the runs, as in the harness. start() returns a new solver.
template <typename Start, typename Pose>
void time_single_steps(Loop& loop, const Start& start, const Pose& pose) {
  using Clock = std::chrono::steady_clock;
  const auto since = [](Clock::time_point then) {
    return std::chrono::duration<double, std::nano>(Clock::now() - then).count();
  };
  std::vector<double> wholes(loop.ticks.size() - 1, no_answer), feedbacks = wholes;
  for (int run = 0; run < 10; ++run) {
    const auto solver = start();
    for (int tick = 0; tick < static_cast<int>(loop.ticks.size()); ++tick) {
      const auto began = Clock::now();
      pose(*solver, tick);
      solver->prepare();
      const auto measured = Clock::now();
      solver->feedback(loop.ticks[tick].state);
      const double feedback = since(measured);
      if (!solver->measure().has_solution()) throw std::runtime_error("a single step failed");
      if (tick == 0) continue;
      wholes[tick - 1] = std::min(wholes[tick - 1], since(began));
      feedbacks[tick - 1] = std::min(feedbacks[tick - 1], feedback);
    }
  }
  loop.tick_ns = std::reduce(wholes.begin(), wholes.end()) / double(wholes.size());
  loop.feedback_ns = std::reduce(feedbacks.begin(), feedbacks.end()) / double(wholes.size());
}

// describe(solver) sets what stays, and pose(solver, tick) what changes. move(input) moves the
// plant and returns its state. The answers are converged to four more digits than the default.
template <typename Model, int States, int Inputs, int Horizon, typename Traits, typename Describe,
          typename Pose, typename Move>
Loop record(int ticks, Eigen::Vector<double, States> state, Describe describe, const Pose& pose,
            Move move) {
  using Solver = nmpc::Solver<double, Model, States, Inputs, Horizon, 1, Traits>;
  const auto start = [describe] {
    auto solver = std::make_shared<Solver>();
    describe(*solver);
    return solver;
  };
  typename Solver::Options options;
  options.converge = true;
  typename Solver::Options tight = options;
  tight.tolerance = 1e-10;

  Loop loop;
  auto solver = start();
  Tick now(States, Inputs, Horizon);
  describe(now);
  for (int tick = 0; tick < ticks; ++tick) {
    pose(now, tick);
    pose(*solver, tick);
    const int steps = solver->solve(now.state = state, options).steps;
    const auto& answer = solver->resume(tight);
    if (answer.status != Status::converged) throw std::runtime_error("an answer did not converge");
    now.states = answer.states;
    now.inputs = answer.inputs;
    now.outputs = answer.outputs;
    loop.ticks.push_back(now);
    loop.mean_steps += tick > 0 ? steps / (ticks - 1.0) : 0;
    loop.limited_ticks += answer.input_multipliers.any() || answer.rate_multipliers.any() ||
                          answer.output_multipliers.any();
    now.previous_input = answer.input;
    state = move(answer.input);
  }
  loop.stage = compiled_stage<Model, States, Inputs, Traits>(now);
  time_single_steps(loop, start, pose);

  const auto recorded = std::make_shared<const Loop>(loop);
  loop.ours = {"pathwise", [=] { *solver = *start(); },
               [=](int tick) {
                 pose(*solver, tick);
                 solver->solve(recorded->ticks[tick].state, options);
               },
               [=](int tick) {
                 const auto& result = solver->result();
                 return result.has_solution() ? recorded->error(tick, result.inputs) : no_answer;
               }};
  return loop;
}

}  // namespace pathwise::bench
