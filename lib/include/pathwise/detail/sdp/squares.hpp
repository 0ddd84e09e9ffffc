// Moves one block between its packed form and a padded square, on which the dense kernels work.
#pragma once

#include "pathwise/detail/dense/panel_product.hpp"
#include "pathwise/detail/sdp/block_layout.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// In the cone, an entry off the diagonal is packed times this, so that tr(AB) is a dot product.
template <typename Scalar>
inline constexpr Scalar root_two = Scalar(1.4142135623730950488);

// entry(position) gives the packed entries. Those off the diagonal are multiplied by `factor`.
template <typename Square, typename Entry, typename Scalar>
void unpack(Square& square, const Block& block, Entry entry, Scalar factor) noexcept {
  int at = block.first_packed;
  for (int j = 0; j < block.order; ++j) {
    square(j, j) = entry(at++);
    for (int i = j + 1; i < block.order; ++i) square(i, j) = square(j, i) = factor * entry(at++);
  }
}

template <typename Square, typename Scalar>
void pack(Scalar* packed, const Block& block, const Square& square, Scalar factor) noexcept {
  packed += block.first_packed;
  for (int j = 0; j < block.order; ++j) {
    *packed++ = square(j, j);
    for (int i = j + 1; i < block.order; ++i) *packed++ = factor * square(i, j);
  }
}

// Working memory for one block at a time.
template <typename Shape>
struct Workspace {
  using Square = dense::Matrix<typename Shape::Scalar, Shape::block, Shape::block>;

  Square outer, middle, half, spare;

  void reset(int order) {
    for (Square* each : {&outer, &middle, &half, &spare}) each->reset(order, order);
  }
  void fit(const Block& block) noexcept {
    if (outer.cols() != block.order) reset(block.order);
  }

  // out = a * b'
  static void multiply(Square& out, Square& a, const Square& b,
                       dense::Part part = dense::Part::whole) noexcept {
    dense::multiply_panels(out, a, b, a.cols(), part);
  }

  // The lower triangle of middle = outer * middle * outer', for a symmetric middle.
  void apply_outer() noexcept {
    multiply(half, outer, middle);
    multiply(middle, half, outer, dense::Part::lower);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
