// Functions that are the caller's own code.
#pragma once

#include "pathwise/detail/input/mistakes.hpp"
#include "pathwise/detail/smooth/functions.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar>
using PointView = Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, 1>>;
template <typename Scalar>
using GradientView = Eigen::Map<Eigen::Matrix<Scalar, Eigen::Dynamic, 1>>;
template <typename Scalar>
using HessianView =
    Eigen::Map<Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>, 0,
               Eigen::OuterStride<>>;

template <typename Scalar, typename Function, typename = void>
inline constexpr bool is_function = false;
template <typename Scalar, typename Function>
inline constexpr bool is_function<
    Scalar, Function,
    std::void_t<decltype(Scalar(std::declval<const Function&>().value(
                    std::declval<PointView<Scalar>&>(), std::declval<GradientView<Scalar>&>()))),
                decltype(std::declval<const Function&>().hessian(
                    std::declval<PointView<Scalar>&>(), std::declval<HessianView<Scalar>&>()))>> =
    true;

// As those of mistakes.hpp.
template <typename Scalar, typename Argument>
constexpr bool may_borrow_function() noexcept {
  constexpr bool has_members = is_function<Scalar, std::decay_t<Argument>>;
  static_assert(
      has_members,
      "pathwise: a function needs const members value(x, gradient) and hessian(x, hessian)");
  return has_members && outlives_call<Argument>();
}

template <typename Scalar, int Variables, int Nonlinear>
class BorrowedFunctions final : public SmoothFunctions<Scalar, Variables> {
  using Base = SmoothFunctions<Scalar, Variables>;
  using typename Base::Column;
  using typename Base::Square;
  using typename Base::Vector;

 public:
  void reset(int variables, int nonlinear) {
    count_ = 1 + nonlinear;
    references_.reset(static_cast<std::size_t>(count_));
    hessian_.reset(variables, variables);
  }

  template <typename Function>
  void borrow(int function, const Function& object) noexcept {
    // NOLINTBEGIN(performance-unnecessary-value-param): a view is a pointer and a size.
    references_[function] = {
        &object,
        [](const void* self, PointView<Scalar> x, GradientView<Scalar> gradient) -> Scalar {
          return static_cast<const Function*>(self)->value(x, gradient);
        },
        [](const void* self, PointView<Scalar> x, HessianView<Scalar> hessian) {
          static_cast<const Function*>(self)->hessian(x, hessian);
        }};
    // NOLINTEND(performance-unnecessary-value-param)
  }

  template <typename Test>
  [[nodiscard]] InputError validate(Test /*is_convex*/) const noexcept {
    for (int f = 0; f < count_; ++f) {
      if (references_[f].object == nullptr) return function_error(f, Fault::not_set);
    }
    return {};
  }

  [[nodiscard]] Family family() const noexcept override { return Family::opaque; }

  FunctionValue<Scalar> evaluate(int function, const Vector& x, Column gradient) noexcept override {
    const Reference& reference = references_[function];
    dense::set_zero(gradient);
    return {reference.value(reference.object, {x.data(), x.size()}, {gradient.data(), x.size()})};
  }

  void add_hessian(int function, Scalar weight, const Vector& x, Square& sum) noexcept override {
    const Reference& reference = references_[function];
    for (int j = 0; j < x.size(); ++j) dense::set_zero(hessian_.col(j));
    reference.hessian(reference.object, {x.data(), x.size()}, hessian_.eigen());
    for (int j = 0; j < x.size(); ++j) {
      for (int i = 0; i < j; ++i) hessian_(i, j) = hessian_(j, i);
    }
    for (int j = 0; j < x.size(); ++j) dense::add_scaled(sum.col(j), weight, hessian_.col(j));
  }

 private:
  struct Reference {
    const void* object = nullptr;
    Scalar (*value)(const void*, PointView<Scalar>, GradientView<Scalar>) = nullptr;
    void (*hessian)(const void*, PointView<Scalar>, HessianView<Scalar>) = nullptr;
  };

  int count_ = 0;
  dense::Array<Reference, sum_kind(Nonlinear, 1)> references_;
  Square hessian_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
