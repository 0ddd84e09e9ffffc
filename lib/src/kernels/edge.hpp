// The last packet of a column that is padded to 16 bytes only.
#pragma once

#include "pathwise/detail/dense/blocks.hpp"
#include "pathwise/detail/dense/shuffle.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense::archived {

using detail_abi::Shape;

template <typename Scalar>
inline constexpr int wide_lanes = lanes_for<Scalar>(dynamic);
template <typename Scalar>
using Wide = Packet<Scalar, wide_lanes<Scalar>>;

// The lower (0) or upper (1) half of a packet.
template <int Which, typename P>
PATHWISE_INLINE auto half(P packet) noexcept {
  Packet<ScalarOf<P>, lanes_of<P> / 2> halves[2];
  std::memcpy(halves, &packet, sizeof(P));
  return halves[Which];
}

template <typename Scalar>
class Edge {
 public:
  // For a packet with `left` entries from its start to the end of the column, which may be more
  // than it has lanes.
  PATHWISE_INLINE explicit Edge(int left) noexcept
      : count_(left < lanes ? padded(left, narrow_lanes) : lanes) {}

  // With zeros beyond the column, where it reads nothing.
  [[nodiscard]] PATHWISE_INLINE Wide<Scalar> load(const Scalar* from) const noexcept {
#if defined(__AVX512F__)
    return native::load_first(from, count_);
#elif defined(__AVX__)
    const long long upper = count_ == lanes ? -1 : 0;
    return reinterpret_cast<Wide<Scalar>>(
        _mm256_maskload_pd(reinterpret_cast<const double*>(from), __m256i{-1, -1, upper, upper}));
#else
    return dense::load<lanes>(from);
#endif
  }

  // In plain pieces, since a load that follows a masked store waits for it to reach the cache.
  PATHWISE_INLINE void store(Scalar* to, Wide<Scalar> packet) const noexcept {
    store_first(to, packet, count_);
  }

 private:
  static constexpr int lanes = wide_lanes<Scalar>;
  static constexpr int narrow_lanes = 16 / sizeof(Scalar);

  template <typename P>
  PATHWISE_INLINE static void store_first(Scalar* to, P packet,
                                          [[maybe_unused]] int count) noexcept {
    if constexpr (lanes_of < P >> narrow_lanes) {
      constexpr int middle = lanes_of<P> / 2;
      if (count <= middle) return store_first(to, half<0>(packet), count);
      if (count < lanes_of<P>) {
        dense::store(to, half<0>(packet));
        return store_first(to + middle, half<1>(packet), count - middle);
      }
    }
    dense::store(to, packet);
  }

  int count_;
};

// Some packets of a column, of which the last may be its edge.
template <typename Scalar, int Packets>
class Run {
 public:
  static constexpr int packets = Packets;

  PATHWISE_INLINE Run(int top, int rows) noexcept
      : top_(top), edge_(rows - top - (Packets - 1) * lanes) {}

  [[nodiscard]] PATHWISE_INLINE Wide<Scalar> load(const Scalar* column, int p) const noexcept {
    const Scalar* const from = column + top_ + p * lanes;
    return p + 1 < Packets ? dense::load<lanes>(from) : edge_.load(from);
  }

  PATHWISE_INLINE void store(Scalar* column, int p, Wide<Scalar> packet) const noexcept {
    Scalar* const to = column + top_ + p * lanes;
    p + 1 < Packets ? dense::store(to, packet) : edge_.store(to, packet);
  }

  // column (=, +=, -=) sums
  PATHWISE_INLINE void deposit(Scalar* column, Wide<Scalar>* sums, Into mode) const noexcept {
    if (mode != Into::assign) {
      const Scalar sign = mode == Into::add ? 1 : -1;
      PATHWISE_UNROLL
      for (int p = 0; p < Packets; ++p) sums[p] = load(column, p) + sign * sums[p];
    }
    PATHWISE_UNROLL
    for (int p = 0; p < Packets; ++p) store(column, p, sums[p]);
  }

 private:
  static constexpr int lanes = wide_lanes<Scalar>;

  std::ptrdiff_t top_;
  Edge<Scalar> edge_;
};

// Calls visit(run) for runs of at most `Longest` packets that cover a column.
template <typename Scalar, int Longest, typename Visit>
PATHWISE_INLINE void for_each_wide_run(int rows, Visit visit) noexcept {
  for_each_run<Longest, dynamic, wide_lanes<Scalar>>(
      rows, [&](auto length, int top)
                PATHWISE_INLINE_LAMBDA { visit(Run<Scalar, decltype(length)::value>(top, rows)); });
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense::archived
