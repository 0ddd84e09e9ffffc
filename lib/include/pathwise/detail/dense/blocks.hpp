// Cuts a column into runs of packets whose length is a constant, so that a run fits in registers.
#pragma once

#include "pathwise/detail/dense/dispatch.hpp"
#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <int Value>
using Constant = std::integral_constant<int, Value>;

// Calls visit(Constant<count>) for a count from 1 to Largest, and does nothing for 0.
template <int Largest, typename Visit>
PATHWISE_INLINE void with_constant([[maybe_unused]] int count,
                                   [[maybe_unused]] Visit visit) noexcept {
  if constexpr (Largest > 0) {
    if (count == Largest) {
      visit(Constant<Largest>{});
    } else {
      with_constant<Largest - 1>(count, visit);
    }
  }
}

// Calls visit(Constant<packets>, first row) for runs of at most `Longest` packets that cover a
// column of `size` rows and kind `Kind`.
template <int Longest, int Kind, int Lanes, typename Visit>
PATHWISE_INLINE void for_each_run([[maybe_unused]] int size, Visit visit) noexcept {
  if constexpr (is_exact(Kind)) {
    // Runs of nearly equal length: a short last one would wait on its own additions.
    constexpr int packets = packet_count(Kind, Lanes);
    if constexpr (packets > 0) {
      constexpr int run = packet_count(packets, packet_count(packets, Longest));
      for (int p = 0; p + run <= packets; p += run) visit(Constant<run>{}, p * Lanes);
      if constexpr (packets % run > 0)
        visit(Constant<packets % run>{}, packets / run * run * Lanes);
    }
  } else if constexpr (is_one_packet(Kind, Lanes)) {
    visit(Constant<1>{}, 0);
  } else if constexpr (Lanes == 1) {
    // A target with no vectors is short of flash too, so it gets two lengths only.
    constexpr int run = std::min(Longest, 4);
    int row = 0;
    if constexpr (capacity(Kind) >= 2 * run) {
      for (; row + run <= size; row += run) visit(Constant<run>{}, row);
    }
    for (; row < size; ++row) visit(Constant<1>{}, row);
  } else {
    constexpr int most = Kind == dynamic ? Longest + 1 : packet_count(capacity(Kind), Lanes);
    constexpr int run = std::min(Longest, most);
    int row = 0;
    int left = packet_count(size, Lanes);
    do {
      with_constant<run>(std::min(left, run),
                         [&](auto packets) PATHWISE_INLINE_LAMBDA { visit(packets, row); });
      left -= run;
      row += run * Lanes;
    } while (most > run && left > 0);
  }
}

template <Into Mode, typename Scalar, typename P>
PATHWISE_INLINE void deposit(Scalar* to, P sum) noexcept {
  if constexpr (Mode == Into::assign) store(to, sum);
  if constexpr (Mode == Into::add) store(to, load<lanes_of<P>>(to) + sum);
  if constexpr (Mode == Into::subtract) store(to, load<lanes_of<P>>(to) - sum);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
