// Sinkhorn's balancing: a size for each column, such that with a factor for each row the entries
// that are not zero have a mean magnitude of 1 in every row and every column. Its limit is unique,
// unlike that of Ruiz's, so the caller's units do not matter.
#pragma once

#include <cmath>

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename P>
PATHWISE_INLINE P one_unless_zero(P a) noexcept {
  return a != 0 ? P{} + 1 : P{};
}

template <typename P>
PATHWISE_INLINE P sized_entry(P a, P size) noexcept {
  return abs(a) * size;
}

// Of the row's entries that are not zero, each times its column's size. 0 if there are none.
template <typename Row, typename Sizes>
[[nodiscard]] auto mean_entry(const Row& row, const Sizes& sizes) noexcept {
  using P = PacketIn<Row>;
  const auto count = sum_of(one_unless_zero<P>, row);
  return count > 0 ? sum_of(sized_entry<P>, row, sizes) / count : 0;
}

// One sweep over the rows that for_each_row(visit) shows, which calls resize(j, new size). Returns
// whether no column's mean was off by more than `closeness`. `counts` is left with the number of
// entries of each column that share a row.
template <typename ForEachRow, typename Vector, typename Resize>
bool sinkhorn_sweep(ForEachRow for_each_row, const Vector& sizes, Vector& sums, Vector& counts,
                    typename Vector::Scalar closeness, Resize resize) noexcept {
  using P = PacketIn<Vector>;
  set_zero(sums);
  set_zero(counts);
  for_each_row([&](const auto& row) {
    const auto count = sum_of(one_unless_zero<P>, row);
    const auto share = count / sum_of(sized_entry<P>, row, sizes);
    // A row with one entry is in balance at any size. To count it would only slow the sweeps, and
    // hide what is left to do.
    if (count < 2 || !std::isnormal(share)) return;
    const auto added = [share](P sum, P a, P size) { return sum + sized_entry(a, size) * share; };
    transform(sums, added, sums, row, sizes);
    transform(
        counts, [](P sum, P a) { return sum + one_unless_zero(a); }, counts, row);
  });
  bool was_balanced = true;
  for (int j = 0; j < sizes.size(); ++j) {
    const auto mean = counts[j] > 0 ? sums[j] / counts[j] : 0;
    if (mean == 0 || !std::isnormal(sizes[j] / mean)) continue;
    was_balanced = was_balanced && std::abs(mean - 1) <= closeness;
    resize(j, sizes[j] / mean);
  }
  return was_balanced;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
