// Tries principal pivots on the caller's data, before anything is scaled. Most problems end here.
#pragma once

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/pivoting/pair.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename Data, typename Square>
class ShortCut {
 public:
  using Scalar = typename Data::Scalar;

  void reset(int size) {
    any_.reset(size);
    small_.reset(std::min(size, lanes));
  }

  void begin(bool is_warm) noexcept {
    is_new_ = true;
    owes_set_ = is_warm;
  }

  // Leaves its point in the answer. Taking the last active set counts as one block pivot, and
  // report(count) sees the wrong signs after each iteration.
  template <typename Answer, typename IsActive, typename Report>
  [[nodiscard]] PATHWISE_INLINE Outcome run(const Data& data, Answer& answer, Square square,
                                            IsActive is_active, Budget& budget, Report report,
                                            Scalar tolerance) noexcept {
    Outcome outcome = Outcome::finished;
    is_proved_ = is_new_ && !owes_set_ && solves_pair(data, answer, tolerance) && budget.spend();
    if (is_proved_) {
      report(0);
      return outcome;
    }
    with_pivots(data, [&](auto& pivots) PATHWISE_INLINE_LAMBDA {
      const auto& matrix = data.matrix(0);
      const auto on_pivot = [&] { report(pivots.count_wrong()); };
      if (std::exchange(is_new_, false)) pivots.restart(matrix, data.vector());
      if (owes_set_) {
        outcome = !pivots.take_set(matrix, square, is_active) ? Outcome::lost
                  : budget.spend()                            ? Outcome::finished
                                                              : Outcome::interrupted;
        owes_set_ = outcome != Outcome::finished;
        if (!owes_set_) on_pivot();
      }
      if (outcome == Outcome::finished) outcome = pivots.run(matrix, square, budget, on_pivot);
      answer.take_point(data, pivots.entries(), pivots.list_point());
      is_proved_ = outcome == Outcome::finished &&
                   answer.is_plain_solution(data, pivots.row_weights(), tolerance);
    });
    return outcome;
  }

  // Whether that point has passed the check that needs no scaling.
  [[nodiscard]] bool is_proved() const noexcept { return is_proved_; }

  template <typename Answer>
  void give_point(const Data& data, Answer& answer) noexcept {
    with_pivots(data, [&](auto& pivots) {
      answer.take_point(data, pivots.entries(), pivots.list_point());
    });
  }

 private:
  static constexpr int lanes = Data::Vector::lanes;
  // A problem of one packet takes longer over its loops than over its arithmetic.
  static constexpr bool has_small = !is_exact(Data::kind) && capacity(Data::kind) > lanes;

  template <typename Answer>
  [[nodiscard]] PATHWISE_INLINE bool solves_pair([[maybe_unused]] const Data& data,
                                                 [[maybe_unused]] Answer& answer,
                                                 [[maybe_unused]] Scalar tolerance) noexcept {
    if constexpr (Extent<Data::kind>::holds(2)) {
      if (data.size() != 2) return false;
      pivoting::Entry<Scalar> entries[2];
      answer.take_point(data, entries,
                        pivoting::solve_pair(data.matrix(0), data.vector(), entries));
      const Scalar no_weights[std::max(lanes, 2)] = {};
      return answer.is_plain_solution(data, dense::Span<const Scalar, 2, lanes>(no_weights, 2),
                                      tolerance);
    }
    return false;
  }

  template <typename Visit>
  PATHWISE_INLINE void with_pivots([[maybe_unused]] const Data& data, Visit visit) noexcept {
    if constexpr (has_small) {
      if (data.size() <= lanes) return visit(small_);
    }
    visit(any_);
  }

  MemberIf<has_small, pivoting::PrincipalPivots<Scalar, up_to(lanes), Square>> small_;
  pivoting::PrincipalPivots<Scalar, Data::kind, Square> any_;
  bool is_new_ = false, owes_set_ = false, is_proved_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
