// The pixels of an image, numbered column by column, and the edges between neighbours.
#pragma once

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

// Directions 0 to 3 are down, right, up and left. Edge 2p leads down from pixel p, and 2p + 1
// right.
class Grid {
 public:
  static constexpr int directions = 4;

  constexpr Grid() noexcept = default;
  constexpr Grid(int height, int width) noexcept
      : height_(height), width_(width), strides_{1, height, -1, -height} {}

  [[nodiscard]] constexpr int height() const noexcept { return height_; }
  [[nodiscard]] constexpr int width() const noexcept { return width_; }
  [[nodiscard]] constexpr int pixels() const noexcept { return height_ * width_; }

  [[nodiscard]] static constexpr int opposite(int direction) noexcept { return direction ^ 2; }
  [[nodiscard]] static constexpr int start_of(int edge) noexcept { return edge / 2; }
  [[nodiscard]] static constexpr int direction_of(int edge) noexcept { return edge % 2; }

  [[nodiscard]] constexpr bool has_neighbour(int pixel, int direction) const noexcept {
    const int row = pixel % height_;
    const int next = neighbour(pixel, direction);
    if (direction % 2 == 1) return next >= 0 && next < pixels();
    return direction == 0 ? row + 1 < height_ : row > 0;
  }
  [[nodiscard]] constexpr int neighbour(int pixel, int direction) const noexcept {
    return pixel + strides_[direction];
  }
  [[nodiscard]] constexpr int edge(int pixel, int direction) const noexcept {
    return 2 * (direction < 2 ? pixel : neighbour(pixel, direction)) + direction % 2;
  }

  // Calls visit(edge, start, end).
  template <typename Visit>
  void for_each_edge(Visit visit) const noexcept {
    for (int column = 0, pixel = 0; column < width_; ++column) {
      for (int row = 0; row < height_; ++row, ++pixel) {
        if (row + 1 < height_) visit(2 * pixel, pixel, pixel + 1);
        if (column + 1 < width_) visit(2 * pixel + 1, pixel, pixel + height_);
      }
    }
  }

 private:
  int height_ = 0;
  int width_ = 0;
  int strides_[directions] = {};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
