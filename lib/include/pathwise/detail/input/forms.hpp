// The short forms of a setter's argument, as Eigen expressions that have every entry.
#pragma once

#include <Eigen/Core>
#include <type_traits>

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// A vector's `asDiagonal()`, as an expression that has every entry.
template <typename Derived>
[[nodiscard]] auto as_matrix(const Eigen::DiagonalBase<Derived>& matrix) noexcept {
  using Scalar = typename Derived::Scalar;
  constexpr int size = Eigen::DiagonalBase<Derived>::RowsAtCompileTime;
  const auto entry = [&matrix](Eigen::Index i, Eigen::Index j) {
    return i == j ? matrix.diagonal()(i) : Scalar(0);
  };
  return Eigen::Matrix<Scalar, size, size>::NullaryExpr(matrix.rows(), matrix.cols(), entry);
}

template <typename Derived>
[[nodiscard]] const Derived& as_matrix(const Eigen::MatrixBase<Derived>& matrix) noexcept {
  return matrix.derived();
}

// A vector as it is, or a number for all its entries.
template <typename Scalar, typename Argument>
[[nodiscard]] decltype(auto) as_vector(const Argument& argument,
                                       [[maybe_unused]] int size) noexcept {
  if constexpr (std::is_arithmetic_v<Argument>) {
    return Eigen::Matrix<Scalar, Eigen::Dynamic, 1>::Constant(size, static_cast<Scalar>(argument));
  } else {
    return argument;
  }
}

// A matrix as it is, a vector's `asDiagonal()`, or a number for that multiple of the identity.
template <typename Scalar, typename Argument>
[[nodiscard]] decltype(auto) as_square(const Argument& argument,
                                       [[maybe_unused]] int size) noexcept {
  if constexpr (std::is_arithmetic_v<Argument>) {
    const auto entry = [number = static_cast<Scalar>(argument)](Eigen::Index i, Eigen::Index j) {
      return i == j ? number : Scalar(0);
    };
    return Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>::NullaryExpr(size, size, entry);
  } else {
    return as_matrix(argument);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail
