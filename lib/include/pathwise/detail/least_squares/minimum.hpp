// The minimum on a face, and how well it is known.
//
// Refinement is that of Bjorck, "Iterative refinement of linear least squares solutions I" (1967).
// It corrects x and r together, and so converges while the curvature is above the rounding, not its
// root. x, r and y are kept to twice the digits, as the sign of a multiplier can hang on them.
#pragma once

#include "pathwise/detail/least_squares/face.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

// A vector as the sum of its rounding and what that lost.
template <typename Vector>
struct Doubled {
  void reset(int size) {
    high.reset(size);
    low.reset(size);
  }
  void add(const Vector& change) noexcept {
    add_and_round(high, low, typename Vector::Scalar(1), change);
  }

  Vector high, low;
};

// Lengths of errors, in scaled units.
template <typename Scalar>
struct Errors {
  Scalar x = 0;
  Scalar y = 0;
  // Changes of b and of A'r, for which the point is the exact minimum.
  Scalar fit = 0;
  Scalar force = 0;
};

// How the errors were found.
enum class Evidence : std::uint8_t {
  assumed = 0,    // The least that plain arithmetic leaves.
  checked = 1,    // From plain residuals, and what their rounding could hide.
  refined = 2,    // From the last correction.
  exhausted = 3,  // The same, with all digits used up. What is still within the errors is zero.
};

template <typename Problem>
class Minimum {
  using Scalar = typename Problem::Scalar;
  using ByVariable = typename Problem::ByVariable;
  using ByObservation = typename Problem::ByObservation;
  using ByRow = typename Problem::ByRow;
  using Face = least_squares::Face<Problem>;

 public:
  void reset(const Problem& problem) {
    const int n = problem.variables(), m = problem.loss.observations();
    x_.reset(n);
    r_.reset(m);
    y_.reset(problem.row_count());
    for (ByRow* vector : {&values_, &y_change_}) vector->reset(problem.row_count());
    for (ByVariable* vector : {&g_, &x_change_}) vector->reset(n);
    f_.reset(m);
    part_.reset(std::min(m, n));
    f_sums_.reset(m);
    g_sums_.reset(n);
  }

  [[nodiscard]] const ByVariable& x() const noexcept { return x_.high; }
  [[nodiscard]] const ByRow& y() const noexcept { return y_.high; }
  [[nodiscard]] const ByRow& y_low() const noexcept { return y_.low; }
  [[nodiscard]] const ByRow& values() const noexcept { return values_; }  // Dx
  [[nodiscard]] const Errors<Scalar>& errors() const noexcept { return errors_; }

  // The error of an entry of x or Dx. Most of x's lies along the weakest direction, and an entry
  // that this leaves alone is known far better.
  [[nodiscard]] Scalar error_of_entry(Face& face, Scalar sensitivity) const noexcept {
    return errors_.x * share_of_error(face, sensitivity);
  }
  [[nodiscard]] static Scalar share_of_error(Face& face, Scalar sensitivity) noexcept {
    return dense::min(face.curvature() * (sensitivity + 1), Scalar(1));
  }

  // Whether a loose row's value is known to be other than zero.
  [[nodiscard]] bool has_sign(const Problem& problem, Face& face, int i) const noexcept {
    const Scalar size = std::abs(values_[i]);
    if (size > errors_.x) return true;
    return evidence_ != Evidence::assumed && size > error_of_entry(face, 0) &&
           size > error_of_entry(face, face.row_sensitivity(problem, i));
  }

  [[nodiscard]] Evidence evidence() const noexcept { return evidence_; }
  [[nodiscard]] bool is_exhausted() const noexcept { return evidence_ == Evidence::exhausted; }

  // How far a held row's multiplier is inside one cap, and inside both. After `check` its low part
  // is a correction, which may take it across to the other cap.
  [[nodiscard]] Scalar room(const Problem& problem, int i, RowState side) const noexcept {
    return as_rounded(room_to(side, problem.multiplier(i, side), y_.high[i])) +
           room_to(side, Scalar(0), y_.low[i]);
  }
  [[nodiscard]] Scalar room(const Problem& problem, int i) const noexcept {
    return room(problem, i, problem.nearer_side(i, y_.high[i] + y_.low[i]));
  }

  // The sizes of the terms in b - Ax, and in A'r - D'y.
  [[nodiscard]] Scalar fit_terms() const noexcept {
    return target_share_ + dense::sum_of([](auto x) { return dense::abs(x); }, x_.high);
  }
  [[nodiscard]] Scalar force_terms() const noexcept { return misfit_ + dense::max_abs(y_.high); }
  [[nodiscard]] Scalar misfit() const noexcept { return misfit_; }  // |r|
  [[nodiscard]] bool has_penalty() const noexcept { return has_penalty_; }

  // The size of the terms in the slope along a direction: those of A'Ax - A'b + D'y.
  [[nodiscard]] PATHWISE_RARE Scalar slope_terms(const Problem& problem,
                                                 const ByVariable& direction) const noexcept {
    const auto& a = problem.loss.matrix();
    Scalar terms = 0;
    for (int j = 0; j < a.cols(); ++j) {
      if (direction[j] == 0) continue;
      terms += std::abs(direction[j] * dense::dot(a.col(j), problem.loss.target()));
      for (int k = 0; k < a.cols(); ++k) {
        if (x_.high[k] != 0)
          terms += std::abs(direction[j] * dense::dot(a.col(j), a.col(k)) * x_.high[k]);
      }
    }
    for (int i = 0; i < problem.row_count(); ++i)
      terms += std::abs(y_.high[i]) * problem.rows.terms(i, direction);
    return terms;
  }

  // x, from the factors alone. With a share of 0, b is left out, and x is a rate along the path.
  void find_point(const Problem& problem, Face& face, Scalar target_share = 1) noexcept {
    target_share_ = target_share;
    dense::set_zero(g_);
    has_penalty_ = false;
    for (int i = 0; i < problem.row_count(); ++i) {
      const Scalar y = y_.high[i] = problem.multiplier(i, face.state(i));
      if (y == 0) continue;
      problem.rows.add_row(g_, y, i);
      has_penalty_ = true;
    }
    dense::set_zero(part_);
    dense::add_scaled(part_, target_share, face.reduced_target());
    face.solve(part_, g_, nullptr, x_.high);
    for (int i = 0; i < problem.row_count(); ++i)
      values_[i] = face.is_held(i) ? 0 : problem.rows.value(i, x_.high);
    misfit_ = dense::length(part_);
  }

  // After `find_point`.
  void find_multipliers(const Problem& problem, Face& face) noexcept {
    find_multiplier_changes(problem, face);
    dense::add_scaled(y_.high, Scalar(1), y_change_);
    dense::set_zero(y_.low);
  }

  // Without a check: the errors that the factors leave at the least.
  void assume_plain_errors() noexcept {
    errors_.x = errors_.y = rounding<Scalar> * (fit_terms() + force_terms());
    evidence_ = Evidence::assumed;
  }

  // Takes another point, such as the one at which a solve stopped.
  void move_to(const ByVariable& x) noexcept { dense::copy(x_.high, x); }

  // Makes the point fit to be returned: y is within its caps, and a variable that has a row of its
  // own is zero where that row is. Then gives it the residuals of plain arithmetic.
  void tidy(const Problem& problem, const Face& face, Scalar noise) noexcept {
    target_share_ = 1;
    dense::set_zero(g_);
    for (int i = 0; i < problem.row_count(); ++i) {
      const Scalar least = problem.multiplier(i, RowState::below);
      const Scalar y =
          dense::min(dense::max(y_.high[i], least), problem.multiplier(i, RowState::above));
      if (std::exchange(y_.high[i], y) != y) y_.low[i] = 0;
      if (y != 0) problem.rows.add_row(g_, y, i);
      const int j = problem.rows.lone_column(i);
      if (j >= 0 && (face.is_held(i) || problem.caps[i] > 0) &&
          room_of(face.state(i), problem.rows.value(i, x_.high)) <= noise)
        x_.high[j] = 0;
    }
    dense::copy(r_.high, problem.loss.target());
    dense::multiply<dense::Into::subtract>(r_.high, problem.loss.matrix(), x_.high);
    dense::multiply_transposed(x_change_, problem.loss.matrix(), r_.high);
    dense::add_scaled(g_, Scalar(-1), x_change_);
    misfit_ = dense::length(r_.high);
  }

  // After `tidy`: D'y - A'r.
  [[nodiscard]] const ByVariable& imbalance() const noexcept { return g_; }

  // After `tidy`: the errors that its residuals show, or that their rounding could hide. The values
  // and rooms are then those of the corrected point.
  void check(const Problem& problem, Face& face) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) values_[i] = problem.rows.value(i, x_.high);
    dense::set_zero(part_);
    face.solve(part_, g_, &values_, x_change_);
    find_multiplier_changes(problem, face);
    dense::copy(y_.low, y_change_);
    for (int i = 0; i < problem.row_count(); ++i) values_[i] += problem.rows.value(i, x_change_);
    errors_ = effect_of_rounding(problem, face, data_rounding<Scalar>);
    errors_.x += dense::length(x_change_);
    evidence_ = Evidence::checked;
  }

  // After `find_point`. Goes on until is_enough(), or until the corrections stall.
  template <typename Test>
  void refine(const Problem& problem, Face& face, Test is_enough) noexcept {
    find_multipliers(problem, face);
    dense::set_zero(x_.low);
    dense::set_zero(r_.low);
    dense::set_zero(r_.high);
    dense::add_scaled(r_.high, target_share_, problem.loss.target());
    face.reflect(r_.high);
    face.expand(part_, r_.high);
    Refinement<Scalar> refinement;
    Scalar least = infinity<Scalar>;
    errors_ = {least, least};
    evidence_ = Evidence::refined;
    for (int round = 0, stalled = 0; round < most_rounds && stalled < most_stalled; ++round) {
      const Scalar change = correct(problem, face);
      const Scalar floor = effect_of_rounding(problem, face, twice_the_digits<Scalar>).x;
      refinement.record(change / fit_terms());
      stalled = change < least ? 0 : stalled + 1;
      least = dense::min(change, least);
      // After a correction, y is off only by the rounding of that solve.
      const Scalar of_sums = data_rounding<Scalar> * epsilon<Scalar> * force_terms();
      errors_ = {change + floor, of_sums / face.independence()};
      if (change <= floor * (refinement.is_shrinking() ? 1 : slow_margin<Scalar>)) {
        if (floor <= default_accuracy<Scalar> * fit_terms()) evidence_ = Evidence::exhausted;
        break;
      }
      errors_.y += rounding<Scalar> * (change + dense::max_abs(y_change_)) / face.independence();
      if (!refinement.is_shrinking()) errors_.x *= slow_margin<Scalar>;
      if (is_enough()) break;
    }
    for (int j = 0; is_exhausted() && j < problem.variables(); ++j) {
      const Scalar size = std::abs(x_.high[j]);
      if (size > 0 && size <= errors_.x &&
          size <= error_of_entry(face, face.variable_sensitivity(j)))
        x_.high[j] = 0;
    }
  }

  // After `tidy`: the objective at that x, in scaled units.
  [[nodiscard]] Scalar objective(const Problem& problem, Scalar accuracy) noexcept {
    Scalar penalty = 0;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (Problem::is_one_sided || problem.caps[i] == infinity<Scalar>) continue;
      const bool is_lone = problem.rows.lone_column(i) >= 0;
      penalty +=
          problem.caps[i] * std::abs(is_lone ? problem.rows.value(i, x_.high)
                                             : problem.rows.accurate_value(i, x_.high).value());
    }
    const Scalar noise = data_rounding<Scalar> * fit_terms();
    const Scalar plain = misfit_ * misfit_ / 2 + penalty;
    if (noise * (misfit_ + noise) <= accuracy * plain) return plain;
    sum_misfit(problem);
    f_sums_.round_into(f_);
    if (noise * epsilon < Scalar >> accuracy * dense::length(f_)) find_exact_misfit(problem);
    return dense::dot(f_, f_) / 2 + penalty;
  }

 private:
  // Enough for corrections that halve to gain twice the digits.
  static constexpr int most_rounds = 2 * std::numeric_limits<Scalar>::digits;
  // The errors of x and r feed each other, so their sum may rise for a round or two.
  static constexpr int most_stalled = 3;

  void find_multiplier_changes(const Problem& problem, Face& face) noexcept {
    face.find_multipliers(part_, g_, y_change_);
    for (int i = 0; i < problem.row_count(); ++i) {
      if (!face.is_held(i)) y_change_[i] = 0;
    }
  }

  // Of residuals that are off by this share of their terms.
  [[nodiscard]] Errors<Scalar> effect_of_rounding(const Problem& problem, Face& face,
                                                  Scalar share) const noexcept {
    Scalar held_terms = 0;
    for (int i = 0; !Problem::is_one_sided && i < problem.row_count(); ++i) {
      if (face.is_held(i) && problem.rows.lone_column(i) < 0)
        held_terms = dense::max(problem.rows.terms(i, x_.high), held_terms);
    }
    const Scalar force = share * force_terms();
    const Scalar fit = share * (fit_terms() + held_terms / face.independence());
    const Scalar of_misfit = fit + force / face.curvature();
    return {of_misfit / face.curvature(), of_misfit / face.independence(), fit, force};
  }

  // b - Ax, without x's low part.
  void sum_misfit(const Problem& problem) noexcept {
    f_sums_.set_zero();
    f_sums_.add_scaled(target_share_, problem.loss.target());
    for (int j = 0; j < problem.variables(); ++j) {
      if (x_.high[j] != 0) f_sums_.add_scaled(-x_.high[j], problem.loss.matrix().col(j));
    }
  }

  // The same to three times the digits, for terms that cancel to less than their own rounding.
  PATHWISE_RARE void find_exact_misfit(const Problem& problem) noexcept {
    for (int i = 0; i < f_.size(); ++i) {
      AccurateSum<Scalar> sum, lost;
      sum.add(problem.loss.target()[i]);
      for (int j = 0; j < problem.variables(); ++j) {
        AccurateSum<Scalar> term;
        term.add_product(-x_.high[j], problem.loss.matrix()(i, j));
        sum.add(term.high);
        lost.add(term.low);
        lost.add(std::exchange(sum.low, Scalar(0)));
      }
      lost.add(sum.high);
      f_[i] = lost.value();
    }
  }

  // One round. Returns the size of the correction, with that of r as the move of x that it is
  // worth.
  Scalar correct(const Problem& problem, Face& face) noexcept {
    const auto& a = problem.loss.matrix();
    sum_misfit(problem);
    dense::copy(f_, r_.low);
    dense::multiply<dense::Into::add>(f_, a, x_.low);
    f_sums_.add_scaled(Scalar(-1), r_.high);
    f_sums_.add_scaled(Scalar(-1), f_);
    f_sums_.round_into(f_);

    g_sums_.set_zero();
    for (int i = 0; i < problem.row_count(); ++i) {
      if (y_.high[i] != 0) problem.rows.add_row(g_sums_, {y_.high[i], y_.low[i]}, i);
    }
    dense::multiply_transposed(g_, a, r_.low);
    for (int j = 0; j < problem.variables(); ++j) {
      const AccurateSum<Scalar> product = accurate_dot(a.col(j), r_.high);
      AccurateSum<Scalar> sum = g_sums_[j];
      sum.add({-product.high, -product.low - g_[j]});
      g_[j] = sum.value();
    }
    if (!Problem::is_one_sided) find_accurate_values(problem);

    face.reduce(f_, part_);
    face.solve(part_, g_, &values_, x_change_);
    find_multiplier_changes(problem, face);
    face.expand(part_, f_);
    x_.add(x_change_);
    r_.add(f_);
    y_.add(y_change_);
    find_accurate_values(problem);
    misfit_ = dense::length(r_.high);
    return dense::length(x_change_) + dense::length(f_) / face.curvature();
  }

  void find_accurate_values(const Problem& problem) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) {
      AccurateSum<Scalar> sum = problem.rows.accurate_value(i, x_.high);
      sum.low += problem.rows.value(i, x_.low);
      values_[i] = sum.value();
    }
  }

  Doubled<ByVariable> x_;
  Doubled<ByObservation> r_;
  Doubled<ByRow> y_;
  ByRow values_, y_change_;
  ByVariable g_, x_change_;
  ByObservation f_;
  typename Face::Reduced part_;
  AccurateVector<ByObservation> f_sums_;
  AccurateVector<ByVariable> g_sums_;
  Errors<Scalar> errors_;
  Scalar target_share_ = 1;
  Scalar misfit_ = 0;
  Evidence evidence_ = Evidence::assumed;
  bool has_penalty_ = false;  // Whether a row that is not held has a multiplier.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
