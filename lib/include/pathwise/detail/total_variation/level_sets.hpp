// The point of the total-variation path at one rho, with none of the events before it.
//
// Give a region the level that suits it as a whole, and each pixel the excess -loss'(level) less
// what flows out of it. If flows within +-rho carry all excess away, the region is flat and they
// are its multipliers. Otherwise a minimum cut parts the pixels above that level from those below
// (Hochbaum), and each part is a region with fixed flows on its border.
//
// The rho from which the image is flat is the largest excess per edge of any cut. Dinkelbach's
// method climbs to it, or to the goal if that comes first.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/total_variation/max_flow.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar, int Pixels>
class LevelSets {
 public:
  // The caller's, which must stay the same from `start` on.
  struct Image {
    const Scalar* data;
    bool is_poisson;
  };

  void reset(const Grid& grid) {
    pixels_ = grid.pixels();
    flow_.reset(grid);
    levels_.reset(static_cast<std::size_t>(pixels_));
    is_final_.reset(static_cast<std::size_t>(pixels_));
  }

  // The image must not be flat short of `from`.
  void start(const Image& image, Scalar from, Scalar goal) noexcept {
    goal_ = goal;
    next_ = 0;
    std::fill_n(levels_.data(), pixels_, Scalar(0));
    std::fill_n(is_final_.data(), pixels_, 0);
    climb(image, from);
  }

  [[nodiscard]] bool is_done() const noexcept { return next_ == pixels_; }
  [[nodiscard]] Scalar rho() const noexcept { return flow_.capacity(); }

  void step(const Image& image) noexcept {
    if (flow_.advance()) return;
    if (!flow_.has_cut()) return finish_region(image);
    if (rho() < goal_) {
      const Scalar needed = upper_supply(image) / Scalar(flow_.cut_size());
      return needed > rho() ? climb(image, std::min(needed, goal_)) : finish_region(image);
    }
    flow_.close_cut();
    for (const int pixel : flow_.region()) {
      if (flow_.is_upper(pixel) && !is_dark_) levels_[pixel] = level_;
    }
    take_next_region(image);
  }

  void write_levels(Scalar* u) const noexcept { std::copy_n(levels_.data(), pixels_, u); }

  void write_multipliers(Scalar* y) const noexcept {
    for (int edge = 0; edge < 2 * pixels_; ++edge)
      y[edge] = flow_.flow(Grid::start_of(edge), Grid::direction_of(edge));
  }

 private:
  // With no flow kept: that of a smaller rho would leave slivers of room, which take a round each.
  void climb(const Image& image, Scalar rho) noexcept {
    flow_.clear(rho);
    balance(image);
  }

  // The excess that the upper side had before any flow.
  [[nodiscard]] Scalar upper_supply(const Image& image) const noexcept {
    AccurateSum<Scalar> upper, lower;
    int uppers = 0;
    for (int p = 0; p < pixels_; ++p) {
      (flow_.is_upper(p) ? upper : lower).add(image.data[p] - image.data[0]);
      uppers += flow_.is_upper(p);
    }
    const Scalar share = Scalar(uppers) / Scalar(pixels_);
    const Scalar rest = Scalar(pixels_ - uppers) / Scalar(pixels_);
    return (rest * upper.value() - share * lower.value()) / (image.is_poisson ? level_ : 1);
  }

  // The roundings of a large region gather in a few pixels. A second flow, of what the first has
  // missed, rounds far less.
  [[nodiscard]] bool has_leftover() noexcept {
    const auto region = flow_.region();
    return std::any_of(region.begin(), region.end(), [&](int pixel) {
      return std::abs(flow_.excess(pixel)) > most_leftover<Scalar> * rho();
    });
  }

  // A dark region, of zero counts, is as low as it may be: at the last level that it was above.
  void finish_region(const Image& image) noexcept {
    if (!is_refined_ && !is_dark_ && has_leftover()) {
      balance(image);
      is_refined_ = true;
      return;
    }
    for (const int pixel : flow_.region()) {
      if (!is_dark_) levels_[pixel] = level_;
      is_final_[pixel] = 1;
    }
    take_next_region(image);
  }

  void take_next_region(const Image& image) noexcept {
    while (next_ < pixels_ && is_final_[next_]) ++next_;
    if (is_done()) return;
    flow_.select(next_);
    balance(image);
  }

  // Finds the level at which the region's excesses sum to 0. Each is a constant plus a mass times a
  // share: w and 1 / level with Poisson's loss, and otherwise 1 and -level.
  void balance(const Image& image) noexcept {
    const auto mass_of = [&](int pixel) { return image.is_poisson ? image.data[pixel] : 1; };
    const Scalar offset = image.data[next_];
    AccurateSum<Scalar> mass;
    for (const int pixel : flow_.region()) {
      Scalar& excess = flow_.excess(pixel);
      excess = image.is_poisson ? -1 : image.data[pixel] - offset;
      for (int direction = 0; direction < Grid::directions; ++direction)
        excess -= flow_.flow(pixel, direction);
      mass.add(mass_of(pixel));
    }
    is_refined_ = false;
    is_dark_ = mass.value() == 0;
    if (is_dark_) return;
    // Twice, since what the rounding of one share leaves would gather in a single pixel.
    Scalar share = 0;
    for (int pass = 0; pass < 2; ++pass) {
      AccurateSum<Scalar> total;
      for (const int pixel : flow_.region()) total.add(flow_.excess(pixel));
      const Scalar change = -total.value() / mass.value();
      for (const int pixel : flow_.region()) flow_.excess(pixel) += change * mass_of(pixel);
      share += change;
    }
    level_ = image.is_poisson ? 1 / share : offset - share;
  }

  MaxFlow<Scalar, Pixels> flow_;
  dense::Array<Scalar, Pixels> levels_;
  dense::Array<std::uint8_t, Pixels> is_final_;
  Scalar goal_ = 0, level_ = 0;
  int pixels_ = 0;
  int next_ = 0;  // The first pixel whose level is not final.
  bool is_dark_ = false, is_refined_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
