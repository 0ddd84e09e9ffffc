// The stored form of a prepared MPC: a struct of constants, here called `Tables`.
//
// A matrix is Scalar[copies][entries], by columns, with one copy for all stages or one for each. A
// weight has all its entries, or only its diagonal. What a problem lacks is a single zero. Limits
// are numbered as in ocp/layout.hpp. tables_of.hpp lists the members; a change to any of them, or
// to what it means, needs a new version.
#pragma once

#include <type_traits>

#include "pathwise/detail/dense/storage.hpp"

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

template <typename Table>
inline constexpr int copies_in = std::extent_v<Table, 0>;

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

template <int Size, typename Scalar, std::size_t Copies, std::size_t Entries>
[[nodiscard]] constexpr dense::Span<const Scalar, Size, 1> vector_at(
    const Scalar (&table)[Copies][Entries], int stage = 0) noexcept {
  return {copy_for(table, stage), Size};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
