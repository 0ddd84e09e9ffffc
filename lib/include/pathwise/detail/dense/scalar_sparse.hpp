// A matrix whose entries the compiler knows, and which is mostly zeros. Its products are unrolled
// over the other entries, and take the place of those in products.hpp.
#pragma once

#include <array>
#include <utility>

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, std::size_t Size>
constexpr int count_nonzeros(const Scalar (&entries)[Size]) noexcept {
  int count = 0;
  for (const Scalar entry : entries) count += entry != 0 ? 1 : 0;
  return count;
}

// An unrolled entry takes two instructions where a dense one takes little more than one, and a
// dozen bytes of flash.
template <typename Scalar, std::size_t Size>
constexpr bool repays_unrolling(const Scalar (&entries)[Size]) noexcept {
  constexpr int most_unrolled = 96;
  return count_nonzeros(entries) <= std::min(most_unrolled, static_cast<int>(Size / 3));
}

// Table[0] has the entries, by columns.
template <typename Scalar, int Rows, int Cols, const auto& Table>
struct SparseConstant : Panel<const Scalar, Rows, Cols, 1, Rows> {
  constexpr SparseConstant() noexcept
      : Panel<const Scalar, Rows, Cols, 1, Rows>(Table[0], Rows, Cols, Rows) {}

  static constexpr int count = count_nonzeros(Table[0]);

  template <Into Mode, bool Transposes, int... I>
  PATHWISE_OUT_OF_LINE static void multiply(Scalar* out, [[maybe_unused]] const Scalar* x,
                                            std::integer_sequence<int, I...> /*all*/) noexcept {
    Scalar sums[Transposes ? Cols : Rows];
    // This zero changes no sum, so the compiler leaves it out.
    PATHWISE_UNROLL
    for (Scalar& sum : sums) sum = -Scalar(0);
    [[maybe_unused]] const auto add = [&](auto place) PATHWISE_INLINE_LAMBDA {
      constexpr int i = decltype(place)::value % Rows, j = decltype(place)::value / Rows;
      sums[Transposes ? j : i] += Table[0][place] * x[Transposes ? i : j];
    };
    (add(Constant<places[I]>{}), ...);
    deposit_scalars<Mode>(out, sums);
  }

 private:
  static constexpr auto places = [] {
    std::array<int, count> found{};
    for (int place = 0, next = 0; next < count; ++place) {
      if (Table[0][place] != 0) found[next++] = place;
    }
    return found;
  }();
};

template <Into Mode, typename Out, typename Scalar, int Rows, int Cols, const auto& Table,
          typename X>
inline void multiply(Out&& out, const SparseConstant<Scalar, Rows, Cols, Table>& matrix,
                     const X& x) noexcept {
  using Matrix = std::decay_t<decltype(matrix)>;
  Matrix::template multiply<Mode, false>(out.data(), x.data(),
                                         std::make_integer_sequence<int, Matrix::count>{});
}

template <Into Mode, typename Out, typename Scalar, int Rows, int Cols, const auto& Table,
          typename X>
inline void multiply_transposed(Out&& out, const SparseConstant<Scalar, Rows, Cols, Table>& matrix,
                                const X& x) noexcept {
  using Matrix = std::decay_t<decltype(matrix)>;
  Matrix::template multiply<Mode, true>(out.data(), x.data(),
                                        std::make_integer_sequence<int, Matrix::count>{});
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
