// Inverse kinematics of an arm: 6 variables, the files' 24 rows, and a new Hessian each tick.
#include "replay.hpp"

namespace {

#include "arm_ur5.hpp"

struct SmallTraits : pathwise::qp::DefaultTraits {
  [[maybe_unused]] static constexpr auto row_storage = pathwise::Storage::borrowed;
  [[maybe_unused]] static constexpr bool has_bounds = false, has_soft_rows = false,
                                         has_fallback = false;
};

pathwise::qp::Solver<float, variables, rows, TRAITS> solver;

}  // namespace

// Only replays and checks: the set-up and the tick are functions of their own, and are counted.
FRAME_TEST_CODE int main() {
  frame::set_up([] { give_rows<TRAITS>(solver, Stored<rows, variables>(row_entries)); });
  for (std::size_t k = 0; k < std::size(ticks); ++k) {
    frame::tick([k] {
      solver.set_hessian(Stored<variables, variables>(hessian_entries[k]));
      ticks[k].set_vectors(solver);
      solver.solve();
    });
    ticks[k].check(solver.result());
  }
}
