// Predictive control of walking: 16 variables, 16 two-sided rows, constant matrices. Each tick
// starts from the last one's limits, a stage earlier.
#include "replay.hpp"

namespace {

#include "lipmwalk.hpp"

struct SmallTraits : pathwise::qp::DefaultTraits {
  [[maybe_unused]] static constexpr auto hessian_storage = pathwise::Storage::borrowed;
  [[maybe_unused]] static constexpr auto row_storage = pathwise::Storage::borrowed;
  [[maybe_unused]] static constexpr bool has_bounds = false, has_soft_rows = false,
                                         has_fallback = false, has_refinement = false;
  [[maybe_unused]] static constexpr int max_active = 4;      // The walk never rests on more limits.
  [[maybe_unused]] static constexpr int cached_columns = 9;  // Room for a triangle of all 16.
};

// Trades time for RAM.
struct SmallCacheTraits : SmallTraits {
  [[maybe_unused]] static constexpr int cached_columns = 5;
};

pathwise::qp::Solver<float, variables, rows, TRAITS> solver;

}  // namespace

// Only replays and checks: the set-up and the tick are functions of their own, and are counted.
FRAME_TEST_CODE int main() {
  frame::set_up([] {
    give_hessian<TRAITS>(solver, Stored<variables, variables>(hessian_entries));
    give_rows<TRAITS>(solver, Stored<rows, variables>(row_entries));
    solver.prepare();
  });
  for (const auto& tick : ticks) {
    frame::tick([&] {
      tick.set_vectors(solver);
      solver.shift(1, 1);
      solver.solve();
    });
    tick.check(solver.result());
  }
}
