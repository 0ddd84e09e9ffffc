// Keeps all of the symmetric K = C H^-1 C' as one triangle. On a target with no vectors that costs
// a few instructions an entry, where evicting a column would cost two products.
#pragma once

#include "pathwise/detail/dense/scalar_triangle.hpp"
#include "pathwise/detail/penalty/column_cache.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// Whether the columns that the traits make room for are not all, but would hold the triangle.
template <typename Data, int Wanted, int ActiveKind>
constexpr bool suits_triangle() noexcept {
  if (Data::lanes > 1 || Data::kind == dynamic) return false;
  const int size = capacity(Data::kind);
  const int slots = cache_slots(Wanted, size, capacity(ActiveKind));
  return slots < size && slots > size / 2;
}

template <typename Data>
class TriangleCache {
 public:
  using Scalar = typename Data::Scalar;

  struct Column {
    const Scalar* entries;
    int j;
    Scalar operator[](int i) const noexcept { return entries[dense::place_in_triangle(i, j)]; }
  };

  void reset(const Data& /*data*/, int /*most_active*/) noexcept { clear(); }
  void clear() noexcept {
    for (int j = 0; j < size; ++j) entries_[dense::place_in_triangle(j, j)] = unknown;
  }

  [[nodiscard]] static constexpr bool has_free_slot() noexcept { return true; }
  [[nodiscard]] bool contains(int j) const noexcept { return column(j)[j] != unknown; }
  [[nodiscard]] Column column(int j) const noexcept { return {entries_.data(), j}; }

  // fill(out) writes column j.
  template <typename Fill>
  void keep(const Data& data, int j, Fill fill) noexcept {
    Scalar whole[size];
    fill(dense::Span<Scalar, Data::kind, 1>(whole, data.size()));
    dense::walk_triangle(entries_.data(), data.size(), j, whole,
                         [](Scalar& entry, Scalar& own) { entry = own; });
  }

  // out += factor * column j
  template <typename Out>
  PATHWISE_INLINE void add_column(Out& out, Scalar factor, int j) const noexcept {
    dense::walk_triangle(entries_.data(), static_cast<int>(out.size()), j, out.data(),
                         [factor](const Scalar& entry, Scalar& sum) { sum += factor * entry; });
  }

 private:
  static constexpr int size = capacity(Data::kind);
  static constexpr Scalar unknown =
      1;  // The columns are negated, so none has this on the diagonal.

  dense::Array<Scalar, dense::triangle_size(size)> entries_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
