// The definite matrix M = H + E that stands in for H in a proximal step.
#pragma once

#include "pathwise/detail/penalty/convexity.hpp"
#include "pathwise/detail/penalty/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// E is diagonal, and about delta d_j^2.
template <typename Data>
class Regularization {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  PATHWISE_RARE void reset(const Data& data) {
    scale.reset(data);
    added_.reset(data.variables());
  }

  // Factorizes H alone. Returns whether it has no flat direction, and so needs no E.
  template <typename Kkt>
  [[nodiscard]] bool try_without(const Data& data, Kkt& kkt) noexcept {
    delta_ = shift_ = augmentation_ = 0;
    dense::set_zero(added_);
    if (!kkt.factorize(
            data, [](int /*j*/) { return Scalar(0); }, flat_curvature<Scalar>))
      return false;
    kkt.restart(data);
    scale.take_diagonal(data);
    // The trace of the scaled inverse is at least 1 over the least curvature.
    Scalar trace = 0;
    for (int c = 0; c < data.variables(); ++c) {
      trace += dense::sum_of([](auto z, auto d) { return (z * d) * (z * d); }, kkt.basis().col(c),
                             scale.vector());
    }
    return trace * flat_curvature<Scalar> < 1;
  }

  // After the scale is found. Returns whether the problem is convex.
  template <typename Kkt>
  [[nodiscard]] bool convexify(const Data& data, Kkt& kkt) noexcept {
    shift_ = augmentation_ = 0;
    return penalty::is_semidefinite(data, kkt) || (shift_ = find_shift(data, kkt)) > 0 ||
           (augmentation_ = find_augmentation(data, kkt, scale.vector())) > 0;
  }

  // Factorizes with this delta, or with the least more that H's rounding errors need.
  template <typename Kkt>
  [[nodiscard]] bool apply(const Data& data, Kkt& kkt, Scalar delta) noexcept {
    delta_ = delta;
    const VariableVector& d = scale.vector();
    const auto weight = [&](int j) {
      return augmentation_ > 0 ? augmentation_ * equality_weight(data, j, d) : 0;
    };
    for (Scalar fraction = rounding<Scalar>; fraction < 1; fraction *= 8) {
      dense::gather(added_, [&](int j) {
        return dense::max(dense::max(delta, fraction * augmentation_) * d[j] * d[j],
                          fraction * data.hessian()(j, j));
      });
      const auto added = [&](int j) { return added_[j] + shift_ * data.hessian()(j, j); };
      if (!kkt.factorize(data, added, fraction / 2, weight)) continue;
      kkt.restart(data);
      return true;
    }
    return false;
  }

  [[nodiscard]] Scalar delta() const noexcept { return delta_; }
  [[nodiscard]] const VariableVector& added() const noexcept { return added_; }
  // The share of its diagonal that H is taken to have in addition.
  [[nodiscard]] Scalar shift() const noexcept { return shift_; }
  // Whether H is convex only where the equalities hold.
  [[nodiscard]] bool is_augmented() const noexcept { return augmentation_ > 0; }

  // Whether it is what the first try on this H would be.
  [[nodiscard]] bool is_plain() const noexcept {
    return delta_ <= first_proximal_weight<Scalar> && shift_ == 0 && !is_augmented();
  }

  VariableScale<Data> scale;

 private:
  VariableVector added_;  // E
  Scalar delta_ = 0;
  Scalar shift_ = 0;
  Scalar augmentation_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
