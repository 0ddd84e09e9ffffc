// A quadrotor MPC of 12 states, 4 inputs and 10 stages, with limits on the inputs, and soft limits
// on tilt and speed unless OUTPUTS is 0.
#include <pathwise/mpc.hpp>

#include "../../quadrotor/controller.hpp"
#include "flight.hpp"

namespace {

using Scalar = IMAGE_SCALAR;
using Plant = example::Quadrotor<Scalar>;

// The plant is well conditioned, so double does not need the fallback.
struct Traits : pathwise::mpc::DefaultTraits {
  static constexpr bool has_stage_models = false;
  static constexpr bool has_fallback = std::is_same_v<Scalar, float>;
};

template <int Outputs>
void set_up_and_fly(Flight flight) {
  static pathwise::mpc::Solver<Scalar, Plant::states, Plant::inputs, 10, Outputs, Traits> mpc;
  frame::set_up([] {
    example::describe_quadrotor<Scalar>(mpc);
    if constexpr (Outputs > 0) example::limit_tilt_and_speed<Scalar>(mpc);
    frame::check(!mpc.prepare(), "the data is valid");
  });
  fly<Scalar>(mpc, flight);
}

}  // namespace

int main() { set_up_and_fly<OUTPUTS>(Flight::FLIGHT); }
