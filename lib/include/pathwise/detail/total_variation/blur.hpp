// K, the convolution of an image with a kernel whose sides are odd. Beyond its border the image is
// mirrored. A kernel that is a column times a row, as a Gaussian is, is applied as those two.
#pragma once

#include "pathwise/detail/dense/array.hpp"
#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar>
using ImageView = Eigen::Map<Eigen::Array<Scalar, Eigen::Dynamic, Eigen::Dynamic>>;

template <typename Scalar, int Pixels>
class Image {
 public:
  void reset(int height, int width) {
    levels_.reset(static_cast<std::size_t>(height) * static_cast<std::size_t>(width));
    height_ = height;
    width_ = width;
  }
  [[nodiscard]] ImageView<Scalar> operator()() noexcept {
    return {levels_.data(), height_, width_};
  }

 private:
  dense::Array<Scalar, Pixels> levels_;
  int height_ = 0, width_ = 0;
};

template <typename Scalar, int Height, int Width, int Side>
class Blur {
  using View = ImageView<Scalar>;

 public:
  void reset(int height, int width, int side) {
    kernel.reset(side, side);
    column_.reset(side, 1);
    row_.reset(1, side);
    between_.reset(height, width);
    line_.reset(height + side, 1);
  }

  // After the kernel was written. Its sum must be positive.
  void survey() noexcept {
    sum = kernel().sum();
    column_() = kernel().rowwise().sum();
    row_() = kernel().colwise().sum() / sum;
    is_separable_ = true;
    for (int j = 0; j < kernel().cols(); ++j) {
      const auto miss = (column_() * row_()(j) - kernel().col(j)).abs();
      is_separable_ = is_separable_ && (miss <= rounding<Scalar> * kernel().col(j)).all();
    }
  }

  // out (=, +=) K in, or K' in
  template <bool Transposed = false, bool Adds = false>
  void apply(View out, const View& in) noexcept {
    if (!Adds) out.setZero();
    if (is_separable_) {
      between_().setZero();
      convolve<Transposed>(between_(), column_(), in);
      convolve<Transposed>(out, row_(), between_());
    } else {
      convolve<Transposed>(out, kernel(), in);
    }
  }

  Image<Scalar, product_kind(Side, Side)> kernel;
  Scalar sum = 1;

 private:
  [[nodiscard]] static int mirrored(int index, int size) noexcept {
    const int folded = (index % (2 * size) + 2 * size) % (2 * size);
    return folded < size ? folded : 2 * size - 1 - folded;
  }

  // Adds to `out` a column at a time, through a line that has room for the mirrored ends.
  template <bool Transposed>
  void convolve(View out, const View& taps, const View& in) noexcept {
    const int height = int(in.rows()), width = int(in.cols());
    const int up = int(taps.rows()) / 2, left = int(taps.cols()) / 2;
    auto line = line_().col(0).head(height + 2 * up);
    const auto for_each_end = [&](auto visit) {
      for (int i = 0; i < up; ++i) {
        visit(i, up + mirrored(i - up, height));
        visit(up + height + i, up + mirrored(height + i, height));
      }
    };
    for (int j = 0; j < width; ++j) {
      for (int b = 0; b < taps.cols(); ++b) {
        const int source = mirrored(j + left - b, width);
        if constexpr (Transposed) {
          line.setZero();
        } else {
          line.segment(up, height) = in.col(source);
          for_each_end([&](int end, int inner) { line[end] = line[inner]; });
        }
        for (int a = 0; a < taps.rows(); ++a) {
          if (taps(a, b) == 0) continue;
          if constexpr (Transposed) {
            line.segment(2 * up - a, height) += taps(a, b) * in.col(j);
          } else {
            out.col(j) += taps(a, b) * line.segment(2 * up - a, height);
          }
        }
        if constexpr (Transposed) {
          for_each_end([&](int end, int inner) { line[inner] += line[end]; });
          out.col(source) += line.segment(up, height);
        }
      }
    }
  }

  Image<Scalar, Side> column_, row_;
  Image<Scalar, product_kind(Height, Width)> between_;
  Image<Scalar, sum_kind(Height, Side)> line_;
  bool is_separable_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
