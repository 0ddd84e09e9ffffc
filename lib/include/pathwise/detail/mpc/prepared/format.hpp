// The stored form of a prepared MPC: a struct of constants, here called `Tables`.
//
// A matrix is Scalar[copies][entries], by columns, with one copy for all stages or one for each. A
// weight has all its entries, or only its diagonal. What a problem lacks is a single zero. Limits
// are numbered as in ocp/layout.hpp. tables_of.hpp lists the members; a change to any of them, or
// to what it means, needs a new version.
#pragma once

#include <type_traits>

#include "pathwise/detail/dense/scalar_sparse.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

inline constexpr int format_version = 1;

template <typename Tables, typename = void>
inline constexpr int version_of = 0;
template <typename Tables>
inline constexpr int version_of<Tables, std::void_t<decltype(Tables::format_version)>> =
    Tables::format_version;

// For `if constexpr`, as in input/mistakes.hpp.
template <typename Tables, typename Scalar, int States, int Inputs, int Horizon, int Outputs>
constexpr bool suits() noexcept {
  constexpr int version = version_of<Tables>;
  static_assert(version > 0, "pathwise: the first argument must be a struct from write_header");
  static_assert(version <= format_version,
                "pathwise: the prepared data has a newer format than this library can read");
  if constexpr (version > 0 && version <= format_version) {
    constexpr bool has_scalar = std::is_same_v<typename Tables::Scalar, Scalar>;
    constexpr bool has_sizes = Tables::states == States && Tables::inputs == Inputs &&
                               Tables::horizon == Horizon && Tables::outputs == Outputs;
    static_assert(has_scalar, "pathwise: the prepared data is for another scalar type");
    static_assert(has_sizes || !has_scalar, "pathwise: the prepared data is for other sizes");
    return has_scalar && has_sizes;
  } else {
    return false;
  }
}

// Whether the compiler can read it, as it can all that `write_header` writes.
template <const auto& Table, typename = void>
inline constexpr bool is_constant = false;
template <const auto& Table>
inline constexpr bool is_constant<Table, std::void_t<std::bool_constant<Table[0][0] == 0>>> = true;

template <typename Scalar, std::size_t Copies, std::size_t Entries>
[[nodiscard]] constexpr const Scalar* copy_for(const Scalar (&table)[Copies][Entries],
                                               int stage) noexcept {
  return table[Copies == 1 ? 0 : stage];
}

template <typename Scalar, int Rows, int Cols>
using Stored = dense::Panel<const Scalar, Rows, Cols, 1, Rows>;

template <int Rows, int Cols, typename Scalar, std::size_t Copies, std::size_t Entries>
[[nodiscard]] constexpr Stored<Scalar, Rows, Cols> matrix_at(const Scalar (&table)[Copies][Entries],
                                                             int stage = 0) noexcept {
  return {copy_for(table, stage), Rows, Cols, Rows};
}

template <const auto& Table>
constexpr bool is_sparse() noexcept {
  if constexpr (is_constant<Table>) {
    return std::size(Table) == 1 && dense::repays_unrolling(Table[0]);
  } else {
    return false;
  }
}

// The same for a matrix that every stage of a sweep meets.
template <int Rows, int Cols, const auto& Table>
[[nodiscard]] constexpr auto model_at([[maybe_unused]] int stage) noexcept {
  if constexpr (is_sparse<Table>()) {
    return dense::SparseConstant<std::decay_t<decltype(Table[0][0])>, Rows, Cols, Table>{};
  } else {
    return matrix_at<Rows, Cols>(Table, stage);
  }
}

template <int Size, typename Scalar, std::size_t Copies, std::size_t Entries>
[[nodiscard]] constexpr dense::Span<const Scalar, Size, 1> vector_at(
    const Scalar (&table)[Copies][Entries], int stage = 0) noexcept {
  return {copy_for(table, stage), Size};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
