// Entry-by-entry work on padded vectors of one size, a packet at a time.
#pragma once

#include "pathwise/detail/dense/scalar_runs.hpp"
#include "pathwise/detail/dense/shuffle.hpp"
#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Calls visit(offset, packets of the operands...) for each packet of the first operand.
template <typename Visit, typename First, typename... Rest>
PATHWISE_INLINE void for_each_packet(Visit visit, const First& first,
                                     const Rest&... rest) noexcept {
  constexpr int lanes = First::lanes;
  static_assert(((Rest::lanes >= lanes) && ...), "an operand is padded to fewer lanes");
  const int size = is_one_packet(First::kind, lanes) ? lanes : first.size();
  if constexpr (lanes > 1 && is_exact(First::kind)) {
    PATHWISE_UNROLL_A_LITTLE
    for (int i = 0; i < size; i += lanes)
      visit(i, load<lanes>(first.data() + i), load<lanes>(rest.data() + i)...);
  } else {
    for (int i = 0; i < size; i += lanes) {
      visit(i, load<lanes>(first.data() + i), load<lanes>(rest.data() + i)...);
      if constexpr (!is_exact(First::kind) && !is_one_packet(First::kind, lanes))
        PATHWISE_PLAIN_LOOP;
    }
  }
}

// out = function(operands...), which must turn zeros into zero.
template <typename Out, typename Function, typename... Operands>
PATHWISE_INLINE void transform(Out&& out, Function function, const Operands&... operands) noexcept {
  auto* const to = out.data();
  for_each_packet([&](int i, auto /*old*/, auto... packets)
                      PATHWISE_INLINE_LAMBDA { store(to + i, function(packets...)); },
                  out, operands...);
}

template <typename Function, typename First, typename... Rest>
PATHWISE_INLINE auto sum_of(Function function, const First& first, const Rest&... rest) noexcept {
  PacketIn<First> sum{};
  for_each_packet([&](int /*i*/, auto... packets)
                      PATHWISE_INLINE_LAMBDA { sum += function(packets...); },
                  first, rest...);
  return lane_sum(sum);
}

// At least 0. Passes over a NaN.
template <typename Function, typename First, typename... Rest>
PATHWISE_INLINE auto max_of(Function function, const First& first, const Rest&... rest) noexcept {
  PacketIn<First> largest{};
  for_each_packet([&](int /*i*/, auto... packets)
                      PATHWISE_INLINE_LAMBDA { largest = max(function(packets...), largest); },
                  first, rest...);
  return lane_max(largest);
}

// Whether a comparison, which must hold for zeros, holds for every entry.
template <typename Test, typename First, typename... Rest>
PATHWISE_INLINE bool all_of(Test test, const First& first, const Rest&... rest) noexcept {
  if constexpr (First::lanes == 1) {
    for (int i = 0; i < first.size(); ++i) {
      if (!test(first[i], rest[i]...)) return false;
    }
    return true;
  } else {
    auto held = PacketIn<First>{} == PacketIn<First>{};
    for_each_packet([&](int /*i*/, auto... packets)
                        PATHWISE_INLINE_LAMBDA { held = both(held, test(packets...)); },
                    first, rest...);
    return all_lanes(held);
  }
}

// Follows the largest entry of the packets that it takes, in order.
template <typename P>
class LargestEntry {
 public:
  PATHWISE_INLINE void take(P values) noexcept {
    best_offsets_ = select(values > best_, offset_, best_offsets_);
    best_ = max(values, best_);
    offset_ += lanes_of<P>;
  }

  template <bool IsOnePacket = false>
  [[nodiscard]] PATHWISE_INLINE int index_above(ScalarOf<P> floor) const noexcept {
    const int lane = largest_lane(best_, floor);
    return lane < 0 || IsOnePacket ? lane : static_cast<int>(best_offsets_[lane]) + lane;
  }

 private:
  P best_{};
  decltype(P{} < P{}) offset_{}, best_offsets_{};
};

// The entry with the largest function(operands...), or -1 if none exceeds `floor`, which must not
// be negative. Values that differ in their last four bits only may count as equal.
template <typename Scalar, typename Function, typename First, typename... Rest>
PATHWISE_INLINE int find_largest(Scalar floor, Function function, const First& first,
                                 const Rest&... rest) noexcept {
  constexpr int lanes = First::lanes;
  if constexpr (lanes == 1) {
    Scalar best = floor;
    int index = -1;
    for (int i = 0; i < first.size(); ++i) {
      if (const Scalar value = function(first[i], rest[i]...); value > best) {
        best = value;
        index = i;
      }
    }
    return index;
  } else {
    LargestEntry<PacketIn<First>> largest;
    for_each_packet([&](int /*i*/, auto... packets)
                        PATHWISE_INLINE_LAMBDA { largest.take(function(packets...)); },
                    first, rest...);
    return largest.template index_above<is_one_packet(First::kind, lanes)>(floor);
  }
}

template <typename Out>
PATHWISE_INLINE void set_zero(Out&& out) noexcept {
  using View = std::decay_t<Out>;
  if constexpr (View::lanes == 1) {
    clear_scalars<View::kind>(out.data(), out.size());
  } else {
    transform(out, [] { return PacketIn<Out>{}; });
  }
}

template <typename Out, typename In>
PATHWISE_INLINE void copy(Out&& out, const In& in) noexcept {
  using View = std::decay_t<Out>;
  if constexpr (View::lanes == 1) {
    copy_scalars<View::kind>(out.data(), in.data(), out.size());
  } else {
    transform(
        out, [](auto a) { return a; }, in);
  }
}

// out += factor * in
template <typename Out, typename Scalar, typename In>
PATHWISE_INLINE void add_scaled(Out&& out, Scalar factor, const In& in) noexcept {
  transform(
      out, [factor](auto sum, auto a) { return sum + factor * a; }, out, in);
}

template <typename A, typename B>
PATHWISE_INLINE auto dot(const A& a, const B& b) noexcept {
  return sum_of([](auto x, auto y) { return x * y; }, a, b);
}

template <typename A>
PATHWISE_INLINE auto max_abs(const A& a) noexcept {
  return max_of([](auto x) { return abs(x); }, a);
}

// The largest |d_j a_j|.
template <typename A, typename D>
PATHWISE_INLINE auto scaled_size(const A& a, const D& d) noexcept {
  return max_of([](auto x, auto scale) { return abs(x * scale); }, a, d);
}

// The sum of w_j a_j^2.
template <typename A, typename W>
PATHWISE_INLINE auto weighted_square(const A& a, const W& w) noexcept {
  return sum_of([](auto x, auto weight) { return x * weight * x; }, a, w);
}

template <typename A>
PATHWISE_INLINE bool all_finite(const A& a) noexcept {
  return all_of([](auto x) { return abs(x) < infinity<typename A::Scalar>; }, a);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
