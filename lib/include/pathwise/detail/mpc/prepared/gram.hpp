// The Gram matrix of the limits, which is the largest table. It is symmetric, so a target that is
// short of flash keeps only a triangle, which the compiler cuts from the table.
#pragma once

#include <array>

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/dense/scalar_triangle.hpp"
#include "pathwise/detail/mpc/prepared/format.hpp"
#include "pathwise/detail/mpc/prepared/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Tables, int Order>
inline constexpr auto gram_triangle = [] {
  std::array<typename Tables::Scalar, dense::triangle_size(Order)> entries{};
  auto* to = entries.data();
  for (int i = 0; i < Order; ++i) {
    for (int j = 0; j <= i; ++j) *to++ = Tables::gram[0][i * Order + j];
  }
  return entries;
}();

template <typename Tables, int Order,
          bool IsHalved =
              dense::by_target(most_halved_order, 0) >= Order&& is_constant<Tables::gram>>
class Gram {
 public:
  using Scalar = typename Tables::Scalar;

  // Row i, at least as far as the diagonal.
  [[nodiscard]] PATHWISE_INLINE static const Scalar* row(int i) noexcept {
    if constexpr (IsHalved) {
      return gram_triangle<Tables, Order>.data() + dense::triangle_size(i);
    } else {
      return Tables::gram[0] + i * Order;
    }
  }

  [[nodiscard]] PATHWISE_INLINE static Scalar at(int i, int j) noexcept {
    return IsHalved ? row(std::max(i, j))[std::min(i, j)] : row(i)[j];
  }

  PATHWISE_INLINE static void copy_row(Scalar* out, int i) noexcept {
    walk(i, out, [](Scalar entry, Scalar& own) PATHWISE_INLINE_LAMBDA { own = entry; });
  }

  // Of row i and x.
  [[nodiscard]] PATHWISE_INLINE static Scalar dot(int i, const Scalar* x) noexcept {
    Scalar sum = 0;
    walk(i, x, [&](Scalar entry, Scalar own) PATHWISE_INLINE_LAMBDA { sum += entry * own; });
    return sum;
  }

  // out -= G x, for an x that is mostly zero.
  PATHWISE_INLINE static void subtract_product(Scalar* out, const Scalar* x) noexcept {
    for (int i = 0; i < Order; ++i) {
      const Scalar factor = -x[i];
      if (factor == 0) continue;
      walk(i, out,
           [=](Scalar entry, Scalar& own) PATHWISE_INLINE_LAMBDA { own += entry * factor; });
    }
  }

 private:
  // Calls use(entry j of row i, vector[j]) for each j.
  template <typename Element, typename Use>
  PATHWISE_INLINE static void walk(int i, Element* vector, Use use) noexcept {
    if constexpr (IsHalved) {
      dense::walk_triangle(row(0), Order, i, vector, use);
    } else {
      for (int j = 0; j < Order; ++j) use(row(i)[j], vector[j]);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
