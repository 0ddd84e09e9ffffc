// A short cut for few constraints, where the path's bookkeeping outweighs its arithmetic.
//
// It holds the constraints of a warm start, and then holds or frees whichever is farthest from its
// range, with no ratio test. Nothing makes that end, and it cannot hold dependent rows, so it gets
// few turns, and the path takes over from wherever it stops.
#pragma once

#include <cstdint>
#include <utility>

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/penalty/start_guess.hpp"
#include "pathwise/detail/penalty/tableau_terms.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// A target with no vectors is short of flash, and gains only where the path is never needed.
template <typename Data>
inline constexpr bool suits_tableau = Data::has_bounds &&
                                      (Data::lanes > 1 ? capacity(Data::variable_kind) <= 64
                                                       : !Data::has_rows &&
                                                             capacity(Data::variable_kind) <= 24);

template <typename Data>
class Tableau {
 public:
  using Scalar = typename Data::Scalar;
  // Rows lengthen every term, so many are left out. The answer then stands if it meets them too.
  static constexpr bool has_rows = Data::has_rows && capacity(Data::kind) <= 32;

  void reset(const Data& data) {
    terms_.reset(data);
    clear();
  }

  void clear() noexcept {
    sides_ = {};
    bound_guess_ = row_guess_ = {};
    terms_.clear();
  }

  // After a change of H or A.
  void forget_terms() noexcept { terms_.clear(); }

  // Adds to the warm start of a tableau that was cleared.
  void list(int j, int side) noexcept { (side > 0 ? sides_.upper : sides_.lower) |= bit(j); }

  void shift(const Data& data, int variables, int rows) noexcept {
    const Sides<Mask> last = sides_;
    clear();
    sides_ = last.shifted(bound_run(data), variables) | last.shifted(row_run(data), rows);
  }

  // Calls visit(j, side) for each held constraint.
  template <typename Visit>
  void for_each_held(Visit visit) const noexcept {
    for (Mask left = sides_.held(); left != 0; left &= left - 1) {
      const int j = dense::lowest_bit(left);
      visit(j, (sides_.upper & bit(j)) != 0 ? 1 : -1);
    }
  }
  [[nodiscard]] int held() const noexcept { return sides_.count(); }

  // before_exchange(j, new side, violation) may refuse. Returns whether every w is within range.
  template <typename Kkt, typename BeforeExchange>
  [[nodiscard]] PATHWISE_INLINE bool solve(const Data& data, Kkt& kkt, const typename Kkt::Set& set,
                                           BeforeExchange before_exchange) noexcept {
    const Sides<Mask> last = sides_;
    Queue queue = begin(data, kkt);
    bool may_restart = guesses && sides_.held() != 0;
    bool is_first_search = true;
    for (int turn = 0; turn <= capacity(kind) + 2 * most_terms(capacity(kind)); ++turn) {
      Exchange exchange{take_next(queue)};
      if (exchange.constraint >= 0) {
        exchange.is_at_upper = (sides_.upper & bit(exchange.constraint)) != 0;
      } else {
        const bool is_first = std::exchange(is_first_search, false);
        if (may_restart &&
            ((is_first && is_mostly_wrong()) || (terms_.is_full() && misfits() != 0))) {
          may_restart = false;
          restart(data);
        }
        const int j = worst_misfit(kkt);
        if (j < 0) {
          note_guesses(data, last);
          return true;
        }
        if (has_rows && kkt.complete_norms(data, j, terms_.w)) continue;
        if (terms_.is_full() || !propose(j, exchange, before_exchange)) break;
      }
      const Scalar* const column = has_rows ? kkt.cached_column(data, set, exchange.constraint)
                                            : &kkt.negated_inverse()(0, exchange.constraint);
      if (!terms_.add(data, exchange, column, Kkt::dependence)) break;
    }
    terms_.clear();
    return false;
  }

  // x is within its bounds, and exactly on those that have a multiplier.
  PATHWISE_INLINE void extract(const Data& data, const typename Data::Stacked& inverse_norms,
                               typename Data::VariableVector& x,
                               typename Data::Stacked& y) const noexcept {
    const auto clamped = [](auto w, auto lower, auto upper) PATHWISE_INLINE_LAMBDA {
      return dense::max(dense::min(w, upper), lower);
    };
    const auto multiplier = [&](P w, P lower, P upper, P inverse_norm) PATHWISE_INLINE_LAMBDA {
      return (w - clamped(w, lower, upper)) * inverse_norm;
    };
    dense::transform(x, clamped, terms_.w, data.lower(), data.upper());
    dense::transform(dense::Span<Scalar, kind, lanes>(y.data(), terms_.w.size()), multiplier,
                     terms_.w, data.lower(), data.upper(), inverse_norms);
    if constexpr (Data::has_rows && !has_rows) dense::set_zero(data.rows_of(y));
  }

  [[nodiscard]] PATHWISE_INLINE Scalar
  gram_trace(const Data& data, const typename Data::Stacked& inverse_norms) const noexcept {
    // A misfit within the noise gets a multiplier too, but is not in the terms.
    if constexpr (has_rows)
      return misfits() == 0 ? terms_.gram_trace(data, inverse_norms) : infinity<Scalar>;
    return 0;
  }

 private:
  using Terms = TableauTerms<Data, has_rows>;
  static constexpr int kind = Terms::kind;
  static constexpr int lanes = Terms::lanes;
  using P = dense::Packet<Scalar, lanes>;
  using Mask = std::conditional_t<capacity(kind) <= 32, std::uint32_t, std::uint64_t>;

  // With so few constraints, even a wholly wrong warm start costs little.
  static constexpr int few = 8;
  static constexpr bool guesses = lanes > 1 && capacity(kind) > few;

  // The constraints of the warm start that are yet to be held.
  struct Queue {
    Mask likely = 0;
    Mask doubtful = 0;
  };

  static constexpr Mask bit(int j) noexcept { return Mask{1} << j; }
  static Mask bound_run(const Data& data) noexcept {
    return dense::first_bits<Mask>(data.variables());
  }
  static Mask row_run(const Data& data) noexcept {
    if constexpr (!has_rows) return 0;
    return dense::first_bits<Mask>(data.size()) & ~dense::first_bits<Mask>(data.first_row());
  }

  template <typename Kkt>
  [[nodiscard]] PATHWISE_INLINE Queue begin(const Data& data, Kkt& kkt) noexcept {
    if constexpr (guesses) {
      const Sides<Mask> last = sides_;
      sides_ = bound_guess_.guess(last, bound_run(data));
      if constexpr (has_rows) sides_ = sides_ | row_guess_.guess(last, row_run(data));
      if (sides_.upper != last.upper || sides_.lower != last.lower) terms_.clear();
    }
    terms_.start(data, kkt.minimize(data.gradient()));
    if constexpr (guesses) {
      // Old terms that undo each other make every later exchange dearer.
      if (terms_.count() > 0 && 2 * terms_.count() <= 3 * held() && terms_.replay(data)) return {};
    }
    terms_.clear();
    return guesses && held() > few ? Queue{0, sides_.held()} : Queue{sides_.held(), 0};
  }

  PATHWISE_INLINE void restart(const Data& data) noexcept {
    sides_ = {};
    terms_.clear();
    terms_.start_again(data);
  }

  [[nodiscard]] PATHWISE_INLINE int take_next(Queue& queue) noexcept {
    if (guesses && queue.likely == 0 && queue.doubtful != 0) promote(queue);
    if (queue.likely == 0) return -1;
    return dense::lowest_bit(std::exchange(queue.likely, queue.likely & (queue.likely - 1)));
  }

  // A doubtful constraint becomes likely once it is violated. When no more are, the rest follow if
  // they are the fewer, and are otherwise taken to be stale.
  PATHWISE_INLINE void promote(Queue& queue) noexcept {
    const auto exceeds = [](P a, P b) PATHWISE_INLINE_LAMBDA { return a > b; };
    const Mask above = dense::entries_where<Mask>(exceeds, terms_.w, terms_.most);
    const Mask below = dense::entries_where<Mask>(exceeds, terms_.least, terms_.w);
    queue.likely = queue.doubtful & ((sides_.upper & above) | (sides_.lower & below));
    if (queue.likely == 0) {
      if (dense::count_bits(queue.doubtful) > terms_.count())
        sides_ = sides_.within(~std::exchange(queue.doubtful, 0));
      queue.likely = queue.doubtful;
    }
    queue.doubtful &= ~queue.likely;
  }

  [[nodiscard]] PATHWISE_INLINE Mask misfits() const noexcept {
    const auto is_out = [](P w, P least, P most)
                            PATHWISE_INLINE_LAMBDA { return (w < least) | (w > most); };
    return dense::entries_where<Mask>(is_out, terms_.w, terms_.least, terms_.most);
  }

  [[nodiscard]] PATHWISE_INLINE bool is_mostly_wrong() const noexcept {
    return 2 * dense::count_bits(misfits() & sides_.held()) > held();
  }

  template <typename Kkt>
  [[nodiscard]] PATHWISE_INLINE int worst_misfit(const Kkt& kkt) const noexcept {
    const auto score = [](auto w, auto least, auto most, auto inverse_norm) PATHWISE_INLINE_LAMBDA {
      return normalized(excess(w, least, most), inverse_norm);
    };
    if constexpr (lanes > 1 && capacity(kind) <= 32) {
      // There is often one or none, and that is quicker to see.
      const Mask found = misfits();
      if (found == 0) return -1;
      const int j = dense::lowest_bit(found);
      if (found == bit(j) &&
          score(terms_.w[j], terms_.least[j], terms_.most[j], kkt.inverse_norms[j]) > kkt.noise())
        return j;
    }
    return dense::find_largest(kkt.noise(), score, terms_.w, terms_.least, terms_.most,
                               kkt.inverse_norms);
  }

  // Fills in the exchange that mends j, and records its new side unless that is refused.
  template <typename BeforeExchange>
  [[nodiscard]] PATHWISE_INLINE bool propose(int j, Exchange& exchange,
                                             BeforeExchange& before_exchange) noexcept {
    const bool holds = (sides_.held() & bit(j)) == 0;
    const bool is_at_upper = (terms_.w[j] > terms_.most[j]) == holds;
    exchange = {j, is_at_upper, holds};
    const Scalar violation = holds ? excess(terms_.w[j], terms_.least[j], terms_.most[j]) : 0;
    if (!before_exchange(j, !holds ? 0 : is_at_upper ? 1 : -1, violation)) return false;
    sides_.upper ^= Mask{is_at_upper} << j;
    sides_.lower ^= Mask{!is_at_upper} << j;
    return true;
  }

  PATHWISE_INLINE void note_guesses(const Data& data, Sides<Mask> last) noexcept {
    if (guesses) bound_guess_.note(last, sides_, bound_run(data));
    if (guesses && has_rows) row_guess_.note(last, sides_, row_run(data));
  }

  Terms terms_;
  Sides<Mask> sides_;
  StartGuess<Mask> bound_guess_;
  StartGuess<Mask> row_guess_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
