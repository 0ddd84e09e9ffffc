// A primal active-set method: Lawson and Hanson's for nonnegative least squares, and the simplex
// method's treatment of absolute values for the rest. x goes towards its face's minimum until a row
// reaches zero, which is then held. At the minimum, a row whose multiplier is beyond a cap is
// released. Every face holds x = 0, so a start is always at hand.
//
// It runs on the factors alone, and checks the end on the data. Where that leaves doubt, it goes on
// with each minimum refined.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/least_squares/x_error.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

template <typename Problem>
class ActiveSet {
  using Scalar = typename Problem::Scalar;
  using ByVariable = typename Problem::ByVariable;
  using ByRow = typename Problem::ByRow;

 public:
  void reset(const Problem& problem) {
    face.reset(problem);
    minimum.reset(problem);
    x_error_.reset(problem);
    x_.reset(problem.variables());
    for (ByRow* vector : {&values_, &rates_}) vector->reset(problem.row_count());
    marks_.reset(static_cast<std::size_t>(problem.row_count()));
    refines = false;
  }

  // With new factors.
  void restart(const Problem& problem, Start start) noexcept {
    face.rebuild(problem, start == Start::warm);
    go_to_origin();
  }

  // After a change of the caps. A multiplier that no row could balance would only destroy digits.
  void drop_unreachable_caps(const Problem& problem) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) {
      if (std::abs(problem.multiplier(i, face.state(i))) * epsilon<Scalar> < 1) continue;
      face.relabel(i, RowState::idle);
      if (!face.basis().is_independent(problem, i)) continue;
      face.hold(problem, i);
      go_to_origin();
    }
  }

  // Leaves its last point in `minimum`, tidied. Calls observe(row, violation) for each change.
  template <typename Observe>
  [[nodiscard]] Outcome solve(const Problem& problem, Scalar accuracy, Budget& budget,
                              Observe observe) noexcept {
    if (face.updates() > lifetime(problem)) renew_factors(problem);
    clear_marks(problem);
    accuracy_ = accuracy;
    has_renewed_ = is_stall_pending_ = false;
    released_ = -1;
    stalls_ = 0;
    for (;;) {
      Change change;
      if (look(problem, change)) return Outcome::finished;
      if (change.row < 0) return stop(problem, Outcome::lost);
      if (!budget.spend()) return stop(problem, Outcome::interrupted);
      // Plain arithmetic that has not ended by now is going round in circles.
      refines = refines || budget.used() > lifetime(problem);
      if (!apply(problem, change, observe)) return stop(problem, Outcome::lost);
    }
  }

  // After a finished solve.
  [[nodiscard]] Scalar x_error() const noexcept {
    return x_error_.is_unique() ? dense::max(x_error_.distance(), epsilon<Scalar>)
                                : infinity<Scalar>;
  }

  Face<Problem> face;
  Minimum<Problem> minimum;
  bool refines = false;  // Set by a solve when it needs to, and never cleared by it.

 private:
  // A row to hold after a step, or to release.
  struct Change {
    int row = -1;
    Scalar step = 0;
    Scalar violation = 0;
    bool is_stall = false;
  };

  // In updates. Their rounding adds up, and new factors cost as much as a few for each variable.
  static int lifetime(const Problem& problem) noexcept {
    return 16 * (problem.variables() + problem.row_count());
  }

  void go_to_origin() noexcept {
    dense::set_zero(x_);
    dense::set_zero(values_);
  }

  void renew_factors(const Problem& problem) noexcept {
    if (!face.rebuild(problem, true)) go_to_origin();
    clear_marks(problem);
  }

  void clear_marks(const Problem& problem) noexcept {
    std::fill_n(marks_.data(), problem.row_count(), Mark::none);
  }

  // Returns whether the face's minimum is the answer. If not, finds the next change if it can.
  bool look(const Problem& problem, Change& change) noexcept {
    if (!refines) {
      if (look_plainly(problem, change)) return true;
      if (change.row >= 0) return false;
      refines = true;
    }
    while (!look_closely(problem, change)) {
      if (change.row >= 0 || face.updates() == 0 || std::exchange(has_renewed_, true)) return false;
      renew_factors(problem);
    }
    return true;
  }

  bool look_plainly(const Problem& problem, Change& change) noexcept {
    minimum.find_point(problem, face);
    const Scalar noise = rounding<Scalar> * minimum.fit_terms();
    if (!(noise < infinity<Scalar>)) return false;
    change = find_blocker(problem, minimum.values(), 1,
                          [&](int /*i*/, Scalar violation) { return violation > noise; });
    if (change.row >= 0) {
      // A row that comes straight back was released by rounding.
      if (change.row == released_) change = {};
      return false;
    }
    minimum.find_multipliers(problem, face);
    minimum.assume_plain_errors();
    arrive(problem);
    change = find_release(problem);
    if (change.row >= 0) return false;
    minimum.tidy(problem, face, epsilon<Scalar> * minimum.fit_terms());
    minimum.check(problem, face);
    return is_answer(problem) && has_accurate_objective();
  }

  // A flat problem is promised its objective. In a close fit, that needs more than an accurate x.
  [[nodiscard]] bool has_accurate_objective() noexcept {
    const Scalar distance = x_error_.scaled_distance();
    return distance * distance <= accuracy_ * minimum.misfit() * minimum.misfit() ||
           minimum.has_penalty() || fits_exactly() || face.whole_curvature() > 0;
  }

  PATHWISE_OUT_OF_LINE bool look_closely(const Problem& problem, Change& change) noexcept {
    bool is_done = false;
    const auto decide = [&] {
      change = find_blocker(problem, minimum.values(), 1, [&](int i, Scalar /*violation*/) {
        return minimum.has_sign(problem, face, i);
      });
      if (change.row < 0 || change.row != released_) clear_excuses(problem);
      const bool is_blocked = change.row >= 0;
      if (!is_blocked) change = find_release(problem);
      if (change.row < 0 || face.whole_curvature() > 0 || (!is_blocked && fits_exactly()))
        is_done = is_answer(problem);
      return is_done || (change.row >= 0 && change.row != released_ && are_sides_known(problem));
    };
    minimum.find_point(problem, face);
    minimum.refine(problem, face, decide);
    if (!is_done) decide();
    if (is_done || (change.row >= 0 && face.is_held(change.row))) arrive(problem);
    if (is_done) minimum.tidy(problem, face, 0);
    return is_done;
  }

  bool is_answer(const Problem& problem) noexcept {
    x_error_.estimate(problem, face, minimum, marks_.data());
    return x_error_.distance() <= accuracy_ / 2 || (!x_error_.is_unique() && fits_exactly());
  }

  // Whether no loose row is within the error of zero.
  [[nodiscard]] bool are_sides_known(const Problem& problem) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) {
      if (!face.is_held(i) && problem.caps[i] > 0 && !minimum.has_sign(problem, face, i))
        return false;
    }
    return minimum.errors().x <= accuracy_ * minimum.fit_terms();
  }

  // With no penalty, 0 bounds the objective, and this is as near to it as a rounded x comes.
  [[nodiscard]] bool fits_exactly() const noexcept {
    const Scalar doubt = refines ? minimum.errors().x : 0;
    return !minimum.has_penalty() &&
           minimum.misfit() + doubt <= epsilon<Scalar> * minimum.fit_terms();
  }

  // An excuse lasts until a release leads somewhere.
  void clear_excuses(const Problem& problem) noexcept {
    for (int i = 0; released_ >= 0 && i < problem.row_count(); ++i) {
      if (marks_[i] == Mark::excused) marks_[i] = Mark::none;
    }
  }

  // At the face's minimum. A row with no penalty is on whichever side it finds itself.
  void arrive(const Problem& problem) noexcept {
    dense::copy(x_, minimum.x());
    dense::copy(values_, minimum.values());
    released_ = -1;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (problem.caps[i] == 0 && !face.is_held(i) && !problem.rows.is_empty(i))
        face.relabel(i, values_[i] < 0 ? RowState::below : RowState::above);
    }
  }

  // After so many steps of length 0, Bland's rule of the least index ends any cycle.
  [[nodiscard]] bool is_stuck(const Problem& problem) const noexcept {
    return stalls_ > problem.variables() + problem.row_count();
  }

  // The first row to cross zero on the way to `ends`, or, with a share of 0, at those rates. A row
  // counts if is_real(row, violation). As in Harris's test, each gets some slack, which
  // prefers the steepest of those that cross together.
  template <typename Test>
  Change find_blocker(const Problem& problem, const ByRow& ends, Scalar share,
                      Test is_real) noexcept {
    const Scalar own_rounding = epsilon<Scalar> * (1 + dense::max_abs(x_));
    const Scalar slack = refines ? dense::min(own_rounding, minimum.errors().x) : own_rounding;
    for (;;) {
      Change first;
      Scalar least = infinity<Scalar>;
      for (int i = 0; i < problem.row_count(); ++i) {
        const Scalar violation = -room_of(face.state(i), ends[i]);
        if (!(violation > 0) || face.is_held(i) || problem.caps[i] == 0 ||
            marks_[i] == Mark::dependent || !is_real(i, violation))
          continue;
        const Scalar gap = dense::max(room_of(face.state(i), values_[i]), Scalar(0));
        const Scalar rate = violation + share * gap;
        const bool is_stall = gap <= slack;
        const Scalar rank = is_stall && is_stuck(problem) ? 0 : (gap + slack) / rate;
        if (!(rank < least)) continue;
        least = rank;
        first = {i, gap / rate, violation, is_stall};
      }
      if (first.row < 0 || face.basis().is_independent(problem, first.row)) return first;
      marks_[first.row] = Mark::dependent;
    }
  }

  [[nodiscard]] Change find_release(const Problem& problem) const noexcept {
    Change worst{-1, 0, minimum.errors().y};
    for (int i = 0; i < problem.row_count(); ++i) {
      if (!face.is_held(i) || marks_[i] == Mark::excused) continue;
      const Scalar violation = -minimum.room(problem, i);
      if (!(violation > worst.violation)) continue;
      worst = {i, 0, violation};
      if (is_stuck(problem)) break;
    }
    return worst;
  }

  template <typename Observe>
  bool apply(const Problem& problem, const Change& change, Observe& observe) noexcept {
    const int i = change.row;
    if (!face.is_held(i)) {
      if (i == released_) {
        if (!minimum.is_exhausted()) return false;
        marks_[i] = Mark::excused;
      }
      const auto towards = [step = change.step](auto from, auto to) {
        return from + step * (to - from);
      };
      dense::transform(x_, towards, x_, minimum.x());
      dense::transform(values_, towards, values_, minimum.values());
      hold(problem, change);
      observe(i, change.violation);
      return true;
    }
    if (!is_stall_pending_) stalls_ = 0;
    is_stall_pending_ = false;
    for (int k = 0; k < problem.row_count(); ++k) {
      if (marks_[k] == Mark::dependent) marks_[k] = Mark::none;
    }
    if (!face.release(problem, i, problem.nearer_side(i, minimum.y()[i])))
      return follow_ray(problem, change, observe);
    released_ = i;
    observe(i, Scalar(0));
    return true;
  }

  void hold(const Problem& problem, const Change& change) noexcept {
    face.hold(problem, change.row);
    values_[change.row] = 0;
    released_ = -1;
    stalls_ = change.is_stall ? stalls_ + 1 : 0;
    is_stall_pending_ = change.is_stall;
  }

  // A release has freed a flat direction. If its slope is more than rounding, x follows it to the
  // first row in the way. Otherwise the release is taken back.
  template <typename Observe>
  PATHWISE_OUT_OF_LINE bool follow_ray(const Problem& problem, const Change& release,
                                       Observe& observe) noexcept {
    const int i = release.row;
    ByVariable& ray = face.ray();
    const Scalar size = dense::length(ray);
    const Scalar own_rate = room_of(face.state(i), problem.rows.value(i, ray)) / size;
    dense::multiply_by(ray, std::copysign(1 / size, own_rate));
    const Scalar slope = release.violation * std::abs(own_rate), image = face.ray_image() / size;
    const Scalar noise = rounding<Scalar> * epsilon<Scalar> * minimum.fit_terms();
    const auto is_level = [&] {
      return slope <= noise + rounding<Scalar> * minimum.slope_terms(problem, ray);
    };
    const bool is_slight = release.violation <= noise + rounding<Scalar> * minimum.force_terms();
    for (int k = 0; k < problem.row_count(); ++k) rates_[k] = problem.rows.value(k, ray);
    rates_[i] = 0;
    const Change blocker = find_blocker(
        problem, rates_, 0, [](int /*k*/, Scalar rate) { return rate > rounding<Scalar>; });
    // Even the least curvature can undo a small slope before the row is reached.
    const bool is_undone = blocker.row >= 0 && blocker.step * image * image > slope;
    if ((is_slight && is_level()) || blocker.row < 0 || is_undone) {
      face.hold(problem, i);
      if (!std::exchange(refines, true)) return true;
      marks_[i] = Mark::excused;
      return is_undone || is_level();
    }
    rates_[i] = problem.rows.value(i, ray);
    dense::add_scaled(x_, blocker.step, ray);
    dense::add_scaled(values_, blocker.step, rates_);
    clear_marks(problem);
    hold(problem, blocker);
    observe(i, Scalar(0));
    observe(blocker.row, Scalar(0));
    return true;
  }

  Outcome stop(const Problem& problem, Outcome outcome) noexcept {
    if (!dense::all_finite(x_)) go_to_origin();
    minimum.move_to(x_);
    minimum.tidy(problem, face, 0);
    return outcome;
  }

  XError<Problem> x_error_;
  ByVariable x_;
  ByRow values_;  // Dx
  ByRow rates_;
  dense::Array<Mark, Problem::Rows::kind> marks_;
  Scalar accuracy_ = 0;
  int released_ = -1;  // The row that the last change released.
  int stalls_ = 0;
  bool is_stall_pending_ = false;  // The last change was a step of length 0.
  bool has_renewed_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
