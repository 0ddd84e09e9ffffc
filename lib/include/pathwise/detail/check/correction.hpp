// The QP for the correction to a candidate, with residuals that are exact but for their last
// rounding:
//
//   minimize 1/2 step'H step + r'step   subject to   lower - Cx <= C step <= upper - Cx,
//
// where the multipliers go on from the candidate's. Its data is as small as the error in x, so any
// solve that gets a digit right gains that digit, also where the active set changes.
#pragma once

#include "pathwise/detail/check/candidate.hpp"
#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/dense/entries.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class QpCorrection {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;
  using Candidate = QpCandidate<Data>;

  void reset(const Data& data) {
    for (VariableVector* vector : {&centre, &step, &terms, &scale, &row_})
      vector->reset(data.variables());
    sums_.reset(data.variables());
    limits.reset(data.size());
    widenings_.reset(data.rows());
  }

  // Measures a clamped candidate, and poses the correction. The residual is that of H with `shift`
  // times its diagonal added.
  PATHWISE_OUT_OF_LINE void pose(const Data& data, Candidate& candidate, Scalar tolerance,
                                 Scalar shift = 0) noexcept {
    const VariableVector& x = candidate.x;
    sum_curvature(data, x, true);
    AccurateSum<Scalar> objective = accurate_dot(data.gradient(), x);
    objective.add_product(Scalar(0.5), sums_.dot(x));
    add_shift(data, x, shift);

    sums_.round_into(terms);
    dense::transform(
        terms, [](auto hx, auto g) { return dense::abs(hx) + dense::abs(g); }, terms,
        data.gradient());
    objective_force_ = scaled_force(terms);
    sums_.add_scaled(1, data.gradient());
    sums_.round_into(row_);
    work_ = dense::absolute_dot(row_, x);
    if constexpr (Data::has_bounds) {
      add_force(1, data.bounds_of(candidate.multipliers));
      const auto less = [](auto limit, auto value) { return limit - value; };
      dense::transform(data.bounds_of(limits.lower), less, data.lower(), x);
      dense::transform(data.bounds_of(limits.upper), less, data.upper(), x);
    }
    is_feasible_ = is_complementary_ = true;
    gap_ = capped_force_ = 0;
    clearance_ = infinity<Scalar>;
    is_mending_ = false;

    candidate.primal_residual = 0;
    if constexpr (Data::has_rows) {
      for (int i = 0; i < data.rows(); ++i) pose_row(data, candidate, i, tolerance, objective);
      const Scalar size = dense::max_abs(x);
      for (int j = 0; j < data.bounds(); ++j) {
        if (candidate.multipliers[j] == 0) note_clearance(j, size);
      }
    }
    sums_.round_into(candidate.residual);
    candidate.dual_residual = dense::max_abs(candidate.residual);
    candidate.objective = objective.value();
    dense::copy(centre, x);
  }

  // After `pose`, for an x that is accurate as a whole. A row whose terms are all tiny cannot be
  // put right by a step that has the rounding of the others. So this leaves only the broken rows to
  // mend.
  PATHWISE_RARE void pose_mending(const Data& data, Candidate& candidate,
                                  Scalar tolerance) noexcept {
    is_mending_ = true;
    dense::set_zero(candidate.residual);
    for (int j = data.first_row(); j < data.size(); ++j) {
      const Scalar y = candidate.multipliers[j];
      Scalar &lower = limits.lower[j], &upper = limits.upper[j];
      const Scalar off = excess(Scalar(0), lower, upper, y, data.weight(j));
      const Scalar size = data.matrix().terms(j - data.first_row(), candidate.x);
      if (off <= 0 || off > allowed_violation(data.value(j, candidate.x), size, tolerance))
        continue;
      const Scalar gap = y > 0 || (y == 0 && upper < 0) ? upper : lower;
      lower -= gap;
      upper -= gap;
    }
  }
  [[nodiscard]] bool is_mending() const noexcept { return is_mending_; }

  // After `pose`: whether each row is where its multiplier says,
  [[nodiscard]] bool is_complementary() const noexcept { return is_complementary_; }

  // whether the hard rows hold,
  [[nodiscard]] bool is_feasible() const noexcept { return is_feasible_; }

  // and whether all optimality conditions do, as far as rounding x allows. Multipliers that cancel
  // each other excuse only their rounding: factors that cannot reach that have no digits.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool conditions_hold(const Candidate& candidate,
                                                          Scalar tolerance) const noexcept {
    const auto scaled = [](auto x, auto d) { return dense::abs(x) * d; };
    const Scalar size = dense::sum_of(scaled, candidate.x, scale);
    return is_complementary_ && std::isfinite(candidate.objective) &&
           dense::all_finite(candidate.residual) &&
           scaled_force(candidate.residual) <=
               tolerance * objective_force_ +
                   rounding<Scalar> * (scaled_force(terms) + capped_force_ + size);
  }

  // Whether the multipliers cancel each other to half of their digits, as those of limits do that
  // all but depend on each other.
  [[nodiscard]] bool has_opposed_forces() const noexcept {
    return std::sqrt(epsilon<Scalar>) * scaled_force(terms) > objective_force_;
  }

  // What the objective would gain if the rows that have multipliers were on their limits, beyond
  // what rounding x leaves.
  [[nodiscard]] Scalar gap() const noexcept { return gap_; }

  // Whether a correction of this relative size could have hidden in its noise that a constraint
  // with no multiplier is beyond its limit. If that is nearly parallel to an active one, x is far
  // off.
  [[nodiscard]] bool may_hide_violation(Scalar correction) const noexcept {
    return correction > dense::max(clearance_, rounding<Scalar>);
  }

  // What rounding x can do to the objective, to second order.
  [[nodiscard]] Scalar objective_rounding() const noexcept {
    const Scalar blur = epsilon<Scalar> * dense::scaled_size(centre, scale);
    return epsilon<Scalar> * work_ + Scalar(centre.size()) * blur * blur;
  }

  // Moves both limits of row j outward. That lasts until `narrow`, as far as each later point's
  // allowance goes.
  void widen(const Data& data, int j, Scalar change) noexcept {
    if (change == 0) return;
    // Doubling ends a series of ever smaller conflicts at one corner.
    change = dense::max(change, widenings_[j - data.first_row()]);
    limits.lower[j] -= change;
    limits.upper[j] += change;
    widenings_[j - data.first_row()] += change;
  }
  void narrow() noexcept { dense::set_zero(widenings_); }
  // A long step sees conflicts in its own noise. A real one will show again.
  void narrow_after(Scalar step_size, Scalar accuracy) noexcept {
    if (step_size > accuracy) narrow();
  }
  [[nodiscard]] bool is_widened() const noexcept { return dense::max_abs(widenings_) > 0; }

  // Makes x the centre plus the step, and `step` what x has moved by.
  //
  // An entry that should be 0 is only ever approached, and a row on such entries would never hold
  // within its own terms. So one that is noise beside the whole step, or beyond what the residuals
  // resolve, becomes 0. If it was not noise, the next step restores it.
  PATHWISE_OUT_OF_LINE void apply(const Data& data, Candidate& candidate,
                                  bool is_refinement) noexcept {
    const VariableVector& d = scale;
    const Scalar noise =
        (is_refinement ? std::sqrt(epsilon<Scalar>) : rounding<Scalar>)*dense::scaled_size(step, d);
    const Scalar resolution =
        is_mending_ ? 0 : rounding<Scalar> * (epsilon<Scalar> * dense::scaled_size(centre, d));
    for (int j = 0; j < data.variables(); ++j) {
      const Scalar x = centre[j] + step[j];
      const bool is_new = std::abs(x) <= 2 * std::abs(step[j]);
      const bool is_noise = std::abs(x) * d[j] < (is_new ? noise + resolution : resolution);
      candidate.x[j] = is_noise || (is_new && std::abs(x) < least_size<Scalar>) ? 0 : x;
    }
    candidate.clamp(data);

    dense::transform(
        step, [](auto x, auto from) { return x - from; }, candidate.x, centre);
  }

  // The largest entry of a change to x, relative to the size of x. That is taken in the caller's
  // units and with the variables scaled, since a small variable may decide a multiplier's sign.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar
  relative_size(const Data& data, const VariableVector& change, const VariableVector& x,
                Scalar unconstrained_step) const noexcept {
    const Scalar least_scale = *std::min_element(scale.data(), scale.data() + scale.size());
    const Scalar size = size_of_point(dense::max_abs(x), data.widest_range(), unconstrained_step);
    return dense::max(dense::scaled_size(change, scale) /
                          dense::max(dense::scaled_size(x, scale), size * least_scale),
                      dense::max_abs(change) / size);
  }

  // out = (H + shift diag H) v. In a semidefinite H, a zero on the diagonal has only zeros beside
  // it.
  void multiply_hessian(const Data& data, VariableVector& out, const VariableVector& v,
                        Scalar shift, bool is_semidefinite) noexcept {
    sum_curvature(data, v, !is_semidefinite);
    add_shift(data, v, shift);
    sums_.round_into(out);
  }

  // How far constraint j moves if all of x moves by its size, scaled or not, whichever is less.
  [[nodiscard]] Scalar reach_of(const Data& data, int j, const VariableVector& x) noexcept {
    dense::set_zero(row_);
    data.add_constraint(row_, Scalar(1), j);
    return dense::min(scaled_force(row_) * dense::scaled_size(x, scale),
                      dense::max_abs(row_) * dense::max_abs(x));
  }

  // out = C'y, and `terms` its terms.
  PATHWISE_RARE void combine(const Data& data, VariableVector& out,
                             const typename Data::Stacked& y) noexcept {
    sums_.set_zero();
    dense::set_zero(terms);
    for (int j = 0; j < data.size(); j = data.next(j)) {
      if (y[j] == 0) continue;
      dense::set_zero(row_);
      data.add_constraint(row_, Scalar(1), j);
      add_force(y[j], row_);
    }
    sums_.round_into(out);
  }

  // After `combine`: whether what is left is within this share of the terms, with the variables
  // scaled.
  [[nodiscard]] bool cancels(const VariableVector& left, Scalar share) const noexcept {
    return scaled_force(left) <= share * scaled_force(terms);
  }

  typename Data::Limits limits;
  VariableVector centre;  // The x of the last `pose`.
  VariableVector step;
  VariableVector scale;  // d, with d_j x_j comparable and d_j^2 >= H_jj. The driver sets it.
  VariableVector terms;  // |Hx| + |g| + |A'||y| + |z|, with y measured from a cap that it is near.

 private:
  // A row that is this share of its terms inside its limits is out of reach of a final correction.
  static constexpr Scalar far_inside = static_cast<Scalar>(4 * default_accuracy<float>);

  PATHWISE_OUT_OF_LINE void sum_curvature(const Data& data, const VariableVector& v,
                                          bool takes_all) noexcept {
    const auto& h = data.hessian();
    sums_.set_zero();
    for (int j = 0; j < data.variables(); ++j) {
      if (v[j] == 0 || (!takes_all && h(j, j) == 0)) continue;
      h.copy_row(row_, j);
      sums_.add_scaled(data.is_skewed() ? v[j] / 2 : v[j], row_);
      if (!data.is_skewed()) continue;
      dense::gather(row_, [&](int i) { return h(i, j); });
      sums_.add_scaled(v[j] / 2, row_);
    }
  }

  [[nodiscard]] Scalar scaled_force(const VariableVector& force) const noexcept {
    Scalar largest = 0;
    for (int j = 0; j < scale.size(); ++j)
      largest = dense::max(std::abs(force[j]) / scale[j], largest);
    return largest;
  }

  void add_shift(const Data& data, const VariableVector& v, Scalar shift) noexcept {
    if (shift == 0) return;
    dense::gather(row_, [&](int j) { return data.hessian()(j, j) * v[j]; });
    sums_.add_scaled(shift, row_);
  }

  template <typename Normal>
  void add_force(Scalar multiplier, const Normal& normal, Scalar share = 1) noexcept {
    sums_.add_scaled(multiplier, normal);
    const Scalar counted = share * multiplier;
    dense::transform(
        terms, [=](auto sum, auto a) { return sum + dense::abs(counted * a); }, terms, normal);
  }

  void note_clearance(int j, Scalar size) noexcept {
    const Scalar slack = dense::min(limits.upper[j], -limits.lower[j]);
    if (size > 0 && slack < clearance_ * size) clearance_ = slack / size;
  }

  void pose_row(const Data& data, Candidate& candidate, int i, Scalar tolerance,
                AccurateSum<Scalar>& objective) noexcept {
    const int j = data.first_row() + i;
    const Scalar lower = data.lower()[j], upper = data.upper()[j], weight = data.weight(j);
    const Scalar y = candidate.multipliers[j];
    data.matrix().copy_row(row_, i);
    const Scalar size = dense::absolute_dot(row_, candidate.x);
    AccurateSum<Scalar> value{dense::dot(row_, candidate.x), 0};
    if (y != 0 || !(excess(value.high, lower, upper) < -far_inside * size))
      value = accurate_dot(row_, candidate.x);
    // A cap is the caller's own weight. Its only rounding, which could excuse a slope, is that of
    // an accurate sum.
    const Scalar cap = 2 * std::abs(y) > weight ? std::copysign(weight, y) : 0;
    if (y != cap) add_force(y - cap, row_);
    if (cap != 0) {
      add_force(cap, row_, epsilon<Scalar>);
      capped_force_ += weight * scaled_force(row_);
    }
    if (weight < infinity<Scalar>) work_ += std::abs(y) * size;
    limits.lower[j] = -value.minus(lower);
    limits.upper[j] = -value.minus(upper);

    const Scalar violation = excess(Scalar(0), limits.lower[j], limits.upper[j]);
    const Scalar allowed = size == 0 && data.matrix().is_zero_row(i)
                               ? zero_row_tolerance<Scalar>
                               : allowed_violation(value.high, size, tolerance);
    is_complementary_ &= excess(Scalar(0), limits.lower[j], limits.upper[j], y, weight) <= allowed;
    if (y != 0) {
      const Scalar slack = y > 0 ? limits.upper[j] : -limits.lower[j];
      gap_ += std::abs(y) * dense::max(slack - epsilon<Scalar> * size, Scalar(0));
    } else {
      note_clearance(j, size);
    }
    if (weight == infinity<Scalar>) {
      is_feasible_ &= violation <= allowed;
      candidate.primal_residual = dense::max(violation, candidate.primal_residual);
    } else if (violation > 0) {
      objective.add_product(weight, violation);
    }
    widenings_[i] = dense::min(widenings_[i], allowed / 2);
    limits.lower[j] -= widenings_[i];
    limits.upper[j] += widenings_[i];
  }

  AccurateVector<VariableVector> sums_;
  VariableVector row_;
  typename Data::RowVector widenings_;

  Scalar work_ = 0;             // The objective's slopes times x, in magnitude.
  Scalar objective_force_ = 0;  // The largest of |Hx| + |g|, with the variables scaled.
  Scalar capped_force_ = 0;     // The same for what `terms` leaves out.
  Scalar gap_ = 0;
  Scalar clearance_ = 0;  // The least relative slack of a constraint with no multiplier.
  bool is_feasible_ = false;
  bool is_complementary_ = false;
  bool is_mending_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
