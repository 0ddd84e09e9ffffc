// The constants of Potra's analysis, and the number of iterations that follows from them.
#pragma once

#include "pathwise/detail/constant_math.hpp"
#include "pathwise/kantorovich.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// How the two halves of a direction (u, v) meet: u'v >= 0, or u'v = 0 as in an LP.
enum class Coupling : std::uint8_t { monotone, skew };

template <typename Scalar>
[[nodiscard]] constexpr InputError check_kantorovich(
    const KantorovichOptions<Scalar>& options) noexcept {
  if (!(options.epsilon > 0 && 1 > options.epsilon))
    return {"kantorovich.epsilon", Fault::out_of_range};
  if (options.kappa1 == 0 && options.kappa2 == 0) return {};
  if (!(options.kappa2 > 0 && 2 * options.kappa2 < 1))
    return {"kantorovich.kappa2", Fault::out_of_range};
  if (!(options.kappa1 > 0 && options.kappa1 < options.kappa2))
    return {"kantorovich.kappa1", Fault::out_of_range};
  return {};
}

template <typename Scalar>
class Neighbourhood {
 public:
  constexpr Neighbourhood() noexcept = default;

  // The analysis needs two pairs or more.
  constexpr Neighbourhood(int pairs, Coupling coupling,
                          const KantorovichOptions<Scalar>& options) noexcept
      : n_(Scalar(pairs < 2 ? 2 : pairs)),
        varsigma_(coupling == Coupling::skew ? 1 : root_two),
        kappa1_(options.kappa1),
        kappa2_(options.kappa2),
        is_wide_(options.kappa2 == 0) {
    if (!is_wide_) return;
    // Not in the paper. A step leaves xy - tau = uv, and |uv| <= kappa2^2 mu / 2. Corollary 4.4
    // bounds mu, so that |xy - tau| <= d tau, and Lemma 4.7 turns that into kappa <= d / (1 - d).
    kappa2_ = Scalar(0.49);
    const Scalar d = kappa2_ * kappa2_ / (2 * (1 - varsigma_ * kappa2_ / constant::sqrt(n_)));
    kappa1_ = d / (1 - d);
  }

  [[nodiscard]] constexpr Scalar kappa1() const noexcept { return kappa1_; }
  [[nodiscard]] constexpr Scalar kappa2() const noexcept { return kappa2_; }

  // Every iteration cuts the target by at least this share.
  [[nodiscard]] constexpr Scalar least_cut() const noexcept { return least_cut(n_); }

  // (5.9): the cut is at least chi / sqrt(n), for every n.
  [[nodiscard]] constexpr Scalar chi() const noexcept { return root_two * least_cut(2); }

  // From a target of 1 until the sum of the products is at most epsilon.
  [[nodiscard]] constexpr int iteration_bound(Scalar epsilon) const noexcept {
    const Scalar first_gap = n_ / (1 - varsigma_ * kappa1_ / constant::sqrt(n_));
    const Scalar cut = least_cut();
    return constant::count_up((constant::log(first_gap) - constant::log(epsilon)) /
                              constant::log_of_ratio(cut / (2 - cut)));
  }

  // (5.10) and (5.11): the steps that bring a point from kappa2 to kappa1.
  [[nodiscard]] constexpr int newton_steps(bool simplified) const noexcept {
    if (is_wide_) return 1;
    using constant::log;
    const Scalar r = constant::sqrt(1 - 2 * kappa2_);
    const Scalar lambda = kappa2_ / (1 - kappa2_ + r);
    const Scalar zeta = (1 - varsigma_ * kappa2_ / root_two) * (1 - lambda * lambda) * kappa1_ /
                        (2 * root_two * r * (constant::sqrt(psi(kappa2_)) + 1 - r) * (1 + kappa1_));
    return constant::count_up(simplified ? 1 + log(zeta / (lambda * lambda)) / log(1 - r)
                                         : log(log(zeta) / log(lambda)) / log(Scalar(2)));
  }

 private:
  static constexpr Scalar root_two = constant::sqrt(Scalar(2));

  [[nodiscard]] constexpr Scalar psi(Scalar kappa) const noexcept {
    const Scalar eta = kappa * kappa / (varsigma_ == 1 ? 2 : 1 - kappa * kappa);
    return 1 + eta + constant::sqrt(2 * eta + eta * eta);
  }

  [[nodiscard]] constexpr Scalar least_cut(Scalar n) const noexcept {
    const Scalar reach = varsigma_ * kappa1_;
    return (kappa2_ - kappa1_) / constant::sqrt(psi(kappa1_) * (reach * reach + n));
  }

  Scalar n_ = 0;
  Scalar varsigma_ = 0;
  Scalar kappa1_ = 0;
  Scalar kappa2_ = 0;
  bool is_wide_ = false;
};

// The most iterations of one run on this many pairs; 0 for options that a solve would refuse.
template <typename Scalar>
[[nodiscard]] constexpr int kantorovich_bound(int pairs, Coupling coupling,
                                              const KantorovichOptions<Scalar>& options) noexcept {
  if (check_kantorovich(options)) return 0;
  return Neighbourhood<Scalar>(pairs, coupling, options).iteration_bound(options.epsilon);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
