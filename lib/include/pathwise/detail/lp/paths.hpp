// The ways to follow the self-dual embedding's central path, each in the shape that `LpDriver`
// runs.
#pragma once

#include "pathwise/detail/interior/kantorovich.hpp"
#include "pathwise/detail/interior/safe_fast.hpp"
#include "pathwise/detail/interior/self_dual/predictor_corrector.hpp"
#include "pathwise/detail/interior/self_dual/published.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Point>
struct PredictorCorrectorPath {
  static constexpr interior::Scaling first_scaling = interior::Scaling::ruiz;
  interior::SelfDualPath<Point>& state;

  void restart(int order) noexcept { state.reset(order, 0); }
  [[nodiscard]] Point& point() noexcept { return state.point; }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    // A centrality corrector costs a solve, and saves a small part of a factorization.
    const int order = system.factorized_order();
    const int correctors = order < 16 ? 0 : std::min(1 + order / 64, 3);
    return interior::PredictorCorrector<Point>(state, correctors).run(system, budget, observer);
  }
};

template <typename Point, typename Kernel, typename Options>
struct PublishedPath {
  static constexpr interior::Scaling first_scaling = interior::Scaling::none;
  interior::SelfDualPath<Point>& state;
  const Kernel& kernel;
  const Options& options;

  void restart(int order) noexcept { state.reset(order, 0); }
  [[nodiscard]] Point& point() noexcept { return state.point; }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    return interior::run_published(state, system, kernel, options, budget, observer);
  }
};

template <typename Point>
struct KantorovichPath {
  static constexpr interior::Scaling first_scaling = interior::Scaling::ruiz;
  interior::Kantorovich<Point>& state;
  const KantorovichOptions<typename Point::Scalar>& options;

  void restart(int order) noexcept {
    state.reset(order, 0);
    state.restart(1, interior::Coupling::skew, options);
  }
  [[nodiscard]] Point& point() noexcept { return state.point(); }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    return state.run(system, budget, observer);
  }
};

template <typename Point>
struct SafeFastPath {
  static constexpr interior::Scaling first_scaling = interior::Scaling::ruiz;
  interior::SafeFast<Point>& state;

  void restart(int order) noexcept { state.reset(order, 0); }
  [[nodiscard]] Point& point() noexcept { return state.point(); }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    return state.run(system, budget, true, observer);
  }
};

// The memory of a method's loop.
template <Method Chosen, typename Point>
using PathState =
    std::conditional_t<Chosen == Method::kantorovich, interior::Kantorovich<Point>,
                       std::conditional_t<Chosen == Method::safe_fast, interior::SafeFast<Point>,
                                          interior::SelfDualPath<Point>>>;

}  // namespace pathwise::PATHWISE_TARGET::detail
