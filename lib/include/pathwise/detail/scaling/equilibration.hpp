// Equilibration: factors that give each row and column of a matrix a largest entry of 1. Many sets
// of factors do that, and which one is found depends on the first guess. Sinkhorn's gives one that
// is the same in any units.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/scaling/powers_of_two.hpp"
#include "pathwise/detail/scaling/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::scaling {

// The diagonal matrix that scales the rows or the columns of one side.
template <typename Scalar, int Kind>
struct Scale {
  dense::Vector<Scalar, Kind> factors;
  dense::Vector<Scalar, Kind> largest;  // Of each scaled line, so far in this pass.

  void reset(int size) {
    factors.reset(size);
    largest.reset(size);
    dense::fill(factors, Scalar(1));
  }

  [[nodiscard]] Scalar operator[](int i) const noexcept { return factors[i]; }
  void note(int i, Scalar magnitude) noexcept { largest[i] = std::max(largest[i], magnitude); }

  // Ends a pass of Ruiz's method. A line of zeros keeps its factor.
  void update() noexcept {
    for (int i = 0; i < factors.size(); ++i) {
      if (largest[i] > 0) factors[i] /= std::sqrt(largest[i]);
      largest[i] = 0;
    }
  }

  // To the nearest power of two.
  void round() noexcept {
    for (int i = 0; i < factors.size(); ++i)
      factors[i] = scaled(Scalar(1), std::ilogb(factors[i] * Scalar(1.4142135623730951)));
  }
};

// Each pass divides every row and column by the root of its largest entry. One scale for both sides
// keeps a matrix symmetric, or monotone. D. Ruiz, "A scaling algorithm to equilibrate both rows and
// columns norms in matrices", 2001.
template <typename M, typename Rows, typename Columns>
void equilibrate(const M& matrix, Rows& rows, Columns& columns) noexcept {
  using P = dense::PacketIn<M>;
  for (int pass = 0; pass < ruiz_passes; ++pass) {
    for (int j = 0; j < matrix.cols(); ++j) {
      const auto factor = columns[j];
      P in_column{};
      const auto note = [&](int i, P scale, P entry, P in_row) PATHWISE_INLINE_LAMBDA {
        const P magnitude = dense::abs(entry) * scale * factor;
        in_column = dense::max(magnitude, in_column);
        dense::store(rows.largest.data() + i, dense::max(magnitude, in_row));
      };
      dense::for_each_packet(note, rows.factors, matrix.col(j), rows.largest);
      columns.note(j, dense::lane_max(in_column));
    }
    rows.update();
    columns.update();
  }
}

// matrix = diag(rows) * matrix * diag(columns)
template <typename M, typename Rows, typename Columns>
void apply(M& matrix, const Rows& rows, const Columns& columns) noexcept {
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto times = [factor = columns[j]](auto a, auto row) { return a * row * factor; };
    dense::transform(matrix.col(j), times, matrix.col(j), rows);
  }
}

// The same goal in one pass, for a good guess in `columns`: sets `rows`, then `columns`, and
// applies them. A line of zeros gets the factor 1.
template <typename M, typename Rows, typename Columns>
void equilibrate_at_once(M& matrix, Rows& rows, Columns& columns) noexcept {
  using P = dense::PacketIn<Rows>;
  dense::set_zero(rows);
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto larger = [factor = columns[j]](P largest, P a) {
      return dense::max(dense::abs(a) * factor, largest);
    };
    dense::transform(rows, larger, rows, matrix.col(j));
  }
  for (int i = 0; i < rows.size(); ++i) rows[i] = rows[i] > 0 ? 1 / rows[i] : 1;
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto column = matrix.col(j);
    const auto largest = dense::scaled_size(column, rows);
    const auto factor = columns[j] = largest > 0 ? 1 / largest : 1;
    dense::transform(
        column, [factor](P a, P row) { return a * row * factor; }, column, rows);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::scaling
