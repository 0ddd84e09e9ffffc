// The functions of a QCQP: 1/2 x'Px + q'x.
#pragma once

#include "pathwise/detail/smooth/functions.hpp"
#include "pathwise/detail/smooth/square_stack.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar, int Variables, int Nonlinear>
class Quadratics final : public SmoothFunctions<Scalar, Variables> {
  using Base = SmoothFunctions<Scalar, Variables>;
  using typename Base::Column;
  using typename Base::Square;
  using typename Base::Vector;
  static constexpr int count_kind = sum_kind(Nonlinear, 1);

 public:
  void reset(int variables, int nonlinear) {
    hessians_.reset(variables, 1 + nonlinear);
    gradients_.reset(variables, 1 + nonlinear);
  }

  [[nodiscard]] SquareStack<Scalar, Variables, count_kind>& hessians() noexcept {
    return hessians_;
  }
  [[nodiscard]] Column linear_part(int function) noexcept { return gradients_.col(function); }

  template <typename Test>
  [[nodiscard]] InputError validate(Test is_convex) noexcept {
    for (int f = 0; f < gradients_.cols(); ++f) {
      const bool is_objective = f == objective_function;
      const Fault fault = hessians_.validate(f, [&] { return is_convex(f); });
      if (fault != Fault::none)
        return {is_objective ? "hessian" : "constraint_hessian", fault, f - 1};
      if (dense::all_finite(gradients_.col(f))) continue;
      const InputError error =
          find_non_finite("gradient", gradients_.rows(), [&](int j) { return gradients_(j, f); });
      return is_objective ? error
                          : InputError{"constraint_gradient", error.fault, f - 1, error.index};
    }
    return {};
  }

  static constexpr bool may_be_opaque = false;
  [[nodiscard]] Family family() const noexcept override { return Family::quadratic; }

  FunctionValue<Scalar> evaluate(int function, const Vector& x, Column gradient) noexcept override {
    const auto q = gradients_.col(function);
    if (hessians_.is_zero(function)) {
      dense::set_zero(gradient);
    } else {
      dense::multiply(gradient, hessians_[function], x);
    }
    const auto term = [](auto v, auto px, auto linear) { return v * (Scalar(0.5) * px + linear); };
    const auto size = [](auto v, auto p, auto linear) {
      return p * v * v + dense::abs(v * linear);
    };
    const Scalar value = dense::sum_of(term, x, gradient, q);
    dense::add_scaled(gradient, Scalar(1), q);
    return {value, dense::sum_of(size, x, hessians_.diagonal(function), q)};
  }

  void add_hessian(int function, Scalar weight, const Vector& /*x*/,
                   Square& sum) noexcept override {
    hessians_.add_to(sum, weight, function);
  }

  [[nodiscard]] bool final_gradient(int function, const Vector& /*ray*/,
                                    Column gradient) const noexcept override {
    dense::copy(gradient, gradients_.col(function));
    return true;
  }

  void profile(int function, bool curved, Column sizes) const noexcept override {
    for (int j = 0; j < sizes.size(); ++j) {
      sizes[j] = curved ? std::sqrt(hessians_.diagonal(function)[j]) : gradients_(j, function);
    }
  }

 private:
  SquareStack<Scalar, Variables, count_kind> hessians_;
  dense::Matrix<Scalar, Variables, count_kind> gradients_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
