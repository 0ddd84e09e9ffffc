// Checks the derivatives of a function for convex.hpp against central differences.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/convex.hpp"

namespace pathwise::PATHWISE_TARGET::convex {

// Each error is relative to the largest entry of that derivative, after the differences' own
// rounding has been taken off. It is infinite where the function is not finite.
template <typename Scalar>
struct DerivativeCheck {
  Scalar gradient_error = 0;
  int gradient_index = -1;  // Where that error is.
  Scalar hessian_error = 0;
  int hessian_row = -1;
  int hessian_column = -1;

  [[nodiscard]] bool passes(Scalar tolerance = detail::by_precision<Scalar>(1e-2,
                                                                            1e-6)) const noexcept {
    return gradient_error <= tolerance && hessian_error <= tolerance;
  }
};

// The steps are cbrt(epsilon) * max(|x_j|, unit). For development: it keeps a Hessian on the
// stack, or on the heap if x has a dynamic size.
template <typename Function, typename Derived, typename Scalar = typename Derived::Scalar>
[[nodiscard]] DerivativeCheck<Scalar> check_derivatives(const Function& function,
                                                        const Eigen::MatrixBase<Derived>& at,
                                                        typename Derived::Scalar unit = 1) {
  constexpr int size = Derived::SizeAtCompileTime;
  constexpr int most = Derived::MaxSizeAtCompileTime;
  using Vector = Eigen::Matrix<Scalar, size, 1, 0, most, 1>;
  const auto n = static_cast<int>(at.size());
  Vector x = at;
  Vector gradient = x;
  Vector ahead = x;
  Vector behind = x;
  Eigen::Matrix<Scalar, size, size, 0, most, most> hessian;
  hessian.setZero(n, n);
  const auto evaluate = [&](Vector& out) -> Scalar {
    return function.value(Point<Scalar>(x.data(), n), Gradient<Scalar>(out.setZero().data(), n));
  };
  evaluate(gradient);
  function.hessian(Point<Scalar>(x.data(), n), Hessian<Scalar>(hessian.data(), n, n, n));

  const auto error = [](Scalar claimed, Scalar high, Scalar low, Scalar width, Scalar scale) {
    const Scalar difference = (high - low) / width;
    const Scalar noise = 8 * detail::epsilon<Scalar> * (std::abs(high) + std::abs(low)) / width;
    const Scalar excess = std::abs(claimed - difference) - noise;
    if (!std::isfinite(excess)) return detail::infinity<Scalar>;
    return excess > 0 ? excess / std::max(scale, std::abs(difference)) : Scalar(0);
  };
  const Scalar steepest = gradient.template lpNorm<Eigen::Infinity>();
  const Scalar stiffest = hessian.template lpNorm<Eigen::Infinity>();
  DerivativeCheck<Scalar> check;
  for (int j = 0; j < n; ++j) {
    const Scalar middle = x[j];
    const Scalar step = std::cbrt(detail::epsilon<Scalar>) * std::max(std::abs(middle), unit);
    x[j] = middle + step;
    const Scalar high = evaluate(ahead);
    x[j] = middle - step;
    const Scalar low = evaluate(behind);
    const Scalar width = (middle + step) - x[j];
    x[j] = middle;
    // At a minimum the gradient is no scale for itself, so its change over a short way is added.
    const Scalar scale = steepest + std::sqrt(step * std::max(std::abs(middle), unit)) * stiffest;
    if (const Scalar e = error(gradient[j], high, low, width, scale); e > check.gradient_error) {
      check.gradient_error = e;
      check.gradient_index = j;
    }
    for (int i = j; i < n; ++i) {
      if (const Scalar e = error(hessian(i, j), ahead[i], behind[i], width, stiffest);
          e > check.hessian_error) {
        check.hessian_error = e;
        check.hessian_row = i;
        check.hessian_column = j;
      }
    }
  }
  return check;
}

}  // namespace pathwise::PATHWISE_TARGET::convex

#include "pathwise/detail/restore_macros.hpp"
