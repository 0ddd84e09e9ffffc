// The algorithm of El Ghami and Steihaug's Figure 1, with two changes. v is computed again after
// each cut of mu, without which no step is ever taken. And since N mu < epsilon does not bound the
// error in the LP, the cuts go on after that until the answer passes its check.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/interior/kernel_step.hpp"
#include "pathwise/lp_kernel.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Kernel, typename Options>
struct Published {
  using Scalar = decltype(Options::tau);

  const Kernel& kernel;
  const Options& options;

  [[nodiscard]] InputError check() const noexcept {
    if (const InputError error = options.check()) return error;
    if constexpr (std::is_same_v<Kernel, pathwise::lp::Kernel<Scalar>>) {
      if (const InputError error = kernel.check()) return error;
    }
    // What can be seen of a kernel from three points.
    const Scalar zero = std::sqrt(epsilon<Scalar>);
    const bool has_minimum_at_one = std::abs(kernel.value(Scalar(1))) <= zero &&
                                    std::abs(kernel.slope(Scalar(1))) <= zero &&
                                    kernel.slope(Scalar(0.5)) < 0 && kernel.slope(Scalar(2)) > 0;
    return has_minimum_at_one ? InputError{} : InputError{"kernel", Fault::out_of_range};
  }

  // The cuts that divide mu by e. A small theta and tau can take a step for each.
  [[nodiscard]] int steps_for_cuts() const noexcept {
    return static_cast<int>(std::min(1 / options.theta, Scalar(1e4)));
  }
  [[nodiscard]] int iteration_limit() const noexcept { return 1000 + 100 * steps_for_cuts(); }

  template <typename Point, typename System, typename Observer>
  [[nodiscard]] Outcome run(KernelPath<Point>& path, System& system, Budget& budget,
                            Observer&& observer) const {
    constexpr LineSearch<Scalar> exact{30, kernel_reach<Scalar>};
    constexpr int most_cuts_per_step = 1000;
    Scalar& mu = path.target;
    const Scalar last_mu = options.epsilon / Scalar(path.at.pairs());
    const auto is_centred = [&] { return barrier(path.at, kernel, mu) <= options.tau; };
    for (;;) {
      const bool passes = system.measure(path.at);
      for (int cuts = 0; cuts < most_cuts_per_step && is_centred(); ++cuts) {
        if (passes && mu < last_mu) return Outcome::finished;
        mu *= 1 - options.theta;
      }
      const bool is_past_end = mu < last_mu * (1 - options.theta);
      if (passes && is_past_end) return Outcome::finished;
      // Past the paper's end, slow progress means that rounding has taken over.
      if (path.has_stalled((is_past_end ? 12 : 60) + steps_for_cuts())) return Outcome::blocked;
      if (!budget.spend()) return Outcome::interrupted;
      if (!system.factorize(path.at)) return Outcome::lost;
      const Scalar length = find_kernel_step(path, system, kernel, mu, exact);
      if (!path.move(length)) return Outcome::lost;
      observer(Step<Scalar>{path.at.mean_product(), length});
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
