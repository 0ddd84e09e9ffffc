// Must not compile. A comment starts the one error that its line gives.
#include "cart_data.hpp"
#include "pathwise/mpc_prepared.hpp"

using pathwise::mpc::PreparedSolver;

struct newer_data {
  static constexpr int format_version = 2;
};
struct without_rates : cart_data {
  static constexpr bool has_rate_limits = false;
};
struct with_preview : cart_data {
  static constexpr float disturbance[6][2] = {{1}};
};
struct NoPreview : pathwise::mpc::PreparedTraits {
  static constexpr bool has_stage_references = false;
};

template <typename Solver, typename State>
void use(const State& state) {
  Solver mpc;
  mpc.set_state_reference(state);
  mpc.set_input_limits(-1, 1);
  mpc.solve(state);
}

void mistakes(const Eigen::Vector2f& x, const Eigen::Vector2d& wide) {
  // clang-format off
  use<PreparedSolver<cart_data, double, 2, 1, 6, 1>>(wide);  // error: the prepared data is for another scalar
  use<PreparedSolver<cart_data, float, 2, 1, 7, 1>>(x);  // error: the prepared data is for other sizes
  use<PreparedSolver<newer_data, float, 2, 1, 6, 1>>(x);  // error: the prepared data has a newer format
  use<PreparedSolver<int, float, 2, 1, 6, 1>>(x);  // error: the first argument must be a struct
  PreparedSolver<with_preview, float, 2, 1, 6, 1, NoPreview> ahead;  // error: the prepared data differs by stage
  PreparedSolver<without_rates, float, 2, 1, 6, 1> mpc;
  mpc.set_rate_limits(-1, 1);  // error: the prepared data has no rate limits
  mpc.set_input_weight(1);  // error: a prepared solver has no set_input_weight
  // clang-format on
}
