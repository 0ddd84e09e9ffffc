// The quadrotor on its tour, with a controller that write_quadrotor.cpp prepared on the desktop.
#include <pathwise/mpc_prepared.hpp>

#include "flight.hpp"
#include "quadrotor_data.hpp"

namespace {

// The goal is the same for all stages.
struct Traits : pathwise::mpc::PreparedTraits {
  static constexpr bool has_stage_references = false;
};

pathwise::mpc::PreparedSolver<quadrotor_data, float, 12, 4, 10, 0, Traits> mpc;

}  // namespace

int main() { fly<float>(mpc, Flight::tour); }
