// Finds how finely the caller's own functions resolve x. A formula such as exp(x) - 1 is rounded as
// if x were 1, however small x is, and says nothing of it. But it shows: over a step that short,
// the function does not do what its derivatives promise.
#pragma once

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

enum class Response : std::uint8_t {
  faithful,
  noisy,
  too_short,  // To show beside the rounding of the gradient's own terms.
  too_long,   // The derivatives change over it, so no miss need be rounding.
};

// Moves x a few roundings of its size from `home`, where the curve must be evaluated.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Response probe(Curve<Data>& curve, const typename Data::Vector& home) noexcept {
  Model<Data>& model = curve.model;
  auto& step = curve.correction.x;
  dense::set_zero(step);
  // Each sign adds to the curvature along the step, and unequal entries seldom cancel in a slope.
  for (int j = 0; j < step.size(); ++j) {
    const Scalar length = most_noise<Scalar> * Scalar(16 + 3 * (j % 5)) * model.sizes()[j];
    model.x()[j] += std::copysign(length, dense::dot(model.hessian().col(j), step));
    step[j] = model.x()[j] - home[j];
  }
  const auto curvature = [&] {
    dense::multiply(curve.tangent.x, model.hessian(), step);
    return dense::dot(curve.tangent.x, step);
  };
  curve.balance.measure(model, 1, curve.y);
  const Scalar noise =
      curve.balance.allowance_along(step, {evaluation_error<Scalar>, most_noise<Scalar>});
  const Scalar promised = curvature();
  const Scalar slope = dense::dot(curve.balance.residual(), step);
  auto& values = curve.value_corrections;
  auto& rates = curve.value_rates;
  model.differentiate(rates, step);
  for (int j = model.first_nonlinear(); j < model.size(); ++j) values[j] = model.value(j);
  if (model.evaluate() >= 0) return Response::too_long;

  // A convex function rises by no less than its slope here says, and no more than that there. One
  // that is far from its limit has no say.
  for (int j = model.first_nonlinear(); j < model.size(); ++j) {
    const Scalar rise = model.value(j) - values[j];
    const Scalar most_rise = dense::dot(model.normal(j), step);
    const Scalar allowed = std::max(model.allowance(j, {0, most_noise<Scalar>}),
                                    std::sqrt(epsilon<Scalar>) * std::abs(values[j]));
    if (most_rise - rates[j] > allowed) return Response::too_long;
    if (std::max(rates[j] - rise, rise - most_rise) > allowed) return Response::noisy;
  }
  model.combine_hessians(1, curve.y);
  curve.balance.measure(model, 1, curve.y);
  if (!(std::abs(curvature() - promised) <= noise)) return Response::too_long;
  const Scalar change = dense::dot(curve.balance.residual(), step) - slope;
  if (std::abs(change - promised) > noise) return Response::noisy;
  return promised > 2 * noise ? Response::faithful : Response::too_short;
}

// Gives x the least sizes that the functions resolve here, and returns whether they have grown. A
// miss is noise only if a longer step has none: a wrong derivative misses at every length. The
// curve must be evaluated, and is spoilt but for x and y.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] PATHWISE_RARE bool fit_sizes_to_noise(Curve<Data>& curve) noexcept {
  constexpr Scalar growth = 4;
  Model<Data>& model = curve.model;
  auto& home = curve.scratch;
  dense::copy(home, model.x());
  const Scalar before = model.least_extent();
  const Scalar unit = dense::max_abs(model.scales());  // Gives every variable a size of 1 or more.
  Scalar needed = 0;
  bool was_noisy = false;
  const Scalar first = std::max(model.length(home), unit * epsilon<Scalar> * epsilon<Scalar>);
  const Scalar last = std::max(first / std::sqrt(epsilon<Scalar>), unit);
  for (Scalar extent = first; extent < last / (was_noisy ? epsilon<Scalar> : 1 / growth);
       extent *= growth) {
    model.set_least_extent(extent);
    const Response response = probe(curve, home);
    dense::copy(model.x(), home);
    if (response == Response::too_long) break;
    if (std::exchange(was_noisy, response == Response::noisy) && !was_noisy) needed = extent;
    if (response == Response::faithful || !curve.evaluate()) break;
  }
  model.set_least_extent(needed);
  return needed > before;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
