// Guesses a tick's active set from the last one's, for few constraints.
//
// Limits that bind at fixed moments move through a horizon by one stage a tick, others stay where
// they are, and some change so much that no guess is better than none. So each tick looks back at
// which guess would have been quickest, and the first winner is used until another wins twice
// running.
#pragma once

#include "pathwise/detail/dense/bits.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// The constraints that are held at each limit.
template <typename Mask>
struct Sides {
  Mask upper = 0;
  Mask lower = 0;

  [[nodiscard]] Mask held() const noexcept { return upper | lower; }
  [[nodiscard]] int count() const noexcept { return dense::count_bits(held()); }
  [[nodiscard]] Sides within(Mask part) const noexcept { return {upper & part, lower & part}; }
  [[nodiscard]] Sides operator|(Sides other) const noexcept {
    return {upper | other.upper, lower | other.lower};
  }

  // Each constraint of a run takes the side of the one a stage later. The last stage keeps its own.
  [[nodiscard]] Sides shifted(Mask run, int stage) const noexcept {
    if (stage >= 8 * int{sizeof(Mask)}) return within(run);
    const Mask inner = run & run >> stage;
    return Sides{upper >> stage, lower >> stage}.within(inner) | within(run & ~inner);
  }
};

// For one run of constraints: the bounds, or the rows.
template <typename Mask>
class StartGuess {
 public:
  [[nodiscard]] PATHWISE_INLINE Sides<Mask> guess(Sides<Mask> last, Mask run) const noexcept {
    return guess(last, run, stage_);
  }

  PATHWISE_INLINE void note(Sides<Mask> last, Sides<Mask> found, Mask run) noexcept {
    if ((last.held() & run) == 0) return;
    found = found.within(run);
    if (4 * mistakes(guess(last, run), found) <= found.count()) {
      winner_ = stage_;
    } else {
      reconsider(last, found, run);
    }
  }

 private:
  static constexpr int unknown = -2;
  static constexpr int cold = -1;
  static constexpr int longest_stage = 8;

  [[nodiscard]] static Sides<Mask> guess(Sides<Mask> last, Mask run, int stage) noexcept {
    return stage == cold ? Sides<Mask>{} : last.shifted(run, stage);
  }

  [[nodiscard]] static int mistakes(Sides<Mask> guess, Sides<Mask> found) noexcept {
    return dense::count_bits(guess.upper ^ found.upper) +
           dense::count_bits(guess.lower ^ found.lower);
  }

  PATHWISE_OUT_OF_LINE void reconsider(Sides<Mask> last, Sides<Mask> found, Mask run) noexcept {
    // A guessed constraint costs about half as much as one that must be searched for.
    const auto cost = [&](int stage) {
      const Sides<Mask> start = guess(last, run, stage);
      return start.count() + 2 * mistakes(start, found);
    };
    // The stage rides in the low bits of its cost, so that no branch depends on the data.
    constexpr int stages = 16;
    int least = cost(cold) * stages;
    PATHWISE_UNROLL
    for (int stage = 0; stage <= longest_stage; ++stage)
      least = std::min(least, cost(stage) * stages + stage - cold);
    const int best = least / stages < cost(stage_) ? least % stages + cold : stage_;
    if (best == winner_ || winner_ == unknown) stage_ = best;
    winner_ = best;
  }

  int stage_ = 0;
  int winner_ = unknown;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
