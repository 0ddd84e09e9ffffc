// Calls a user's model on plain or dual numbers, by its template or by the Jacobians that it has.
#pragma once

#include "pathwise/detail/nmpc/dual_math.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename T, int Size>
using Vector = Eigen::Matrix<T, Size, 1>;

// Variables of the directions from `first` on.
template <typename D, typename Values>
[[nodiscard]] PATHWISE_INLINE auto as_variables(const Values& values, int first) noexcept {
  Vector<D, Values::RowsAtCompileTime> variables;
  PATHWISE_UNROLL
  for (int i = 0; i < Values::RowsAtCompileTime; ++i) variables[i].vary(values[i], first + i);
  return variables;
}

template <typename Scalar, int Directions, int Size>
[[nodiscard]] PATHWISE_INLINE Vector<Scalar, Size> values_of(
    const Vector<Dual<Scalar, Directions>, Size>& duals) noexcept {
  Vector<Scalar, Size> values;
  PATHWISE_UNROLL
  for (int i = 0; i < Size; ++i) values[i] = duals[i].value;
  return values;
}

// Fills a matrix with the derivatives in the directions from `first` on.
template <typename Duals, typename Out>
PATHWISE_INLINE void copy_slopes(const Duals& duals, int first, Out&& out) noexcept {
  for (int j = 0; j < out.cols(); ++j) {
    PATHWISE_UNROLL
    for (int i = 0; i < Duals::RowsAtCompileTime; ++i) out(i, j) = duals[i].slopes[first + j];
  }
}

// The members that a model may have. Each takes the state, the input, and any parameters.
struct CallDynamics {
  template <typename Model, typename... Arguments>
  PATHWISE_INLINE auto operator()(const Model& model, const Arguments&... arguments) const
      -> decltype(model(arguments...)) {
    return model(arguments...);
  }
};
struct CallJacobian {
  template <typename Model, typename... Arguments>
  auto operator()(const Model& model, const Arguments&... arguments) const
      -> decltype(model.jacobian(arguments...)) {
    return model.jacobian(arguments...);
  }
};
struct CallOutput {
  template <typename Model, typename... Arguments>
  PATHWISE_INLINE auto operator()(const Model& model, const Arguments&... arguments) const
      -> decltype(model.output(arguments...)) {
    return model.output(arguments...);
  }
};
struct CallOutputJacobian {
  template <typename Model, typename... Arguments>
  auto operator()(const Model& model, const Arguments&... arguments) const
      -> decltype(model.output_jacobian(arguments...)) {
    return model.output_jacobian(arguments...);
  }
};

// A model with the parameters of one stage.
template <typename Scalar, typename Model, int States, int Inputs, int Outputs, int Parameters>
struct BoundModel {
  template <typename Call>
  static constexpr bool has =
      Parameters > 0
          ? std::is_invocable_v<Call, Model, Vector<Scalar, States>, Vector<Scalar, Inputs>,
                                Vector<Scalar, Parameters>>
          : std::is_invocable_v<Call, Model, Vector<Scalar, States>, Vector<Scalar, Inputs>>;
  static_assert(has<CallDynamics>,
                "pathwise: the model needs a const operator()(x, u) for Eigen vectors of the "
                "solver's sizes, with a third argument if the traits have parameters");
  static constexpr bool has_output = has<CallOutput>;

  template <typename T>
  PATHWISE_INLINE Vector<T, States> operator()(const Vector<T, States>& x,
                                               const Vector<T, Inputs>& u) const noexcept {
    return apply<States, CallDynamics, CallJacobian>(x, u);
  }
  template <typename T>
  [[nodiscard]] PATHWISE_INLINE Vector<T, Outputs> output(
      const Vector<T, States>& x, const Vector<T, Inputs>& u) const noexcept {
    return apply<Outputs, CallOutput, CallOutputJacobian>(x, u);
  }

  const Model& model;
  Vector<Scalar, Parameters> parameters;

 private:
  template <typename Value, typename Call, typename T>
  [[nodiscard]] PATHWISE_INLINE Value call(const Vector<T, States>& x,
                                           const Vector<T, Inputs>& u) const noexcept {
    if constexpr (Parameters > 0) {
      return Call{}(model, x, u, Vector<T, Parameters>(parameters.template cast<T>()));
    } else {
      return Call{}(model, x, u);
    }
  }

  template <int Size, typename Call, typename Jacobian, typename T>
  [[nodiscard]] PATHWISE_INLINE Vector<T, Size> apply(const Vector<T, States>& x,
                                                      const Vector<T, Inputs>& u) const noexcept {
    if constexpr (std::is_same_v<T, Scalar> || !has<Jacobian>) {
      return call<Vector<T, Size>, Call>(x, u);
    } else {
      const auto at_x = values_of(x);
      const auto at_u = values_of(u);
      const auto values = call<Vector<Scalar, Size>, Call>(at_x, at_u);
      const auto jacobian =
          call<Eigen::Matrix<Scalar, Size, States + Inputs>, Jacobian>(at_x, at_u);
      Vector<T, Size> result;
      for (int i = 0; i < Size; ++i) {
        T sum = 0;
        for (int j = 0; j < States; ++j) sum += jacobian(i, j) * x[j];
        for (int j = 0; j < Inputs; ++j) sum += jacobian(i, States + j) * u[j];
        result[i] = sum;
        result[i].value = values[i];
      }
      return result;
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
