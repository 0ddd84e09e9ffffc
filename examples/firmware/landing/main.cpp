// Four landings with the least fuel: 6 states, 20 stages, and a thrust cone and a glide cone at
// each.
#include "../../landing/landing.hpp"
#include "frame.hpp"

int main() {
  using Landing = example::Landing<double>;
  static Landing::Solver ocp;
  frame::set_up([] {
    Landing::describe(ocp);
    ocp.prepare();
  });

  const auto& result = ocp.result();
  for (int which = 0; which < Landing::cases; ++which) {
    frame::tick([&] {
      ocp.set_first_state(Landing::start(which));
      ocp.solve();
    });
    frame::check(result.has_solution(), "every landing is optimal");
    frame::check(std::abs(result.objective - Landing::least_fuel[which]) < 1e-5,
                 "it takes the least fuel");
    frame::answer(result.status, result.inputs.col(0));
  }
}
