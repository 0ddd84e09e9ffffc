// Converged ticks of nonlinear MPC beside fatrop and Ipopt, and the parts of a real-time tick.
#include <cstdio>

#include "harness/benchmark.hpp"
#include "nmpc/loop.hpp"

namespace pathwise::bench {
namespace {

void run_loops(Benchmark& benchmark) {
  // Each ends before it has settled, so that limits bind on at least a third of its ticks.
  const std::pair<std::string, Loop (*)()> workloads[] = {
      {"swing-up-8", [] { return swing_up_loop(8, 70); }},
      {"swing-up-5", [] { return swing_up_loop(5, 120); }},
      {"obstacle", [] { return obstacle_loop(80); }},
      {"vehicle", [] { return vehicle_loop(130); }}};
  std::string csv = "workload,limited_share,mean_steps,single_step_ns,feedback_ns\n";
  for (const auto& [name, make] : workloads) {
    if (!benchmark.wants(name)) continue;
    const Loop loop = make();
    const auto ticks = static_cast<int>(loop.ticks.size());
    std::vector<Contender> contenders{loop.ours};
#ifdef PATHWISE_HAS_FATROP
    for (const double barrier : {1e-1, 1e-4}) contenders.push_back(fatrop_contender(loop, barrier));
#endif
#ifdef PATHWISE_HAS_IPOPT
    contenders.push_back(ipopt_contender(loop));
#endif
    benchmark.measure(name, ticks, contenders);
    std::printf(
        "Limits bind on %d of %d ticks, and a converged tick takes %.1f steps. A single step "
        "takes %.1f us, of which feedback is %.1f.\n",
        loop.limited_ticks, ticks, loop.mean_steps, loop.tick_ns / 1e3, loop.feedback_ns / 1e3);
    csv += name;
    for (const double figure :
         {double(loop.limited_ticks) / ticks, loop.mean_steps, loop.tick_ns, loop.feedback_ns})
      csv += "," + std::to_string(figure);
    csv += "\n";
  }
  benchmark.write_csv("steps", csv);
}

}  // namespace
}  // namespace pathwise::bench

int main(int argc, char** argv) {
  pathwise::bench::Effort effort;
  effort.least_runs = 1;  // A run is two passes, and one of Ipopt's takes seconds.
  effort.seconds_each = 1;
  return pathwise::bench::run(argc, argv, pathwise::bench::run_loops, effort);
}
