// Times solvers on a sequence of ticks. A tick's time is its least over interleaved runs, less
// the cost of reading the clock, so that noise from the machine drops out and the work stays.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace pathwise::bench {

// The error of a solver that reports a failure.
inline constexpr double no_answer = std::numeric_limits<double>::infinity();

// One solver, used in one way, on one workload. Only `solve` is timed.
struct Contender {
  std::string solver;                     // Ours start with "pathwise".
  std::function<void()> restart;          // Optional: forgets the last run.
  std::function<void(int tick)> solve;    // Passes on what changed, and solves.
  std::function<double(int tick)> error;  // The relative error of that answer, or no_answer.
  double allowed_error = 1e-6;            // Beyond it, a workload counts as unsolved.
  // Optional, for a solver in another process: its own time for the tick, in place of the clock's.
  std::function<double(int tick)> reported_ns = {};
};

// From an object with `solve(tick)` and `error(tick)`, which starts afresh at tick 0.
template <typename Adapter>
Contender contender_of(const std::string& solver, const std::shared_ptr<Adapter>& adapter) {
  return {solver,
          {},
          [adapter](int tick) { adapter->solve(tick); },
          [adapter](int tick) { return adapter->error(tick); }};
}

struct Measurement {
  std::string workload;
  std::string solver;
  double mean_ns = 0;
  double worst_ns = 0;
  double max_error = 0;
  double allowed_error = 1e-6;

  [[nodiscard]] bool is_solved() const { return max_error <= allowed_error; }
  [[nodiscard]] bool is_ours() const { return solver.rfind("pathwise", 0) == 0; }
};

struct Effort {
  int runs = 200;
  // A contender sits out the remaining runs once it has had this long, and at least `least_runs`.
  double seconds_each = 0.25;
  int least_runs = 3;
};

// Tick 0 holds the set-up, so it is checked but its time is left out, unless it is the only one.
std::vector<Measurement> time_contenders(const std::string& workload, int ticks,
                                         const std::vector<Contender>& contenders,
                                         const Effort& effort);

}  // namespace pathwise::bench
