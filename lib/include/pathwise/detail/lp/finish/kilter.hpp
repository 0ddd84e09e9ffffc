// Takes a point near an LP's optimal face onto it, and proves that it is optimal or walks on.
//
// A line is in kilter if its value is within its limits, and its multiplier is 0 or has the sign of
// a limit that it is on. The interior point shows which limits are active. Putting it on those and
// solving for the rest nearly always leaves every line in kilter, with no step taken.
//
// What is left is what the interior point could not see: a faint slope, a slight conflict, a far
// limit. It is mended by the out-of-kilter method (D. R. Fulkerson, 1961; R. T. Rockafellar,
// Network Flows and Monotropic Optimization, 1984). The line's given number is moved toward kilter
// until another line would get worse, and those two then change places in the basis. A move with no
// end is a ray among the values, and a proof of infeasibility among the multipliers.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/lp/finish/equations.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Scalar, int Variables, int Rows>
class OutOfKilter {
 public:
  using Equations = LineEquations<Scalar, Variables, Rows>;
  using Space = typename Equations::Space;
  using Values = typename Equations::Values;
  using Numbers = typename Equations::Numbers;

  void reset(int variables, int rows) {
    equations_.reset(variables, rows);
    for (Numbers* each : {&values_, &multipliers_, &direction_}) each->reset(variables, rows);
    for (Values* each : {&lower_, &upper_, &costs_, &terms_, &excused_})
      each->reset(variables, rows);
  }

  // Before `start`, for every line. A row's cost is 0.
  void set_line(int line, Interval<Scalar> limits, Scalar cost) noexcept {
    lower_[line] = limits.lower;
    upper_[line] = limits.upper;
    costs_[line] = cost;
  }
  // Before `start`, for x and y.
  void set_value(int line, Scalar value) noexcept { values_.set(line, value); }
  void set_multiplier(int line, Scalar value) noexcept { multipliers_.set(line, value); }

  // A limit is taken to be active if it is nearer than `balance` times its multiplier.
  void start(Space space, Scalar balance, bool may_widen) noexcept {
    may_widen_ = may_widen;
    // The terms serve as scratch.
    space.matrix.multiply(terms_, values_.high);
    space.matrix.multiply(excused_, multipliers_.high);
    for (int line = 0; line < space.matrix.size(); ++line) {
      const bool is_row = space.matrix.is_row(line);
      const Scalar value = is_row ? terms_[line] : values_.high[line];
      const Scalar force = is_row ? multipliers_.high[line] : excused_[line] - costs_[line];
      const Scalar room = force > 0 ? upper_[line] - value : value - lower_[line];
      const bool is_active = lower_[line] == upper_[line] || room < balance * std::abs(force);
      const Scalar limit = force > 0 ? upper_[line] : lower_[line];
      values_.set(line, is_active ? limit : std::clamp(value, lower_[line], upper_[line]));
      multipliers_.set(line, is_active ? force : 0);
      equations_.basis().want(line, is_active != space.matrix.rows_are_short());
    }
    equations_.basis().build(space, least_pivot<Scalar>);
    excused_.set_zero();
    steps_ = steps_on_line_ = stalls_ = shed_ = line_ = 0;
    has_widened_ = is_unique_ = false;
    exact_until_ = 0;
  }

  // Is blocked by a move with no end. Limits that conflict within `tolerance` may be widened.
  [[nodiscard]] Outcome run(Space space, Scalar tolerance, const Budget& budget) noexcept {
    for (const int first_step = steps_;; ++steps_) {
      if (steps_ > first_step && budget.is_late()) return Outcome::interrupted;
      is_settled_ = settle(space);
      if (!is_settled_ || steps_ >= 2 * patience(space)) return Outcome::lost;
      if (find_line_out_of_kilter(space)) {
        is_unique_ = false;
        const Side side = driven_side(space);
        if (!drive(space, side, range(side, line_), tolerance)) return Outcome::blocked;
      } else if (!tidy(space)) {
        return Outcome::finished;
      }
    }
  }

  // The side on which the number of the line that is out of kilter is given, and so can be moved.
  [[nodiscard]] Side driven_side(Space space) const noexcept {
    return equations_.is_solved(space, Side::primal, line_) ? Side::dual : Side::primal;
  }

  [[nodiscard]] Scalar value(int line) const noexcept { return values_.high[line]; }
  [[nodiscard]] Scalar multiplier(int line) const noexcept { return multipliers_.high[line]; }
  // The ray, or the proof.
  [[nodiscard]] Scalar direction(int line) const noexcept { return direction_.high[line]; }
  [[nodiscard]] bool has_widened() const noexcept { return has_widened_; }

  // Whether no variable has a slope left to follow, and the rows that fall short of the limits
  // their multipliers select leave a duality gap within this share of the objective.
  [[nodiscard]] bool is_stationary(Space space, Scalar accuracy) const noexcept {
    Scalar gap = 0, objective = 0, terms = 0;
    for (int line = 0; line < space.matrix.size(); ++line) {
      objective += costs_[line] * value(line);
      terms += std::abs(costs_[line] * value(line));
      const Scalar force = multiplier(line);
      const Scalar room = force > 0 ? upper_[line] - value(line) : value(line) - lower_[line];
      if (force == 0 || room <= 0) continue;
      if (!space.matrix.is_row(line)) return false;
      gap += std::abs(force) * room;
    }
    return is_settled_ && (costs_.max_abs() == 0 ||
                           gap <= accuracy * std::abs(objective) + rounding<Scalar> * terms);
  }

  // After a finished run: whether no other x is.
  [[nodiscard]] bool is_unique() const noexcept { return is_unique_; }

  // After a finished run: how far each value may be off.
  [[nodiscard]] const Values& errors() const noexcept { return equations_.doubt(); }

 private:
  // Two things can hide in the rounding that a line is allowed, and this many steps go to each.
  // Spare multipliers, as of opposed rows, swell the terms of a slope, so they are shed. And a row
  // that is a little off may hide another vertex, so before x is promised the rows are met exactly.
  static constexpr int most_tidying_steps = 32;
  // Up to this order steps are cheap, and the multipliers are made tidy for their own sake.
  static constexpr int small_order = 16;

  struct Stop {
    int line;
    Scalar length;
    Scalar at;  // The end of its range that the line is then on.
  };

  // Enough steps for the simplex method from no useful start. The rounding that lines are allowed
  // can make the steps go round, so as many again are taken without it.
  [[nodiscard]] static int patience(Space space) noexcept {
    return 2 * (most_tidying_steps + space.matrix.size());
  }

  [[nodiscard]] Numbers& numbers(Side side) noexcept {
    return side == Side::primal ? values_ : multipliers_;
  }

  // Whether every value that is given is held by its limit.
  [[nodiscard]] bool is_pinned(Space space) const noexcept {
    for (int line = 0; line < space.matrix.size(); ++line) {
      const bool is_held = multiplier(line) != 0 || lower_[line] == upper_[line];
      if (!is_held && !equations_.is_solved(space, Side::primal, line)) return false;
    }
    return true;
  }

  // Where one of a line's two numbers must lie, given the other. Both ends may be the same
  // infinity.
  [[nodiscard]] Interval<Scalar> range(Side side, int line) const noexcept {
    if (side == Side::primal) {
      const Scalar force = multiplier(line);
      return {force > 0 ? upper_[line] : lower_[line], force < 0 ? lower_[line] : upper_[line]};
    }
    constexpr Scalar endless = infinity<Scalar>;
    const Scalar over_lower = values_[line].minus(lower_[line]);
    const Scalar over_upper = values_[line].minus(upper_[line]);
    if (over_lower < 0) return {-endless, -endless};
    if (over_upper > 0) return {endless, endless};
    return {over_lower == 0 ? -endless : 0, over_upper == 0 ? endless : 0};
  }

  // How far a number must rise to be in a range.
  [[nodiscard]] static Scalar shortfall(AccurateSum<Scalar> number,
                                        Interval<Scalar> ends) noexcept {
    const Scalar over_lower = number.minus(ends.lower);
    return over_lower < 0 ? -over_lower : std::min(Scalar(0), -number.minus(ends.upper));
  }

  // Stays with a line until it is in kilter, which the proof that the method ends needs.
  [[nodiscard]] bool find_line_out_of_kilter(Space space) noexcept {
    for (int count = 0; count < space.matrix.size(); ++count) {
      if (shortfall(values_[line_], range(Side::primal, line_)) != 0) return true;
      steps_on_line_ = 0;
      line_ = line_ + 1 < space.matrix.size() ? line_ + 1 : 0;
    }
    return false;
  }

  // With every line in kilter. Returns whether there is more to do.
  [[nodiscard]] bool tidy(Space space) noexcept {
    if (is_pinned(space)) {
      is_unique_ = is_unique_ || (!has_rounded_rows_ && !has_widened_);
      if (has_rounded_rows_ && exact_until_ == 0) {
        exact_until_ = steps_ + most_tidying_steps;
        return true;
      }
    }
    const bool may_shed = has_rounded_slopes_ || space.matrix.short_size() <= small_order;
    if (!may_shed || shed_ == most_tidying_steps || !find_spare_multiplier(space)) return false;
    ++shed_;
    (void)drive(space, Side::dual, {0, 0}, 0);
    return true;
  }

  // The largest that is given, and so is not needed.
  [[nodiscard]] bool find_spare_multiplier(Space space) noexcept {
    Scalar largest = 0;
    for (int line = 0; line < space.matrix.size(); ++line) {
      const Scalar size = std::abs(multiplier(line));
      if (size <= largest || equations_.is_solved(space, Side::dual, line)) continue;
      largest = size;
      line_ = line;
    }
    return largest > 0;
  }

  [[nodiscard]] bool settle(Space space) noexcept {
    const auto solves = [&] { return solve(space, Side::dual) && solve(space, Side::primal); };
    if (solves()) return true;
    for (const Scalar least : {Scalar(0), least_pivot<Scalar>}) {
      if (!values_.high.all_finite() || !multipliers_.high.all_finite()) break;
      equations_.basis().rebuild(space, least);
      excused_.set_zero();
      if (solves()) return true;
    }
    return false;
  }

  // Solves one side, and puts what is within the rounding of its own terms of 0 or a limit on it.
  [[nodiscard]] bool solve(Space space, Side side) noexcept {
    Numbers& v = numbers(side);
    const bool is_primal = side == Side::primal;
    if (!equations_.refine(space, side, v, is_primal ? nullptr : &costs_)) return false;
    equations_.find_doubt(space, side, 0);
    const bool is_exact = (is_primal && steps_ < exact_until_) || steps_ > patience(space);
    const Scalar share = is_exact ? 0 : data_rounding<Scalar>;
    bool& has_rounded = is_primal ? has_rounded_rows_ : has_rounded_slopes_;
    has_rounded = false;
    for (int line = 0; line < space.matrix.size(); ++line) {
      const Scalar terms = equations_.terms()[line];
      if (Equations::has_equation(space, side, line)) terms_[line] = terms;
      if (!equations_.is_solved(space, side, line)) continue;
      const bool is_upper_nearer = upper_[line] - v.high[line] < v.high[line] - lower_[line];
      const Scalar mark = !is_primal ? 0 : is_upper_nearer ? upper_[line] : lower_[line];
      const Scalar distance = std::abs(v[line].minus(mark));
      if (equations_.is_in_doubt(space, side, line, distance)) {
        v.set(line, mark);
      } else if (distance <= std::max(share, excused_[line]) * terms) {
        v.set(line, mark);
        has_rounded = true;
      } else if (equations_.is_in_doubt(space, side, line, std::abs(v.high[line]))) {
        v.set(line, 0);
      }
    }
    return true;
  }

  // One step of the line's given number toward its goal. Returns false if it has no end.
  [[nodiscard]] bool drive(Space space, Side side, Interval<Scalar> goal,
                           Scalar tolerance) noexcept {
    const Scalar wanted = shortfall(numbers(side)[line_], goal);
    if (!find_direction(space, side, wanted > 0 ? 1 : -1)) {
      equations_.basis().rebuild(space, least_pivot<Scalar>);
      return true;
    }
    const Stop stop =
        find_stop(space, side, {line_, std::abs(wanted), wanted > 0 ? goal.lower : goal.upper});
    if (side == Side::primal && excuse_slope(space, stop.length)) return true;
    // In a large and degenerate LP, a slight violation can take many steps to mend.
    const bool is_violated = side == Side::dual && std::isinf(wanted);
    if (is_violated && ++steps_on_line_ > most_tidying_steps &&
        excuse_row(space, allowed_violation(value(line_), terms_[line_], tolerance) / 4))
      return true;
    if (stop.length < infinity<Scalar>) {
      move(space, side, stop);
      return true;
    }
    return side == Side::dual &&
           (excuse_row(space, data_rounding<Scalar> * terms_[line_]) || widen(space, tolerance));
  }

  // A rate that rounding the data could undo is none: a pivot on it would leave a singular basis.
  [[nodiscard]] bool find_direction(Space space, Side side, Scalar sign) noexcept {
    direction_.set_zero();
    direction_.set(line_, sign);
    if (!equations_.refine(space, side, direction_, nullptr)) return false;
    equations_.find_doubt(space, side, data_rounding<Scalar>);
    for (int line = 0; line < space.matrix.size(); ++line) {
      if (equations_.is_in_doubt(space, side, line, std::abs(direction(line))))
        direction_.set(line, 0);
    }
    return true;
  }

  // Of lines that tie, the fastest is the best pivot, and the first rules out a cycle (Bland).
  [[nodiscard]] Stop find_stop(Space space, Side side, Stop stop) noexcept {
    const bool may_cycle = stalls_ > space.matrix.short_size();
    for (int line = 0; line < space.matrix.size(); ++line) {
      const Scalar rate = direction(line);
      if (rate == 0 || line == line_) continue;
      const Interval<Scalar> ends = range(side, line);
      const Scalar end = rate > 0 ? ends.upper : ends.lower;
      const Scalar reach = -numbers(side)[line].minus(end) / rate;
      const Scalar length = std::max(Scalar(0), reach);
      const bool wins_tie = length == stop.length && stop.line != line_ && !may_cycle &&
                            std::abs(rate) > std::abs(direction(stop.line));
      // A line that is beyond that end already stays where it is.
      if (length < stop.length || wins_tie)
        stop = {line, length, reach < 0 ? infinity<Scalar> : end};
    }
    return stop;
  }

  void move(Space space, Side side, const Stop& stop) noexcept {
    numbers(side).add(stop.length, direction_.high);
    if (stop.at < infinity<Scalar>) numbers(side).set(stop.line, stop.at);
    stalls_ = stop.length > 0 ? 0 : stalls_ + 1;
    if (stop.line != line_) exchange(space, stop.line);
  }

  void exchange(Space space, int line) noexcept {
    equations_.basis().exchange(space, line_, line);
    excused_[line_] = excused_[line] = 0;
  }

  // A slope that rounding the data could undo is followed only as long as x stays near. Otherwise
  // it is handed to the column with the most terms in it, where it is within their rounding.
  [[nodiscard]] bool excuse_slope(Space space, Scalar length) noexcept {
    const Scalar slope = std::abs(multiplier(line_));
    Scalar all_terms = 0;
    Scalar most_terms = 0;
    int bearer = line_;
    for (int line = 0; line < space.matrix.size(); ++line) {
      const Scalar terms = space.matrix.is_row(line) ? 0 : std::abs(direction(line)) * terms_[line];
      all_terms += terms;
      if (terms > most_terms) bearer = line;
      most_terms = std::max(most_terms, terms);
    }
    const bool stays_near = length * direction_.high.max_abs() <= values_.high.max_abs();
    if (slope == 0 || slope > data_rounding<Scalar> * all_terms || stays_near) return false;
    if (bearer != line_) {
      multipliers_.set(line_, 0);
      exchange(space, bearer);
    }
    excused_[bearer] = 2 * slope / most_terms;
    return true;
  }

  // What a row may give way by. Its terms count only for their rounding, or a point far out on a
  // ray would hide any conflict.
  [[nodiscard]] Scalar leeway(int row, Scalar tolerance) const noexcept {
    const Scalar limit = std::abs(direction(row) > 0 ? upper_[row] : lower_[row]);
    return std::min(allowed_violation(limit, terms_[row], tolerance),
                    tolerance * limit + rounding<Scalar> * terms_[row]) /
           2;
  }

  [[nodiscard]] Scalar violation() const noexcept {
    return std::abs(values_[line_].minus(direction(line_) > 0 ? upper_[line_] : lower_[line_]));
  }

  // Lets the driven line stay where it is, if it is a row that is off by no more than `most`.
  [[nodiscard]] bool excuse_row(Space space, Scalar most) noexcept {
    if (!may_widen_ || !space.matrix.is_row(line_) || !(violation() <= most)) return false;
    excused_[line_] = 2 * violation() / terms_[line_];
    return true;
  }

  // Widens each row of a conflict by the same share of its leeway, if that is enough.
  [[nodiscard]] bool widen(Space space, Scalar tolerance) noexcept {
    if (!may_widen_) return false;
    const Scalar conflict = violation();
    const auto relief = [&](int line) {
      const bool is_row = space.matrix.is_row(line) && direction(line) != 0;
      return is_row ? std::abs(direction(line)) * leeway(line, tolerance) : 0;
    };
    Scalar most = 0;
    for (int line = 0; line < space.matrix.size(); ++line) most = std::max(most, relief(line));
    // A row with little to give has small terms, which the next step may take to 0.
    const auto takes_part = [&](int line) { return relief(line) > most / 16; };
    Scalar all_leeway = 0;
    for (int line = 0; line < space.matrix.size(); ++line)
      all_leeway += takes_part(line) ? relief(line) : 0;
    if (!(conflict <= all_leeway)) return false;
    for (int line = 0; line < space.matrix.size(); ++line) {
      if (!takes_part(line)) continue;
      Scalar& widened = direction(line) > 0 ? upper_[line] : lower_[line];
      // The second part outlasts the rounding of the new limit.
      const Scalar change = conflict / all_leeway * leeway(line, tolerance) +
                            epsilon<Scalar> * (terms_[line] + std::abs(widened));
      const bool is_on_it = values_[line].minus(widened) == 0;
      widened += std::copysign(change, direction(line));
      if (is_on_it) values_.set(line, widened);
    }
    has_widened_ = true;
    return true;
  }

  Equations equations_;
  Numbers values_, multipliers_, direction_;
  Values lower_, upper_, costs_;
  Values terms_;    // Of each line's own equation.
  Values excused_;  // The share of those within which its solved number counts as rounding.
  int line_ = 0;    // The one being driven.
  int steps_ = 0;
  int steps_on_line_ = 0;
  int stalls_ = 0;  // Steps of length 0 in a row.
  int shed_ = 0;
  int exact_until_ = 0;  // The step at which rows get their rounding back.
  bool has_rounded_rows_ = false;
  bool has_rounded_slopes_ = false;
  bool is_unique_ = false;
  bool may_widen_ = true;
  bool is_settled_ = false;
  bool has_widened_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
