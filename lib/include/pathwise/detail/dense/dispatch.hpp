// Which storage leaves its kernels to the archive, and how it remembers their width.
//
// In a unit that has only SSE2, each long vector or tall matrix takes a width when it is
// constructed, and hands it on to its views. A view of plain memory has the baseline.
#pragma once

#include "pathwise/detail/dense/kernel_table.hpp"
#include "pathwise/detail/extent.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

#ifdef PATHWISE_DISPATCHES
inline constexpr bool dispatches = true;
#else
inline constexpr bool dispatches = false;
#endif

// The SSE2 packets in one of AVX-512.
inline constexpr int widest_packets = 4;

// A column that fits one such packet stays in SSE2 registers, which saves more than width would.
constexpr bool is_dispatched(int kind, int lanes) noexcept {
  return dispatches && lanes > 1 && capacity(kind) > widest_packets * lanes;
}

// Whether a column can have the packets from which a kernel's width repays its call.
constexpr bool repays_call(int kind, int lanes, int least_packets) noexcept {
  return is_dispatched(kind, lanes) && capacity(kind) >= least_packets * lanes;
}

// Those packets, for a search, and for a product whose columns must be listed first.
inline constexpr int least_searched_packets = 8;
inline constexpr int least_listed_packets = 8;
// In the whole matrix, for its product with a vector.
inline constexpr int least_product_packets = 64;

template <typename M>
inline constexpr bool is_product_dispatched = repays_call(
    M::row_kind, M::lanes, least_product_packets / std::max(1, capacity(M::column_kind)));

// The lanes to which memory is padded and aligned.
constexpr int storage_lanes(int kind, int lanes) noexcept {
  return is_dispatched(kind, lanes) ? widest_packets * lanes : lanes;
}

// A base class, which is empty unless `IsKept`.
template <bool IsKept>
class KeptWidth {
 public:
  constexpr KeptWidth() noexcept = default;
  constexpr explicit KeptWidth(VectorWidth /*width*/) noexcept {}
  [[nodiscard]] static constexpr VectorWidth width() noexcept { return VectorWidth::baseline; }
};

#ifdef PATHWISE_DISPATCHES
template <>
class KeptWidth<true> {
 public:
  KeptWidth() noexcept : width_(detail_abi::width_to_construct()) {}
  constexpr explicit KeptWidth(VectorWidth width) noexcept : width_(width) {}
  [[nodiscard]] constexpr VectorWidth width() const noexcept { return width_; }

 private:
  VectorWidth width_;
};
#endif

template <int Kind, int Lanes>
using WidthFor = KeptWidth<is_dispatched(Kind, Lanes)>;

template <typename Operand>
[[nodiscard]] const detail_abi::KernelsOf<typename Operand::Scalar>& kernels_for(
    const Operand& operand) noexcept {
  return *detail_abi::kernel_tables[static_cast<int>(operand.width())];
}

using detail_abi::Into;

template <typename M>
[[nodiscard]] constexpr detail_abi::Shape shape_of(const M& matrix,
                                                   Into mode = Into::assign) noexcept {
  return {matrix.rows(), matrix.cols(), static_cast<int>(matrix.stride()), mode};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
