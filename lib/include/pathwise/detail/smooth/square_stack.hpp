// A list of the caller's symmetric matrices, each checked once after it is set.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/dense/symmetry.hpp"
#include "pathwise/detail/input/faults.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar, int Size, int Count>
class SquareStack {
  using Square = dense::Matrix<Scalar, Size, Size>;

 public:
  void reset(int size, int count) {
    entries_.reset(size, size * count);
    diagonals_.reset(size, count);
    conditions_.reset(static_cast<std::size_t>(count));
  }

  template <typename Derived>
  [[nodiscard]] Fit fits(const Eigen::MatrixBase<Derived>& matrix) const noexcept {
    return has_shape(matrix, size(), size());
  }

  template <typename Derived>
  void set(int k, const Eigen::MatrixBase<Derived>& matrix) noexcept {
    entries_.columns(k * size(), size()).eigen() = dense::without_temporary(matrix.derived());
    for (int j = 0; j < size(); ++j) diagonals_(j, k) = entries_(j, k * size() + j);
    conditions_[k] = Condition::unchecked;
  }

  // Tests matrix k if it is new. is_semidefinite() makes the last of the tests.
  template <typename Test>
  [[nodiscard]] Fault validate(int k, Test is_semidefinite) noexcept {
    if (conditions_[k] != Condition::unchecked) return Fault::none;
    if (!dense::is_symmetric((*this)[k], symmetry_tolerance<Scalar>)) {
      const auto entry = (*this)[k];
      if (const InputError error = find_non_finite("", size(), size(), entry)) return error.fault;
      if (find_asymmetry("", size(), entry)) return Fault::not_symmetric;
    }
    if (!is_semidefinite()) return Fault::not_semidefinite;
    conditions_[k] = dense::max_abs(diagonal(k)) > 0 ? Condition::curved : Condition::zero;
    return Fault::none;
  }

  [[nodiscard]] auto operator[](int k) const noexcept {
    const auto all = entries_.view();
    using View = dense::Panel<const Scalar, Size, Size, Square::lanes,
                              dense::padded_capacity(Size, Square::lanes)>;
    return View(&all(0, k * size()), size(), size(), static_cast<int>(all.stride()));
  }
  [[nodiscard]] auto diagonal(int k) const noexcept { return diagonals_.col(k); }
  [[nodiscard]] bool is_zero(int k) const noexcept { return conditions_[k] == Condition::zero; }

  // sum += weight * matrix k
  void add_to(Square& sum, Scalar weight, int k) const noexcept {
    if (is_zero(k)) return;
    const auto matrix = (*this)[k];
    for (int j = 0; j < size(); ++j) dense::add_scaled(sum.col(j), weight, matrix.col(j));
  }

 private:
  enum class Condition : std::uint8_t { zero, unchecked, curved };

  [[nodiscard]] int size() const noexcept { return entries_.rows(); }

  dense::Matrix<Scalar, Size, product_kind(Size, Count)> entries_;
  dense::Matrix<Scalar, Size, Count> diagonals_;
  dense::Array<Condition, Count> conditions_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
