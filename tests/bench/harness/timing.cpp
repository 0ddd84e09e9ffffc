#include "harness/timing.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace pathwise::bench {
namespace {

using Clock = std::chrono::steady_clock;
constexpr double never = std::numeric_limits<double>::infinity();

[[gnu::noinline]] double nanoseconds_of(const std::function<void(int)>& solve, int tick) {
  const auto start = Clock::now();
  solve(tick);
  return std::chrono::duration<double, std::nano>(Clock::now() - start).count();
}

double clock_overhead() {
  const std::function<void(int)> nothing = [](int) {};
  double least = never;
  for (int i = 0; i < 1000; ++i) least = std::min(least, nanoseconds_of(nothing, i));
  return least;
}

struct Record {
  std::vector<double> least_ns;
  double max_error = 0;
  double seconds = 0;
};

void run_once(const Contender& contender, bool checks_answers, Record& record) {
  const auto start = Clock::now();
  if (contender.restart) contender.restart();
  for (int tick = 0; tick < static_cast<int>(record.least_ns.size()); ++tick) {
    const double measured = nanoseconds_of(contender.solve, tick);
    record.least_ns[tick] = std::min(
        record.least_ns[tick], contender.reported_ns ? contender.reported_ns(tick) : measured);
    if (!checks_answers) continue;
    const double error = contender.error(tick);
    record.max_error = std::max(record.max_error, error);
    if (std::isnan(error)) record.max_error = no_answer;
  }
  record.seconds += std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

std::vector<Measurement> time_contenders(const std::string& workload, int ticks,
                                         const std::vector<Contender>& contenders,
                                         const Effort& effort) {
  std::vector<Record> records(contenders.size(), {std::vector<double>(ticks, never)});
  for (int run = 0; run < effort.runs; ++run) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      if (run >= effort.least_runs && records[i].seconds > effort.seconds_each) continue;
      // The second run is checked too, since it would show a restart that forgets too little.
      run_once(contenders[i], run < 2, records[i]);
      // A loop that has been running has its code in the caches, which the others' turns evict.
      if (ticks > 1) run_once(contenders[i], false, records[i]);
    }
  }

  const double overhead = clock_overhead();
  const int first = ticks > 1 ? 1 : 0;
  std::vector<Measurement> measurements;
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    Measurement measurement{workload, contenders[i].solver, 0,
                            0,        records[i].max_error, contenders[i].allowed_error};
    for (int tick = first; tick < ticks; ++tick) {
      const double time = std::max(1.0, records[i].least_ns[tick] - overhead);
      measurement.mean_ns += time / (ticks - first);
      measurement.worst_ns = std::max(measurement.worst_ns, time);
    }
    measurements.push_back(measurement);
  }
  return measurements;
}

}  // namespace pathwise::bench
