// Guesses a tick's active set from the last one's, for one run of constraints: the bounds, or the
// rows. Every solver's warm start is judged and shifted here.
//
// Limits that bind at fixed moments move through a horizon by one stage a tick, others stay where
// they are, and some change so much that no guess is better than none. So each tick looks back at
// which guess would have been quickest, and the first winner is used until another wins twice
// running.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/bits.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// A bit for each constraint that has a multiplier.
template <typename Word>
struct Sides {
  Word upper = 0;
  Word lower = 0;
  Word capped = 0;  // Those of them that are soft, and beyond their limit.

  [[nodiscard]] Word held() const noexcept { return upper | lower; }
  [[nodiscard]] int count() const noexcept { return dense::count_bits(held()); }
  [[nodiscard]] Sides operator&(Word part) const noexcept {
    return {upper & part, lower & part, capped & part};
  }
  [[nodiscard]] Sides operator|(Sides other) const noexcept {
    return {upper | other.upper, lower | other.lower, capped | other.capped};
  }
  [[nodiscard]] Sides operator>>(int bits) const noexcept {
    return {upper >> bits, lower >> bits, capped >> bits};
  }
  [[nodiscard]] Sides operator<<(int bits) const noexcept {
    return {upper << bits, lower << bits, capped << bits};
  }
  template <typename Other>
  [[nodiscard]] Sides<Other> as() const noexcept {
    return {static_cast<Other>(upper), static_cast<Other>(lower), static_cast<Other>(capped)};
  }
};

template <int Kind>
using WordFor = std::conditional_t<capacity(Kind) <= 32, std::uint32_t, std::uint64_t>;

// What a method pays for its start, in units of one guessed constraint.
struct StartCosts {
  int mistake;        // For one that must be searched for, or dropped.
  bool keeps_factor;  // Whether the last set, unshifted, costs nothing.
};

template <int Kind>
class SideHistory : dense::Sized<Kind, 0> {
 public:
  using Word = WordFor<Kind>;

  void reset(int length) {
    static_cast<dense::Sized<Kind, 0>&>(*this) = dense::Sized<Kind, 0>(length);
    found_.reset(static_cast<std::size_t>(words()));
    forget();
  }

  // The next start is cold. Until there is evidence, later ones are shifted by `stage`.
  void forget(int stage = 0) noexcept {
    last_.reset(static_cast<std::size_t>(words()));
    start_habit(stage);
  }

  // For a caller who knows. Each constraint takes the side of the one a stage later.
  void shift(int stage) noexcept {
    for (int w = 0; w < words(); ++w) last_[w] = shifted(w, stage);
    start_habit(0);
  }

  // Whether the guess is the last set, and whether it is that set moved by a stage.
  [[nodiscard]] bool repeats() const noexcept { return stage_ == 0; }
  [[nodiscard]] bool shifts() const noexcept { return stage_ > 0; }

  [[nodiscard]] PATHWISE_INLINE Sides<Word> last(int w = 0) const noexcept { return last_[w]; }
  [[nodiscard]] PATHWISE_INLINE Sides<Word> guess(int w = 0) const noexcept {
    return shifted(w, stage_);
  }

  [[nodiscard]] PATHWISE_INLINE bool is_empty() const noexcept {
    Word held = 0;
    for (int w = 0; w < words(); ++w) held |= last_[w].held();
    return held == 0;
  }

  [[nodiscard]] PATHWISE_SHARED int count() const noexcept {
    int sum = 0;
    for (int w = 0; w < words(); ++w) sum += last_[w].count();
    return sum;
  }

  // Calls visit(i, side, is_capped) for each constraint of the guess.
  template <typename Visit>
  PATHWISE_INLINE void for_each_guess(Visit visit) const noexcept {
    for (int w = 0; w < words(); ++w) {
      const Sides<Word> sides = guess(w);
      for (Word left = sides.held(); left != 0; left &= left - 1) {
        const int i = dense::lowest_bit(left);
        visit(w * bits + i, (sides.upper >> i & 1) != 0 ? 1 : -1, (sides.capped >> i & 1) != 0);
      }
    }
  }

  // A tick's set is marked, one constraint or one word at a time. Then it is judged, if it is that
  // of a solution, and kept.
  PATHWISE_INLINE void mark(int i, bool is_upper, bool is_capped = false) noexcept {
    Sides<Word>& sides = found_[is_one_word ? 0 : i / bits];
    const Word bit = Word{1} << (static_cast<unsigned>(i) % bits);
    (is_upper ? sides.upper : sides.lower) |= bit;
    if (is_capped) sides.capped |= bit;
  }
  PATHWISE_INLINE void mark(Sides<Word> sides) noexcept { found_[0] = sides; }

  // Beside a cold start and the last set, it weighs shifts by `shortest` to `longest` places.
  PATHWISE_INLINE void judge(StartCosts costs, int shortest, int longest) noexcept {
    if (is_empty()) return;
    int found = 0;
    for (int w = 0; w < words(); ++w) found += found_[w].count();
    if (4 * cost(stage_, 0, 1) <= found) {
      winner_ = stage_;
    } else {
      reconsider(costs, shortest, longest);
    }
  }

  PATHWISE_INLINE void keep() noexcept {
    for (int w = 0; w < words(); ++w) last_[w] = std::exchange(found_[w], Sides<Word>{});
  }

 private:
  static constexpr int bits = 8 * sizeof(Word);
  static constexpr bool is_one_word = capacity(Kind) <= bits;
  static constexpr int word_kind =
      Kind == dynamic ? dynamic : up_to(std::max(1, dense::packet_count(capacity(Kind), bits)));
  static constexpr int unknown = -2;
  static constexpr int cold = -1;

  [[nodiscard]] constexpr int words() const noexcept {
    return is_one_word ? 1 : std::max(1, dense::packet_count(this->extent(), bits));
  }

  void start_habit(int stage) noexcept {
    stage_ = stage;
    winner_ = unknown;
  }

  // The last stage keeps its own sides.
  [[nodiscard]] PATHWISE_INLINE Sides<Word> shifted(int w, int stage) const noexcept {
    if (stage == cold) return {};
    const int moving = std::clamp(this->extent() - stage - w * bits, 0, bits);
    const Sides<Word> staying = last_[w] & ~dense::first_bits<Word>(moving);
    if (moving == 0) return staying;
    if constexpr (is_one_word) return staying | last_[0] >> stage;
    const int from = w + stage / bits, offset = stage % bits;
    const Sides<Word> near = staying | last_[from] >> offset;
    return offset == 0 || from + 1 == words() ? near : near | last_[from + 1] << (bits - offset);
  }

  [[nodiscard]] PATHWISE_INLINE int cost(int stage, int per_guess, int per_mistake) const noexcept {
    int sum = 0;
    for (int w = 0; w < words(); ++w) {
      const Sides<Word> start = shifted(w, stage);
      sum += per_guess * start.count() +
             per_mistake * (dense::count_bits(start.upper ^ found_[w].upper) +
                            dense::count_bits(start.lower ^ found_[w].lower));
    }
    return sum;
  }

  PATHWISE_OUT_OF_LINE void reconsider(StartCosts costs, int shortest, int longest) noexcept {
    int best = stage_;
    int least = std::numeric_limits<int>::max();
    for (int stage = cold; stage <= longest; stage = stage == 0 ? shortest : stage + 1) {
      // The habit wins a tie.
      const int own = 2 * cost(stage, stage == 0 && costs.keeps_factor ? 0 : 1, costs.mistake) +
                      (stage == stage_ ? 0 : 1);
      best = own < least ? stage : best;
      least = std::min(own, least);
    }
    if (best == winner_ || winner_ == unknown) stage_ = best;
    winner_ = best;
  }

  dense::Array<Sides<Word>, word_kind> last_;
  dense::Array<Sides<Word>, word_kind> found_;
  int stage_ = 0;
  int winner_ = unknown;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
