// Where the entries of a symmetric block-diagonal matrix lie in memory.
#pragma once

#include <cstdint>
#include <iterator>

#include "pathwise/detail/dense/storage.hpp"
#include "pathwise/detail/input/fit.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// A matrix is either packed, as each block's lower triangle column by column, or kept as whole
// squares, one block after another.
struct Block {
  int order = 0;
  int first_row = 0;
  int first_packed = 0;
  int first_square = 0;

  // Within the block, and in either triangle.
  [[nodiscard]] constexpr int packed(int i, int j) const noexcept {
    return lower(std::max(i, j), std::min(i, j));
  }
  [[nodiscard]] constexpr int lower(int i, int j) const noexcept {
    return first_packed + ((j * (2 * order - j - 1)) >> 1) + i;
  }
  [[nodiscard]] constexpr int square(int i, int j) const noexcept {
    return first_square + j * order + i;
  }

  // Calls visit(i, j, packed position) for the lower triangle, in the packed order.
  template <typename Visit>
  void for_each_entry(Visit visit) const noexcept {
    int position = first_packed;
    for (int j = 0; j < order; ++j) {
      for (int i = j; i < order; ++i) visit(i, j, position++);
    }
  }
};

// The kinds of size of a semidefinite program, and the vectors that have them.
template <typename ScalarType, int Variables, int Order, int LargestBlock>
struct SdpShape {
  using Scalar = ScalarType;
  static constexpr int variables = Variables;
  static constexpr int order = Order;
  static constexpr int block =
      LargestBlock == automatic ? at_most(Order) : up_to(std::min(capacity(Order), LargestBlock));
  static constexpr int squares = product_kind(at_most(Order), block);
  static constexpr int packed =
      Order == dynamic ? dynamic : up_to(capacity(Order) * (capacity(block) + 1) / 2);
  static constexpr int in_cone = sum_kind(packed, 1);

  using ByVariable = dense::Vector<Scalar, Variables>;
  using ByRow = dense::Vector<Scalar, Order>;
  using Packed = dense::Vector<Scalar, packed>;
  using InCone = dense::Vector<Scalar, in_cone>;
  using Squares = dense::Vector<Scalar, squares>;
};

template <typename Shape>
class BlockLayout {
 public:
  // The first of the positive orders, or their sum, that the shape does not hold.
  template <typename Orders>
  [[nodiscard]] static SizeFault find_fault(const Orders& orders) noexcept {
    int total = 0;
    std::int64_t squares = 0;
    for (const int order : orders) {
      if (!Extent<Shape::block>::holds(order))
        return {Fault::over_capacity, capacity(Shape::block), order};
      squares += std::int64_t{order} * order;
      if (squares > std::numeric_limits<int>::max() / 2) return {Fault::over_capacity, -1, order};
      total += order;
    }
    if (Extent<Shape::order>::holds(total)) return {};
    return {Fault::over_capacity, capacity(Shape::order), total};
  }

  template <typename Orders>
  void reset(const Orders& orders) {
    blocks_.reset(static_cast<std::size_t>(std::distance(std::begin(orders), std::end(orders))));
    count_ = 0;
    totals_ = {};
    for (const int order : orders) {
      blocks_[count_] = totals_;
      blocks_[count_++].order = order;
      totals_.order = std::max(totals_.order, order);
      totals_.first_row += order;
      totals_.first_packed += order * (order + 1) / 2;
      totals_.first_square += order * order;
    }
  }

  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] const Block& operator[](int b) const noexcept { return blocks_[b]; }
  [[nodiscard]] const Block* begin() const noexcept { return blocks_.data(); }
  [[nodiscard]] const Block* end() const noexcept { return blocks_.data() + count_; }

  [[nodiscard]] int order() const noexcept { return totals_.first_row; }
  [[nodiscard]] int largest_order() const noexcept { return totals_.order; }
  [[nodiscard]] int packed_size() const noexcept { return totals_.first_packed; }
  [[nodiscard]] int squares_size() const noexcept { return totals_.first_square; }

  // The embedding's own block, which follows the program's.
  [[nodiscard]] Block last() const noexcept { return {1, order(), packed_size(), squares_size()}; }

  template <typename Visit>
  void for_each_block_and_last(Visit visit) const noexcept {
    for (int b = 0; b <= count_; ++b) visit(b < count_ ? blocks_[b] : last());
  }

  // Calls visit(row, column, packed position), with rows and columns of the whole matrix.
  template <typename Visit>
  void for_each_entry(Visit visit) const noexcept {
    for (const Block& block : *this) {
      block.for_each_entry(
          [&](int i, int j, int at) { visit(block.first_row + i, block.first_row + j, at); });
    }
  }

 private:
  dense::Array<Block, Shape::order> blocks_;
  int count_ = 0;
  Block totals_;  // Where a further block would start, and the largest order.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
