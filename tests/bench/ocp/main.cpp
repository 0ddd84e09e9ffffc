// Whole MPC ticks with a new model for every stage, beside fatrop.
#include <cstdio>
#include <sstream>

#include "harness/benchmark.hpp"
#include "ocp/loops.hpp"

namespace pathwise::bench {
namespace {

template <int States, int Inputs, int Horizon, int Outputs, bool HasRateLimits = false>
void note_memory(std::ostream& table, const std::string& name) {
  const auto bytes = [](auto has_stage_models) {
    using Traits = LoopTraits<HasRateLimits, decltype(has_stage_models)::value>;
    return sizeof(mpc::Solver<double, States, Inputs, Horizon, Outputs, Traits>);
  };
  table << name << ',' << bytes(std::true_type{}) << ',' << bytes(std::false_type{}) << '\n';
}

template <int States, int Inputs, int Horizon, int Outputs, bool HasRateLimits = false,
          typename Make>
void measure(Benchmark& benchmark, std::ostream& memory, const std::string& name, Make make) {
  if (!benchmark.wants(name)) return;
  const StagedLoop loop = make();
  std::vector<Contender> contenders{
      our_contender<States, Inputs, Horizon, Outputs, HasRateLimits>(loop)};
#ifdef PATHWISE_HAS_FATROP
  contenders.push_back(fatrop_contender(loop));
#endif
  benchmark.measure(name, static_cast<int>(loop.ticks.size()), contenders);
  note_memory<States, Inputs, Horizon, Outputs, HasRateLimits>(memory, name);
}

// The longest horizon is only for the growth, and its dense answers are slow to find.
void measure_growth(const Benchmark& benchmark) {
  if (!benchmark.wants("growth")) return;
  constexpr int ticks = 17;
  std::ostringstream table;
  table << "horizon,mean_ns,worst_ns,max_error,bytes\n";
  const auto add = [&](auto horizon) {
    constexpr int length = decltype(horizon)::value;
    const StagedLoop loop = masses_loop(length, ticks);
    for (const Measurement& row :
         benchmark.time(loop.name, ticks, {our_contender<12, 3, length, 6, false>(loop)})) {
      table << length << ',' << std::llround(row.mean_ns) << ',' << std::llround(row.worst_ns)
            << ',' << row.max_error << ',' << sizeof(mpc::Solver<double, 12, 3, length, 6>) << '\n';
    }
  };
  add(std::integral_constant<int, 20>{});
  add(std::integral_constant<int, 200>{});
  std::printf("\nThe masses, as the horizon grows:\n%s", table.str().c_str());
  benchmark.write_csv("growth", table.str());
}

}  // namespace
}  // namespace pathwise::bench

int main(int argc, char** argv) {
  using namespace pathwise::bench;
  return run(argc, argv, [](Benchmark& benchmark) {
    std::ostringstream memory;
    memory << "workload,bytes,bytes_with_one_model\n";
    measure<3, 2, 40, 1, true>(benchmark, memory, "vehicle", vehicle_loop);
    measure<12, 12, 10, 16>(benchmark, memory, "trot", trot_loop);
    measure<12, 3, 20, 6>(benchmark, memory, "masses-horizon20",
                          [] { return masses_loop(20, 100); });
    measure<12, 3, 100, 6>(benchmark, memory, "masses-horizon100",
                           [] { return masses_loop(100, 50); });
    std::printf("\nMemory:\n%s", memory.str().c_str());
    benchmark.write_csv("memory", memory.str());
    measure_growth(benchmark);
  });
}
