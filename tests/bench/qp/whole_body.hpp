// Whole-body QPs, whose H, A and equalities are new on each tick.
#pragma once

#include "qp/workload.hpp"

namespace pathwise::bench {

// With a singular H, the accelerations that the tasks and the contacts decide have no weight of
// their own. The minimizer is still unique.
Workload quadruped_workload(const std::string& name, bool is_singular);
Workload humanoid_workload(const std::string& name, bool is_singular);

}  // namespace pathwise::bench
