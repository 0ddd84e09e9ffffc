// Equilibration: each pass divides every row and column by the root of its largest entry.
// D. Ruiz, "A scaling algorithm to equilibrate both rows and columns norms in matrices", 2001.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

inline constexpr int ruiz_passes = 10;

// The diagonal matrix that scales the rows or the columns of one side.
template <typename Scalar, int Kind>
class Scale {
 public:
  using Vector = dense::Vector<Scalar, Kind>;

  void reset(int size) {
    factors_.reset(size);
    largest_.reset(size);
    set_identity();
  }

  void set_identity() noexcept { std::fill_n(factors_.data(), factors_.size(), Scalar(1)); }

  [[nodiscard]] const Vector& factors() const noexcept { return factors_; }
  [[nodiscard]] Scalar operator[](int i) const noexcept { return factors_[i]; }

  // Notes the largest entries of the scaled matrix, of which this scales the rows.
  template <typename M, typename Columns>
  void measure(const M& matrix, Columns& columns) noexcept {
    for (int j = 0; j < matrix.cols(); ++j) {
      const Scalar factor = columns.factors_[j];
      dense::PacketIn<Vector> in_column{};
      const auto note = [&](int i, auto scale, auto entry, auto in_row) PATHWISE_INLINE_LAMBDA {
        const auto scaled = dense::abs(entry) * scale * factor;
        in_column = dense::max(scaled, in_column);
        dense::store(largest_.data() + i, dense::max(scaled, in_row));
      };
      dense::for_each_packet(note, factors_, matrix.col(j), largest_);
      columns.largest_[j] = std::max(columns.largest_[j], dense::lane_max(in_column));
    }
  }

  // Sets each factor to a power of two near the inverse of its line's geometric mean, where
  // entry(i, j) is entry j of line i, and `others` scales across the lines.
  template <typename Entry, typename Others>
  void balance(const Entry& entry, const Others& others) noexcept {
    for (int i = 0; i < factors_.size(); ++i) {
      int exponents = 0;
      int count = 0;
      for (int j = 0; j < others.factors().size(); ++j) {
        if (entry(i, j) == 0) continue;
        exponents += std::ilogb(entry(i, j)) + std::ilogb(others[j]);
        ++count;
      }
      constexpr int widest = std::numeric_limits<Scalar>::max_exponent / 2;
      if (count > 0)
        factors_[i] = std::scalbn(Scalar(1), std::clamp(-exponents / count, -widest, widest));
    }
  }

  // Ends a pass. A line of zeros keeps its factor.
  void update() noexcept {
    for (int i = 0; i < factors_.size(); ++i) {
      if (largest_[i] > 0) factors_[i] /= std::sqrt(largest_[i]);
      largest_[i] = 0;
    }
  }

  // To the nearest power of two, so that scaling changes no digit.
  void round() noexcept {
    for (int i = 0; i < factors_.size(); ++i)
      factors_[i] = std::scalbn(Scalar(1), std::ilogb(factors_[i] * Scalar(1.4142135623730951)));
  }

 private:
  template <typename, int>
  friend class Scale;

  Vector factors_;
  Vector largest_;
};

// matrix = diag(rows) * matrix * diag(columns)
template <typename M, typename Rows, typename Columns>
void apply_scales(M& matrix, const Rows& rows, const Columns& columns) noexcept {
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto scaled = [factor = columns[j]](auto a, auto scale) { return a * scale * factor; };
    dense::transform(matrix.col(j), scaled, matrix.col(j), rows.factors());
  }
}

// R and C for R A C. On a sparse A they depend on the units it came in. Balancing passes remove
// that (A. R. Curtis and J. K. Reid, 1972), but let entries that are mere noise pull at the scales.
template <typename M, typename Rows, typename Columns>
void find_scales(const M& matrix, Rows& rows, Columns& columns, int balancing_passes) noexcept {
  rows.set_identity();
  columns.set_identity();
  for (int pass = 0; pass < balancing_passes; ++pass) {
    columns.balance([&](int j, int i) { return matrix(i, j); }, rows);
    rows.balance(matrix, columns);
  }
  for (int pass = 0; pass < ruiz_passes; ++pass) {
    rows.measure(matrix, columns);
    rows.update();
    columns.update();
  }
}

// M = D M D, for a square M that need not be symmetric.
template <typename M, typename Both>
void equilibrate_square(M& matrix, Both& scale) noexcept {
  scale.set_identity();
  for (int pass = 0; pass < ruiz_passes; ++pass) {
    scale.measure(matrix, scale);
    scale.update();
  }
  apply_scales(matrix, scale, scale);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
