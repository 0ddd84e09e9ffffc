// Sinkhorn's balancing: a size for each column, such that with a factor for each row the entries
// that are not zero have a mean magnitude of 1 in every row and every column. Its limit is unique,
// unlike that of Ruiz's, so the caller's units do not matter.
#pragma once

#include <cmath>

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/scaling/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::scaling {

template <typename P>
PATHWISE_INLINE P one_unless_zero(P a) noexcept {
  return a != 0 ? P{} + 1 : P{};
}

template <typename P>
PATHWISE_INLINE P sized_entry(P a, P size) noexcept {
  return dense::abs(a) * size;
}

// Of the row's entries that are not zero, each times its column's size. 0 if there are none.
template <typename Row, typename Sizes>
[[nodiscard]] auto mean_entry(const Row& row, const Sizes& sizes) noexcept {
  using P = dense::PacketIn<Row>;
  const auto count = dense::sum_of(one_unless_zero<P>, row);
  return count > 0 ? dense::sum_of(sized_entry<P>, row, sizes) / count : 0;
}

// Sweeps over the rows that for_each_row(visit) shows, from the guess in `sizes`. Returns whether
// it ended in balance. `counts` is left with the number of entries of each column that share a row.
template <typename ForEachRow, typename Vector>
bool sinkhorn(ForEachRow for_each_row, Vector& sizes, Vector& sums, Vector& counts,
              typename Vector::Scalar tolerance = sinkhorn_tolerance<typename Vector::Scalar>,
              int sweeps = sinkhorn_sweeps) noexcept {
  using P = dense::PacketIn<Vector>;
  bool is_balanced = false;
  for (; sweeps > 0 && !is_balanced; --sweeps) {
    dense::set_zero(sums);
    dense::set_zero(counts);
    for_each_row([&](const auto& row) {
      const auto count = dense::sum_of(one_unless_zero<P>, row);
      const auto share = count / dense::sum_of(sized_entry<P>, row, sizes);
      // A row with one entry is in balance at any size. To count it would only slow the sweeps, and
      // hide what is left to do.
      if (count < 2 || !std::isnormal(share)) return;
      const auto added = [share](P sum, P a, P size) { return sum + sized_entry(a, size) * share; };
      dense::transform(sums, added, sums, row, sizes);
      dense::transform(
          counts, [](P sum, P a) { return sum + one_unless_zero(a); }, counts, row);
    });
    is_balanced = true;
    for (int j = 0; j < sizes.size(); ++j) {
      const auto mean = counts[j] > 0 ? sums[j] / counts[j] : 0;
      if (mean == 0 || !std::isnormal(sizes[j] / mean)) continue;
      is_balanced = is_balanced && std::abs(mean - 1) <= tolerance;
      sizes[j] /= mean;
    }
  }
  return is_balanced;
}

// Factors for both sides of a stored matrix, whose columns the sweeps take for their rows.
template <typename M, typename Rows, typename Columns>
void sinkhorn_factors(const M& matrix, Rows& rows, Columns& columns, Rows& sums,
                      Rows& counts) noexcept {
  dense::fill(rows, typename M::Scalar(1));
  const auto for_each_column = [&](auto visit) {
    for (int j = 0; j < matrix.cols(); ++j) visit(matrix.col(j));
  };
  sinkhorn(for_each_column, rows, sums, counts);
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto factor = 1 / mean_entry(matrix.col(j), rows);
    columns[j] = std::isnormal(factor) ? factor : 1;
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::scaling
