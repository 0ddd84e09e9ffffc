// Nonlinear MPC swings a pole up: 4 states, 40 stages, and one Gauss-Newton step a tick.
#include "../../simulate.hpp"
#include "../../swing_up/swing_up.hpp"
#include "frame.hpp"

namespace {

struct Small : pathwise::nmpc::DefaultTraits {
  static constexpr bool has_rate_weight = false, has_stage_weights = false;
  static constexpr bool can_converge = false, has_fallback = false;
  static constexpr int max_active = 22;
};

}  // namespace

int main() {
  static example::SwingUp<float, Small> nmpc;
  frame::set_up([] { example::describe(nmpc, 25.0F); });

  Eigen::Vector4f x(0, 3.14159265F, 0, 0);
  const auto& result = nmpc.result();
  for (int tick = 0; tick < 200; ++tick) {
    frame::tick([&] {
      nmpc.prepare();
      nmpc.feedback(x);
    });
    frame::check(result.has_solution(), "every tick solves its QP");
    frame::answer(result.status, result.input);
    x = example::simulate(example::CartPole<float>(), x, 0.05F, 1, result.input);
    frame::check(tick < 40 || std::abs(x[1]) < 0.05F, "the pole is upright from 2 s on");
  }
}
