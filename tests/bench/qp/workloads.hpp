// The eight recorded control sequences, the three generated loops and the four whole-body QPs.
#pragma once

#include <functional>

#include "harness/benchmark.hpp"
#include "qp/workload.hpp"

namespace pathwise::bench {

// Visits those that the arguments select. The recorded ones are skipped without the public data.
void for_each_workload(const Benchmark& benchmark,
                       const std::function<void(const Workload&)>& visit);

}  // namespace pathwise::bench
