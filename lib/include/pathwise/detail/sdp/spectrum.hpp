// The eigenvalues and eigenvectors of a symmetric block-diagonal matrix.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/dense/symmetric_eigen.hpp"
#include "pathwise/detail/sdp/squares.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class Spectrum {
 public:
  using Scalar = typename Shape::Scalar;
  using Layout = BlockLayout<Shape>;

  void reset(const Layout& layout) {
    packed_.reset(layout.packed_size());
    values_.reset(layout.order());
    vectors_.reset(layout.squares_size());
    eigen_.reset(layout.largest_order());
    cholesky_.reset(layout.largest_order());
  }

  // Write the matrix here first.
  [[nodiscard]] typename Shape::Packed& packed() noexcept { return packed_; }

  // Whether all are positive, at a tenth of the cost of finding them.
  [[nodiscard]] bool is_definite(const Layout& layout) noexcept {
    return std::all_of(layout.begin(), layout.end(), [&](const Block& block) {
      if (block.order == 1) return packed_[block.first_packed] > 0;
      cholesky_.reset(block.order);
      unpack(
          cholesky_.matrix(), block, [&](int at) { return packed_[at]; }, Scalar(1));
      return cholesky_.factorize();
    });
  }

  // Fails if the matrix is not finite.
  [[nodiscard]] bool decompose(const Layout& layout) noexcept {
    for (const Block& block : layout) {
      if (block.order == 1) {
        values_[block.first_row] = packed_[block.first_packed];
        vectors_[block.first_square] = 1;
      } else if (!decompose(block)) {
        return false;
      }
    }
    return dense::all_finite(values_);
  }

  // Rising within each block.
  [[nodiscard]] const typename Shape::ByRow& values() const noexcept { return values_; }

  // Entry i of the block's eigenvector j.
  [[nodiscard]] Scalar vector(const Block& block, int i, int j) const noexcept {
    return vectors_[block.square(i, j)];
  }

  // The magnitude of the most negative eigenvalue, or 0.
  [[nodiscard]] Scalar violation() const noexcept {
    return dense::max_of([](auto value) { return -value; }, values_);
  }

 private:
  bool decompose(const Block& block) noexcept {
    if (eigen_.values().size() != block.order) eigen_.reset(block.order);
    block.for_each_entry([&](int i, int j, int at) { eigen_.matrix()(i, j) = packed_[at]; });
    if (!eigen_.decompose()) return false;
    for (int j = 0; j < block.order; ++j) {
      values_[block.first_row + j] = eigen_.values()[j];
      std::copy_n(&eigen_.vectors()(0, j), block.order, &vectors_[block.square(0, j)]);
    }
    return true;
  }

  typename Shape::Packed packed_;
  typename Shape::ByRow values_;
  typename Shape::Squares vectors_;
  dense::SymmetricEigen<Scalar, Shape::block> eigen_;
  dense::Ldlt<Scalar, Shape::block> cholesky_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
