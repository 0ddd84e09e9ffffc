// A maximum flow within a region of pixels, by pushes and relabels (Goldberg and Tarjan). It moves
// positive excess to negative along the region's edges, none of which carries more than a capacity.
#pragma once

#include <algorithm>
#include <cstdint>

#include "pathwise/detail/dense/array.hpp"
#include "pathwise/detail/total_variation/grid.hpp"
#include "pathwise/detail/total_variation/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar, int Pixels>
class MaxFlow {
 public:
  struct Region {
    const int *first, *last;
    [[nodiscard]] const int* begin() const noexcept { return first; }
    [[nodiscard]] const int* end() const noexcept { return last; }
  };

  void reset(const Grid& grid) {
    grid_ = grid;
    const auto pixels = static_cast<std::size_t>(grid.pixels());
    pixels_.reset(pixels);
    members_.reset(pixels);
    queue_.reset(pixels);
  }

  // The whole image is one region, with no flow.
  void clear(Scalar capacity) noexcept {
    capacity_ = capacity;
    for (int p = 0; p < grid_.pixels(); ++p) pixels_[members_[p] = p] = {};
    grid_.for_each_edge([&](int edge, int start, int end) {
      pixels_[start].open |= bit(Grid::direction_of(edge));
      pixels_[end].open |= bit(Grid::opposite(Grid::direction_of(edge)));
    });
    size_ = grid_.pixels();
  }

  // Turns to the region that holds this pixel.
  void select(int pixel) noexcept {
    members_[0] = pixel;
    pixels_[pixel].distance = selected;
    size_ = 1;
    for (int k = 0; k < size_; ++k) {
      for_each_neighbour(members_[k], [&](int /*direction*/, int other) {
        if (std::exchange(pixels_[other].distance, selected) != selected) members_[size_++] = other;
      });
    }
  }

  [[nodiscard]] Region region() const noexcept { return {&members_[0], &members_[0] + size_}; }
  [[nodiscard]] Scalar capacity() const noexcept { return capacity_; }
  [[nodiscard]] Scalar& excess(int pixel) noexcept { return pixels_[pixel].excess; }

  // Out of the pixel, across any edge of the grid.
  [[nodiscard]] Scalar flow(int pixel, int direction) const noexcept {
    return pixels_[pixel].flows[direction];
  }

  // One round, of work in proportion to the region. Returns false once no excess can move.
  [[nodiscard]] bool advance() noexcept {
    if (!label()) return false;
    // From afar inward, so that excesses merge on their way. What is left waits in a ring.
    std::reverse(&queue_[0], &queue_[0] + reached_);
    int waiting = 0;
    for (int k = 0; k < reached_; ++k) {
      const int pixel = queue_[k];
      if (!(excess(pixel) > 0)) continue;
      for_each_neighbour(pixel, [&](int direction, int other) {
        if (can_take(pixel, direction, other) && distance(other) < distance(pixel))
          push(pixel, direction, other);
      });
      if (excess(pixel) > 0) queue_[waiting++] = pixel;
    }
    int head = 0;
    for (int turns = 1 + reached_ / pixels_per_discharge; turns > 0 && waiting > 0; --turns) {
      const int pixel = queue_[head];
      head = (head + 1) % reached_;
      --waiting;
      discharge(pixel, [&](int other) { queue_[(head + waiting++) % reached_] = other; });
    }
    return true;
  }

  // Once the flow is largest. The pixels that reach no deficit are the upper side of a minimum cut.
  [[nodiscard]] bool has_cut() const noexcept { return has_stranded_excess_ && reached_ > 0; }
  [[nodiscard]] bool is_upper(int pixel) const noexcept { return distance(pixel) == unreached; }

  [[nodiscard]] int cut_size() const noexcept {
    int edges = 0;
    for_each_cut_edge([&](int /*pixel*/, int /*direction*/, int /*other*/) { ++edges; });
    return edges;
  }

  // Takes the cut's edges out of the region, with their flows at the capacity.
  void close_cut() noexcept {
    for_each_cut_edge([&](int pixel, int direction, int other) {
      pixels_[pixel].open ^= bit(direction);
      pixels_[other].open ^= bit(Grid::opposite(direction));
    });
  }

 private:
  static constexpr int unreached = -1, selected = -2;

  struct Pixel {
    Scalar flows[Grid::directions] = {};
    Scalar excess = 0;
    int distance = 0;       // No more than the edges to a deficit that have room.
    std::uint8_t open = 0;  // A bit for each direction in which the region goes on.
  };

  [[nodiscard]] static constexpr std::uint8_t bit(int direction) noexcept {
    return static_cast<std::uint8_t>(1 << direction);
  }
  [[nodiscard]] int distance(int pixel) const noexcept { return pixels_[pixel].distance; }
  [[nodiscard]] bool can_take(int pixel, int direction, int other) const noexcept {
    return flow(pixel, direction) < capacity_ && distance(other) != unreached;
  }

  template <typename Visit>
  void for_each_neighbour(int pixel, Visit visit) const noexcept {
    for (int direction = 0; direction < Grid::directions; ++direction) {
      if (pixels_[pixel].open & bit(direction)) visit(direction, grid_.neighbour(pixel, direction));
    }
  }

  template <typename Visit>
  void for_each_cut_edge(Visit visit) const noexcept {
    for (const int pixel : region()) {
      for_each_neighbour(pixel, [&](int direction, int other) {
        if (is_upper(pixel) && !is_upper(other)) visit(pixel, direction, other);
      });
    }
  }

  // Finds the exact distances, breadth first. Returns whether any excess reaches a deficit.
  [[nodiscard]] bool label() noexcept {
    int sources = 0, found = 0;
    reached_ = 0;
    for (const int pixel : region()) {
      pixels_[pixel].distance = excess(pixel) < 0 ? 0 : unreached;
      if (excess(pixel) < 0) queue_[reached_++] = pixel;
      sources += excess(pixel) > 0;
    }
    for (int k = 0; k < reached_ && sources > 0; ++k) {
      const int pixel = queue_[k];
      for_each_neighbour(pixel, [&](int direction, int other) {
        if (distance(other) != unreached || !(-flow(pixel, direction) < capacity_)) return;
        pixels_[other].distance = distance(pixel) + 1;
        queue_[reached_++] = other;
        found += excess(other) > 0;
      });
    }
    has_stranded_excess_ = found < sources;
    return found > 0;
  }

  // Fills the edge or empties the pixel, and either exactly, so that rounding cannot prolong a run.
  void push(int pixel, int direction, int other) noexcept {
    const Scalar before = flow(pixel, direction);
    const bool fills = capacity_ - before <= excess(pixel);
    const Scalar amount = fills ? capacity_ - before : excess(pixel);
    const Scalar after = fills ? capacity_ : std::min(before + amount, capacity_);
    pixels_[pixel].flows[direction] = after;
    pixels_[other].flows[Grid::opposite(direction)] = -after;
    excess(pixel) -= amount;
    excess(other) += amount;
  }

  // Pushes to the neighbours that are nearest a deficit, and names those that it gives an excess.
  template <typename OnActive>
  void discharge(int pixel, OnActive on_active) noexcept {
    for (int pushes = 0; pushes < Grid::directions && excess(pixel) > 0; ++pushes) {
      int least = reached_, best = 0;
      for_each_neighbour(pixel, [&](int direction, int other) {
        if (!can_take(pixel, direction, other) || distance(other) >= least) return;
        least = distance(other);
        best = direction;
      });
      if (least == reached_) return;
      pixels_[pixel].distance = std::max(distance(pixel), least + 1);
      const int other = grid_.neighbour(pixel, best);
      const bool was_active = excess(other) > 0;
      push(pixel, best, other);
      if (!was_active && excess(other) > 0) on_active(other);
    }
  }

  Grid grid_;
  dense::Array<Pixel, Pixels> pixels_;
  dense::Array<int, Pixels> members_, queue_;
  Scalar capacity_ = 0;
  int size_ = 0, reached_ = 0;
  bool has_stranded_excess_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
