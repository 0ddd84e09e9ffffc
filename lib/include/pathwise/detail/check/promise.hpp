// What `optimal` promises. docs/reliability.md has it in words.
#pragma once

#include "pathwise/detail/dense/packet.hpp"
#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// The accuracy follows the tolerance in proportion, down to what a stored x can have.
template <typename Scalar>
[[nodiscard]] PATHWISE_INLINE Scalar accuracy_for(Scalar tolerance,
                                                  Scalar default_tolerance) noexcept {
  return dense::max(tolerance * (default_accuracy<Scalar> / default_tolerance), rounding<Scalar>);
}

// What an error in x is relative to. Near 0 that is a share of the widest finite range of the
// bounds, which is 0 if there is none, or of the unconstrained step.
template <typename Scalar>
[[nodiscard]] Scalar size_of_point(Scalar largest_entry, Scalar widest_range,
                                   Scalar unconstrained_step) noexcept {
  const Scalar floor = widest_range > 0 ? dense::min(unconstrained_step, widest_range) / 10
                                        : epsilon<Scalar> * unconstrained_step;
  return dense::max(dense::max(floor, least_size<Scalar>), largest_entry);
}

// How far a hard row may be off its limit, given a'x and |a|'|x|.
template <typename P, typename Scalar>
[[nodiscard]] PATHWISE_INLINE P allowed_violation(P value, P terms, Scalar tolerance) noexcept {
  return dense::max(tolerance, 10 * data_rounding<Scalar>) * (dense::abs(value) + terms / 10);
}

// Follows iterative refinement. Each correction is the error before it, as far as the factors can
// be trusted, and corrections that shrink show that they can.
template <typename Scalar>
class Refinement {
 public:
  // Before the first correction. The solve itself was one of the whole size of x.
  void restart() noexcept { *this = {}; }

  // Takes a correction's largest entry, relative to the size of x.
  void record(Scalar correction) noexcept {
    is_shrinking_ = correction <= error_ / 2;
    error_ = correction;
  }

  // The same for a step that was not meant to find the error, and so cannot lower the estimate.
  void add(Scalar step) noexcept { error_ += step; }

  [[nodiscard]] bool is_shrinking() const noexcept { return is_shrinking_; }

  // Whether another correction may do better.
  [[nodiscard]] bool is_gaining() const noexcept {
    return is_shrinking_ && error_ > epsilon<Scalar>;
  }

  // Corrections that halve add up to twice the first. Those that have stalled at the noise of the
  // factors get a wide margin.
  [[nodiscard]] bool has_reached(Scalar accuracy) const noexcept {
    return error_ <= dense::max(accuracy / (is_shrinking_ ? 2 : 32), 2 * epsilon<Scalar>);
  }

  // The estimate that a result reports. Storing x costs a rounding in any case.
  [[nodiscard]] Scalar error() const noexcept { return dense::max(epsilon<Scalar>, error_); }

 private:
  Scalar error_ = 1;
  bool is_shrinking_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
