// The factorization M = L D L' of a symmetric matrix, without pivoting, and its solves.
#pragma once

#include "pathwise/detail/dense/normal_matrix.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// L is kept below the diagonal and L' above it, so that both solves run down columns.
template <typename Scalar, int Kind>
class Ldlt {
 public:
  static constexpr int lanes = lanes_for<Scalar>(Kind);

  void reset(int size) {
    factor_.reset(size, size);
    pivots_.reset(size);
    inverse_pivots_.reset(size);
  }

  // Write M's lower triangle here before each `factorize`, which overwrites it. The upper
  // triangle may hold anything.
  [[nodiscard]] Matrix<Scalar, Kind, Kind>& matrix() noexcept { return factor_; }
  [[nodiscard]] const Vector<Scalar, Kind>& pivots() const noexcept { return pivots_; }

  // accept(j, pivot) returns the pivot to use, which may be a changed one, or 0 to give up.
  template <typename Accept>
  [[nodiscard]] bool factorize(Accept accept) noexcept {
    const int size = factor_.cols();
    int first = 0;
    if constexpr (lanes > 1 && capacity(Kind) > largest_unblocked) {
      // A block of columns stays in the cache while it is taken out of all that follow.
      for (; size - first > largest_unblocked; first += block) {
        if (!factorize_columns(first, first + block, accept)) return abandon();
        update_normal_matrix<Into::subtract>(factor_, factor_.columns(first, block),
                                             pivots_.data() + first, first + block);
      }
    }
    if (!factorize_columns(first, size, accept)) return abandon();
    mirror();
    return true;
  }

  // For a positive definite M.
  [[nodiscard]] bool factorize() noexcept {
    return factorize([](int /*j*/, Scalar pivot) { return pivot > 0 ? pivot : Scalar(0); });
  }

  // x = M^-1 x, for a padded vector or view.
  template <typename X>
  void solve(X&& x) const noexcept {
    solve_lower(x);
    transform(
        x, [](auto a, auto inverse) { return a * inverse; }, x, inverse_pivots_);
    solve_upper(x);
  }

  // x = L^-1 x
  template <typename X>
  void solve_lower(X&& x) const noexcept {
    const int size = factor_.cols();
    for (int first = 0; first < size; first += lanes) {
      const int width = std::min(lanes, size - first);
      P part = load<lanes>(x.data() + first);
      PATHWISE_UNROLL
      for (int l = 0; l < lanes - 1; ++l) {
        if (l >= width) break;
        const P column = load<lanes>(&factor_(first, first + l));
        part -= (numbers() > Scalar(l) ? column : P{}) * lane(part, l);
      }
      store(x.data() + first, part);
      eliminate(x.data(), first, width, first + lanes, size);
    }
  }

  // x = L'^-1 x
  template <typename X>
  void solve_upper(X&& x) const noexcept {
    const int size = factor_.cols();
    for (int first = padded(size, lanes) - lanes; first >= 0; first -= lanes) {
      const int width = std::min(lanes, size - first);
      P part = load<lanes>(x.data() + first);
      PATHWISE_UNROLL
      for (int l = lanes - 1; l > 0; --l) {
        if (l >= width) continue;
        const P column = load<lanes>(&factor_(first, first + l));
        part -= (numbers() < Scalar(l) ? column : P{}) * lane(part, l);
      }
      store(x.data() + first, part);
      eliminate(x.data(), first, width, 0, first);
    }
  }

 private:
  using P = Packet<Scalar, lanes>;
  static constexpr int panel = lanes == 1 ? 1 : 4;
  static constexpr int block = columns_per_pass;
  static constexpr int largest_unblocked = 2 * block;

  static P numbers() noexcept { return lane_numbers<Scalar, lanes>(); }

  // Columns [begin, end), out of which those before `begin` have been taken.
  template <typename Accept>
  bool factorize_columns(int begin, int end, Accept& accept) noexcept {
    for (int first = begin; first < end; first += panel) {
      const int width = std::min(panel, end - first);
      if (width == panel) {
        subtract_earlier_columns<panel>(first, begin, first);
      } else {
        for (int j = first; j < end; ++j) subtract_earlier_columns<1>(j, begin, first);
      }
      for (int j = first; j < first + width; ++j) {
        if (j > first) subtract_earlier_columns<1>(j, first, j);
        const Scalar pivot = accept(j, factor_(j, j));
        if (!(std::abs(pivot) > 0 && std::abs(pivot) < infinity<Scalar>)) return false;
        divide_column(j, pivot);
      }
    }
    return true;
  }

  // Takes the part of columns [from, to) out of the `Width` columns that begin at `first`.
  template <int Width>
  void subtract_earlier_columns(int first, int from, int to) noexcept {
    const int top = first / lanes * lanes;
    if constexpr (is_dispatched(Kind, lanes)) {
      Scalar factors[std::min(capacity(Kind), largest_unblocked)][Width];
      for (int c = from; c < to; ++c) {
        for (int w = 0; w < Width; ++w) factors[c - from][w] = factor_(first + w, c) * pivots_[c];
      }
      const auto stride = static_cast<int>(factor_.stride());
      kernels_for(factor_).multiply_matrices(
          &factor_(top, first), stride, &factor_(top, from),
          {factor_.rows() - top, to - from, stride, Into::subtract}, {factors[0], Width, 1, Width});
    } else {
      subtract_packets<Width>(top, first, from, to);
    }
  }

  template <int Width>
  PATHWISE_INLINE void subtract_packets(int top, int first, int from, int to) noexcept {
    const auto update_run = [&](auto length, int offset) PATHWISE_INLINE_LAMBDA {
      constexpr int packets = decltype(length)::value;
      const int row = top + offset;
      P sums[Width][packets] = {};
      for (int c = from; c < to; ++c) {
        const Scalar* const column = &factor_(0, c);
        PATHWISE_UNROLL
        for (int w = 0; w < Width; ++w) {
          const Scalar factor = column[first + w] * pivots_[c];
          PATHWISE_UNROLL
          for (int p = 0; p < packets; ++p)
            sums[w][p] += load<lanes>(column + row + p * lanes) * factor;
        }
      }
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) {
        PATHWISE_UNROLL
        for (int p = 0; p < packets; ++p) {
          deposit<Into::subtract>(&factor_(row + p * lanes, first + w), sums[w][p]);
        }
      }
    };
    constexpr int longest = vector_bytes == 64 || Width == 1 ? 4 : 3;
    for_each_run<longest, at_most(Kind), lanes>(factor_.rows() - top, update_run);
  }

  void divide_column(int j, Scalar pivot) noexcept {
    const Scalar inverse = 1 / pivot;
    pivots_[j] = pivot;
    inverse_pivots_[j] = inverse;
    const int top = j / lanes * lanes;
    Scalar* const column = &factor_(0, j);
    store(column + top, numbers() > Scalar(j - top) ? load<lanes>(column + top) * inverse : P{});
    for (int i = top + lanes; i < factor_.rows(); i += lanes) {
      store(column + i, load<lanes>(column + i) * inverse);
    }
  }

  void mirror() noexcept {
    const int size = factor_.cols();
    for (int left = 0; left < size; left += lanes) {
      for (int top = left; top < size; top += lanes) {
        P square[lanes];
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l)
          square[l] = left + l < size ? load<lanes>(&factor_(top, left + l)) : P{};
        transpose(square);
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l) {
          if (top + l >= size) break;
          Scalar* const to = &factor_(left, top + l);
          store(to, top == left ? load<lanes>(to) + square[l] : square[l]);
        }
      }
    }
  }

  // x[top, bottom) -= the `width` columns from `first` on, times their entries of x.
  void eliminate(Scalar* x, int first, int width, int top, int bottom) const noexcept {
    if (top >= bottom) return;
    const auto column = [&](int c) PATHWISE_INLINE_LAMBDA { return &factor_(top, first + c); };
    const Span<Scalar, at_most(Kind), lanes> rest(x + top, bottom - top);
    if constexpr (is_dispatched(Kind, lanes)) {
      // So few columns would not repay a call.
      combine_packets<Into::subtract>(rest, width, column, x + first);
    } else {
      combine_columns<Into::subtract>(rest, width, column, x + first);
    }
  }

  // An overflow may have reached the padding, which the next matrix would not overwrite.
  bool abandon() noexcept {
    for (int j = 0; j < factor_.cols(); ++j) set_zero(factor_.col(j));
    return false;
  }

  Matrix<Scalar, Kind, Kind> factor_;
  Vector<Scalar, Kind> pivots_;
  Vector<Scalar, Kind> inverse_pivots_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
