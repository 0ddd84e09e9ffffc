// The triangular root L L' of a small semidefinite matrix, which may have columns of zeros.
#pragma once

#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/nmpc/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Reads the lower triangle. A pivot under that share of its diagonal entry gives a column of zeros.
template <typename Scalar, int Size>
void find_root(const Eigen::Matrix<Scalar, Size, Size>& square, Scalar least_share,
               Eigen::Matrix<Scalar, Size, Size>& root) noexcept {
  root.setZero();
  for (int j = 0; j < Size; ++j) {
    Eigen::Matrix<Scalar, Size, 1> rest = square.col(j);
    for (int c = 0; c < j; ++c) rest -= root(j, c) * root.col(c);
    if (!(rest[j] > least_share * std::abs(square(j, j)))) continue;
    const Scalar diagonal = std::sqrt(rest[j]);
    for (int i = 0; i < Size; ++i) root(i, j) = i < j ? 0 : rest[i] / diagonal;
  }
}

// x = L^-1 x and x = L'^-1 x. The entry of a column of zeros becomes zero.
template <typename Root, typename X>
void divide_by_root(const Root& root, X&& x) noexcept {
  for (int i = 0; i < root.rows(); ++i) {
    for (int j = 0; j < i; ++j) x[i] -= root(i, j) * x[j];
    x[i] = root(i, i) > 0 ? x[i] / root(i, i) : 0;
  }
}
template <typename Root, typename X>
void divide_by_transposed_root(const Root& root, X&& x) noexcept {
  for (auto i = root.rows() - 1; i >= 0; --i) {
    for (auto j = i + 1; j < root.rows(); ++j) x[i] -= root(j, i) * x[j];
    x[i] = root(i, i) > 0 ? x[i] / root(i, i) : 0;
  }
}

// Checks a weight or a covariance, and gives mirror entries their mean. It is semidefinite if it
// is definite once its diagonal has grown by the tolerance, but for rows of zeros.
template <typename Scalar, int Size>
[[nodiscard]] InputError check_semidefinite(std::string_view field,
                                            Eigen::Matrix<Scalar, Size, Size>& square) noexcept {
  if constexpr (Size > 0) {
    if (const InputError error = find_non_finite(field, Size, Size, square)) return error;
    if (const InputError error = find_asymmetry(field, Size, square)) return error;
    Eigen::Matrix<Scalar, Size, Size> grown = square / 2 + square.transpose() / 2, root;
    square = grown;
    grown.diagonal() *= 1 + symmetry_tolerance<Scalar>;
    find_root(grown, Scalar(0), root);
    for (int i = 0; i < Size; ++i) {
      if (root(i, i) == 0 && (square.col(i).array() != 0).any())
        return {field, Fault::not_semidefinite, i};
    }
  }
  return {};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
