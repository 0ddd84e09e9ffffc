// Runs one of the central-path loops on a scaled mixed LCP.
#pragma once

#include "pathwise/detail/interior/kantorovich.hpp"
#include "pathwise/detail/interior/safe_fast.hpp"
#include "pathwise/detail/lcp/newton_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename Problem, int LuKind, bool IsKantorovich>
class CentralPath {
  using System = lcp::System<Problem, LuKind, IsKantorovich>;
  using Point = typename System::Point;
  using Lu = typename System::Lu;

 public:
  using Scalar = typename Problem::Scalar;

  void reset(int pairs, int free) {
    loop_.reset(pairs + IsKantorovich, free);
    memory_.reset(pairs + free);
  }

  // Each attempt starts a hundred times farther out than the one before.
  template <typename Options>
  void restart(const Problem& problem, Lu& lu, int attempt, const Options& options) noexcept {
    Scalar x_size = 10;
    for (int earlier = 0; earlier < attempt; ++earlier) x_size *= 100;
    Scalar y_size = x_size;
    if constexpr (IsKantorovich) {
      loop_.restart(x_size * y_size, interior::Coupling::monotone, options.kantorovich);
    } else {
      loop_.reset(problem.pairs, problem.free());
      dense::set_zero(memory_.x);
      dense::fill(memory_.x.head(problem.pairs), x_size);
      dense::multiply(memory_.w, problem.matrix, memory_.x);
      y_size = std::max(x_size / 10, dense::max_abs(memory_.w));
    }
    System(problem, lu, memory_).start(loop_.point(), x_size, y_size);
    memory_.tolerance = interior::crossover_gap<Scalar>;
  }

  template <typename Options, typename Observer>
  [[nodiscard]] Outcome run(const Problem& problem, Lu& lu, Budget& budget,
                            [[maybe_unused]] const Options& options, Observer&& observer) {
    System system(problem, lu, memory_);
    if constexpr (IsKantorovich) {
      return loop_.run(system, budget, observer);
    } else {
      return loop_.run(system, budget, options.corrector, observer);
    }
  }

  // For a point whose active set was still unclear. False once rounding allows no more.
  [[nodiscard]] bool tighten() noexcept {
    memory_.tolerance /= 100;
    return memory_.tolerance > epsilon<Scalar> / 100;
  }

  // After a run.
  [[nodiscard]] const typename Problem::Vector& x() const noexcept { return memory_.x; }
  [[nodiscard]] bool is_active(int i) const noexcept {
    return loop_.point().x[i] > loop_.point().y[i];
  }

 private:
  std::conditional_t<IsKantorovich, interior::Kantorovich<Point>, interior::SafeFast<Point>> loop_;
  typename System::Memory memory_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
