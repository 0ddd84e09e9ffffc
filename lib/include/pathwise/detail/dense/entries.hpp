// Writes single entries as whole packets. A packet loaded soon after a narrower store into it
// waits until that store has reached the cache, which costs more than the blend.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Out, typename Scalar>
PATHWISE_INLINE void set_entry(Out&& out, int i, Scalar value) noexcept {
  constexpr int lanes = std::decay_t<Out>::lanes;
  if constexpr (lanes == 1) {
    out[i] = value;
  } else {
    const int offset = is_one_packet(std::decay_t<Out>::kind, lanes) ? i : i & (lanes - 1);
    Scalar* const home = out.data() + (i - offset);
    const auto numbers = lane_numbers<Scalar, lanes>();
    store(home, numbers == numbers_from_zero<Scalar>[offset] ? broadcast<lanes>(value)
                                                             : load<lanes>(home));
  }
}

// out = a padded column, with zero for its entry i.
template <typename Out, typename Scalar>
PATHWISE_INLINE void copy_without(Out&& out, const Scalar* column, int i) noexcept {
  using View = std::decay_t<Out>;
  constexpr int lanes = View::lanes;
  const Span<const Scalar, View::kind, lanes> in(column, out.size());
  if constexpr (lanes > 1 && capacity(View::kind) > 4 * lanes) {
    copy(out, in);
    set_entry(out, i, Scalar(0));
  } else {
    // So few packets are quicker masked in registers than changed in memory.
    const auto mask = [&](int top, auto entries) PATHWISE_INLINE_LAMBDA {
      const auto is_own = lane_numbers<Scalar, lanes>() + Scalar(top) == Scalar(i);
      store(out.data() + top, zero_where(is_own, entries));
    };
    for_each_packet(mask, in);
  }
}

// Entry i takes the value of entry `last`, which becomes zero.
template <typename Out>
PATHWISE_INLINE void move_last_to(Out& out, int i, int last) noexcept {
  set_entry(out, i, out[last]);
  set_entry(out, last, typename Out::Scalar(0));
}

// out[i] = entry(i), with zero padding.
template <typename Out, typename Entry>
PATHWISE_INLINE void gather(Out&& out, Entry entry) noexcept {
  using Scalar = typename std::decay_t<Out>::Scalar;
  constexpr int lanes = std::decay_t<Out>::lanes;
  const int size = out.size();
  if constexpr (lanes > 1) {
    if (is_one_packet(std::decay_t<Out>::kind, lanes) || (size > 0 && size <= lanes)) {
      Packet<Scalar, lanes> packet{};
      for (int i = 0; i < size; ++i) {
        packet = lane_numbers<Scalar, lanes>() == numbers_from_zero<Scalar>[i]
                     ? broadcast<lanes>(entry(i))
                     : packet;
        PATHWISE_PLAIN_LOOP;
      }
      return store(out.data(), packet);
    }
    if (size > 0) store(out.data() + padded(size, lanes) - lanes, Packet<Scalar, lanes>{});
  }
  for (int i = 0; i < size; ++i) {
    out[i] = entry(i);
    PATHWISE_PLAIN_LOOP;
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
