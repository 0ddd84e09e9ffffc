// The working set of the total-variation path. Independent active edges form a forest, and the
// pixels of a tree are equal. Every other edge has a sign s and the multiplier s rho.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/array.hpp"
#include "pathwise/detail/dense/packet.hpp"
#include "pathwise/detail/total_variation/grid.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

// Over a set of pixels.
template <typename Scalar>
struct Sums {
  Scalar data = 0;   // W
  int pixels = 0;    // N
  int net_sign = 0;  // B: the signs of the edges that leave each pixel, +1 where it is the higher.

  void operator+=(const Sums& other) noexcept {
    data += other.data;
    pixels += other.pixels;
    net_sign += other.net_sign;
  }
};

// A tree has the number of its root pixel.
template <typename Scalar, int Pixels>
class Forest {
 public:
  // A pixel in the listing of its tree, which comes after its parent.
  struct Node {
    Sums<Scalar> below;  // The subtree that hangs from it.
    int pixel = 0;
    int link = 0;  // Its parent's place in the listing times 4, plus the direction to the parent.

    [[nodiscard]] int parent() const noexcept { return link / Grid::directions; }
    [[nodiscard]] int upward() const noexcept { return link % Grid::directions; }
  };
  struct Listing {
    const Node* nodes;
    int count;
  };

  void reset(const Grid& grid) {
    grid_ = grid;
    const auto pixels = static_cast<std::size_t>(grid.pixels());
    pixels_.reset(pixels);
    trees_.reset(pixels);
    totals_.reset(pixels);
    nodes_.reset(pixels + 1);
  }

  // Each pixel alone, with the data less `offset`. It is dithered.
  void plant(const Scalar* data, Scalar offset) noexcept {
    for (int p = 0; p < grid_.pixels(); ++p) pixels_[p] = {data[p] - offset};
    const auto rank = [&](int p) { return std::pair{pixels_[p].data, dither(p)}; };
    grid_.for_each_edge(
        [&](int edge, int start, int end) { set_sign(edge, rank(start) >= rank(end) ? 1 : -1); });
    is_dithered = true;
    for (int p = 0; p < grid_.pixels(); ++p) list(p, 0);
  }

  [[nodiscard]] const Grid& grid() const noexcept { return grid_; }
  [[nodiscard]] Scalar data(int pixel) const noexcept { return pixels_[pixel].data; }
  [[nodiscard]] int tree_of(int pixel) const noexcept { return trees_[pixel]; }
  [[nodiscard]] const Sums<Scalar>& total(int tree) const noexcept { return totals_[tree]; }

  // Seen from the pixel; 0 for a tree edge and where there is no neighbour.
  [[nodiscard]] int sign(int pixel, int direction) const noexcept {
    return pixels_[pixel].signs[direction];
  }

  // The pixel's own tree where there is no neighbour.
  [[nodiscard]] int tree_across(int pixel, int direction) const noexcept {
    const int step = grid_.neighbour(0, direction) * (sign(pixel, direction) & 1);
    return trees_[pixel + step];
  }

  // Whether all its neighbours are in its tree, as most of a large tree's are.
  [[nodiscard]] bool is_inland(int pixel) const noexcept {
    int differences = 0;
    PATHWISE_UNROLL
    for (int direction = 0; direction < Grid::directions; ++direction) {
      differences |= tree_across(pixel, direction) ^ trees_[pixel];
    }
    return differences == 0;
  }

  // 0 puts the edge in the forest. The trees at its ends must be listed afterwards.
  void set_sign(int edge, int sign) noexcept {
    const int start = Grid::start_of(edge);
    const int direction = Grid::direction_of(edge);
    pixels_[start].set_sign(direction, sign);
    pixels_[grid_.neighbour(start, direction)].set_sign(Grid::opposite(direction), -sign);
  }

  // Makes a pixel the root of its tree, and lists and totals the tree. The listing takes the
  // scratch places from `first` on, so two trees can be listed side by side.
  Listing list(int root, int first) noexcept {
    Node* const nodes = &nodes_[first];
    nodes[0].pixel = root;
    int count = 1;
    for (int k = 0; k < count; ++k) {
      const int p = nodes[k].pixel;
      const Pixel pixel = pixels_[p];
      trees_[p] = root;
      nodes[k].below = {is_dithered ? dither(p) : pixel.data, 1, pixel.net_sign};
      const int children = k == 0 ? pixel.fused : pixel.fused & ~(1 << nodes[k].upward());
      // Every neighbour is written and only the children are kept, since no branch could guess
      // them.
      PATHWISE_UNROLL
      for (int direction = 0; direction < Grid::directions; ++direction) {
        nodes[count].pixel = grid_.neighbour(p, direction);
        nodes[count].link = k * Grid::directions + Grid::opposite(direction);
        count += (children >> direction) & 1;
      }
    }
    for (int k = count - 1; k > 0; --k) nodes[nodes[k].parent()].below += nodes[k].below;
    totals_[root] = nodes[0].below;
    return {nodes, count};
  }

  // Whether listings total a fixed noise in place of the data.
  bool is_dithered = false;

 private:
  [[nodiscard]] static Scalar dither(int pixel) noexcept {
    std::uint32_t bits = static_cast<std::uint32_t>(pixel + 1) * 0x9E3779B1U;
    bits = (bits ^ bits >> 15U) * 0x85EBCA6BU;
    return Scalar(bits >> 20U);
  }

  struct Pixel {
    Scalar data = 0;
    std::int8_t signs[Grid::directions] = {};
    std::int16_t net_sign = 0;  // Their sum.
    std::uint8_t fused = 0;     // A bit for each direction in which a tree edge lies.

    void set_sign(int direction, int sign) noexcept {
      net_sign = static_cast<std::int16_t>(net_sign + sign - signs[direction]);
      signs[direction] = static_cast<std::int8_t>(sign);
      const int bit = 1 << direction;
      fused = static_cast<std::uint8_t>(sign == 0 ? fused | bit : fused & ~bit);
    }
  };

  Grid grid_;
  dense::Array<Pixel, Pixels> pixels_;
  dense::Array<int, Pixels> trees_;
  dense::Array<Sums<Scalar>, Pixels> totals_;
  dense::Array<Node, sum_kind(Pixels, 1)> nodes_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
