// A short cut for few constraints, where the path's bookkeeping outweighs its arithmetic.
//
// It holds the constraints of a warm start, and then holds or frees whichever is farthest from its
// range, with no ratio test. Nothing makes that end, and it cannot hold dependent rows, so it gets
// few turns, and the path takes over from wherever it stops.
#pragma once

#include <utility>

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/penalty/side_history.hpp"
#include "pathwise/detail/penalty/tableau_terms.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// A dynamic size has one wherever there are vectors, and uses it while the problem `fits`.
template <typename Data>
inline constexpr bool suits_tableau =
    Data::has_bounds && (capacity(Data::row_kind) <= most_rows_beside_tableau) &&
    (Data::variable_kind == dynamic ? most_rows_beside_tableau > 0
                                    : capacity(Data::variable_kind) <= most_tableau_variables);

template <typename Data>
class Tableau {
 public:
  using Scalar = typename Data::Scalar;
  using Terms = TableauTerms<Data>;
  using Word = WordFor<Terms::kind>;

  [[nodiscard]] constexpr bool is_judged() const noexcept {
    return terms_.most_entries() >= least_judged_constraints;
  }

  void reset(const Data& data) {
    terms_.reset(data);
    sides_ = {};
  }

  // After a change of H or A.
  void forget_terms() noexcept { terms_.clear(); }

  [[nodiscard]] Sides<Word> sides() const noexcept { return sides_; }

  // Calls visit(j, side) for each held constraint.
  template <typename Visit>
  void for_each_held(Visit visit) const noexcept {
    for (Word left = sides_.held(); left != 0; left &= left - 1) {
      const int j = dense::lowest_bit(left);
      visit(j, (sides_.upper & bit(j)) != 0 ? 1 : -1);
    }
  }
  [[nodiscard]] int held() const noexcept { return sides_.count(); }

  // before_exchange(j, new side, violation) may refuse. Returns whether every w is within range.
  template <typename Kkt, typename BeforeExchange>
  [[nodiscard]] PATHWISE_INLINE bool solve(const Data& data, Kkt& kkt, const typename Kkt::Set& set,
                                           Sides<Word> start,
                                           BeforeExchange before_exchange) noexcept {
    Queue queue = begin(data, kkt, start);
    bool may_restart = is_judged() && sides_.held() != 0;
    bool is_first_search = true;
    const bool has_rows = Terms::has_rows(data);
    const int most_turns = terms_.most_entries() + 2 * most_terms(terms_.most_entries());
    for (int turn = 0; turn <= most_turns; ++turn) {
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
        if (j < 0) return true;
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
    if (Data::has_rows && !Terms::has_rows(data)) dense::set_zero(data.rows_of(y));
  }

  [[nodiscard]] PATHWISE_INLINE Scalar
  gram_trace(const Data& data, const typename Data::Stacked& inverse_norms) const noexcept {
    // A misfit within the noise gets a multiplier too, but is not in the terms.
    if (Terms::has_rows(data))
      return misfits() == 0 ? terms_.gram_trace(data, inverse_norms) : infinity<Scalar>;
    return 0;
  }

 private:
  static constexpr int kind = Terms::kind;
  static constexpr int lanes = Terms::lanes;
  using P = dense::Packet<Scalar, lanes>;

  // The constraints of the warm start that are yet to be held.
  struct Queue {
    Word likely = 0;
    Word doubtful = 0;
  };

  static constexpr Word bit(int j) noexcept { return Word{1} << j; }

  template <typename Kkt>
  [[nodiscard]] PATHWISE_INLINE Queue begin(const Data& data, Kkt& kkt,
                                            Sides<Word> start) noexcept {
    if (is_judged() && (start.upper != sides_.upper || start.lower != sides_.lower)) terms_.clear();
    sides_ = start;
    terms_.start(data, kkt.minimize(data.gradient()));
    if (is_judged()) {
      // Old terms that undo each other make every later exchange dearer.
      if (terms_.count() > 0 && 2 * terms_.count() <= 3 * held() && terms_.replay(data)) return {};
    }
    terms_.clear();
    return is_judged() && held() >= least_judged_constraints ? Queue{0, sides_.held()}
                                                             : Queue{sides_.held(), 0};
  }

  PATHWISE_INLINE void restart(const Data& data) noexcept {
    sides_ = {};
    terms_.clear();
    terms_.start_again(data);
  }

  [[nodiscard]] PATHWISE_INLINE int take_next(Queue& queue) noexcept {
    if (is_judged() && queue.likely == 0 && queue.doubtful != 0) promote(queue);
    if (queue.likely == 0) return -1;
    return dense::lowest_bit(std::exchange(queue.likely, queue.likely & (queue.likely - 1)));
  }

  // A doubtful constraint becomes likely once it is violated. When no more are, the rest follow if
  // they are the fewer, and are otherwise taken to be stale.
  PATHWISE_INLINE void promote(Queue& queue) noexcept {
    const auto exceeds = [](P a, P b) PATHWISE_INLINE_LAMBDA { return a > b; };
    const Word above = dense::entries_where<Word>(exceeds, terms_.w, terms_.most);
    const Word below = dense::entries_where<Word>(exceeds, terms_.least, terms_.w);
    queue.likely = queue.doubtful & ((sides_.upper & above) | (sides_.lower & below));
    if (queue.likely == 0) {
      if (dense::count_bits(queue.doubtful) > terms_.count())
        sides_ = sides_ & ~std::exchange(queue.doubtful, 0);
      queue.likely = queue.doubtful;
    }
    queue.doubtful &= ~queue.likely;
  }

  [[nodiscard]] PATHWISE_INLINE Word misfits() const noexcept {
    const auto is_out = [](P w, P least, P most)
                            PATHWISE_INLINE_LAMBDA { return dense::either(w<least, w> most); };
    return dense::entries_where<Word>(is_out, terms_.w, terms_.least, terms_.most);
  }

  [[nodiscard]] PATHWISE_INLINE bool is_mostly_wrong() const noexcept {
    return 2 * dense::count_bits(misfits() & sides_.held()) > held();
  }

  template <typename Kkt>
  [[nodiscard]] PATHWISE_INLINE int worst_misfit(const Kkt& kkt) const noexcept {
    if (terms_.most_entries() <= most_latency_bound_constraints) {
      // There is often one or none, and that is quicker to see.
      const Word found = misfits();
      if (found == 0) return -1;
      const int j = dense::lowest_bit(found);
      const Scalar misfit = excess(terms_.w[j], terms_.least[j], terms_.most[j]);
      if (found == bit(j) && normalized(misfit, kkt.inverse_norms[j]) > kkt.noise()) return j;
    }
    return dense::find_farthest_outside(kkt.noise(), terms_.w, terms_.least, terms_.most,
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
    sides_.upper ^= Word{is_at_upper} << j;
    sides_.lower ^= Word{!is_at_upper} << j;
    return true;
  }

  Terms terms_;
  Sides<Word> sides_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
