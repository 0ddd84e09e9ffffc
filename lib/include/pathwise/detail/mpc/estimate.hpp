// A cheap estimate of the error in the inputs of a plan that was found in plain arithmetic.
//
// Rounding leaves the plan exact for slightly other data. An error in the gains or in G acts as a
// force, which moves v by no more than its own size. An error in a signal moves a limit, and the
// QP's factors say how far v follows. Each error is a few roundings of its terms, whose sizes come
// from the largest magnitude of each state in the run. The roundings of different terms are
// independent, so they add up as squares.
#pragma once

#include "pathwise/detail/mpc/condensed.hpp"
#include "pathwise/detail/qp/method.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class MpcEstimate {
 public:
  using Scalar = typename Data::Scalar;
  using State = typename Data::State;
  using Plan = control::Plan<Data>;

  void reset(const Data& data) {
    for (State* vector : {&force_terms_, &roots_, &base_, &extent_}) vector->reset(data.states());
    for (auto* vector : {&stiffness_, &input_roots_}) vector->reset(data.inputs());
    feedback_terms_.reset(data.inputs(), data.states());
    noise_.reset(data.stage_rows());
    cancellation_ = cost_roundings_ = 0;
  }

  // Takes the stages from last to first. The roots of the diagonals of P and S = R + B'PB bound
  // their entries, and so the terms of the equation S K = -B'PA.
  template <typename Square, typename Gain>
  void note_gain(const Data& data, int k, const Square& cost, const Gain& gain) noexcept {
    if (k + 1 == data.horizon()) reset(data);
    Scalar carried = 0;
    for (int j = 0; j < data.states(); ++j) {
      roots_[j] = std::sqrt(std::abs(cost(j, j)));
      if (cost(j, j) > 0) carried = dense::max(1 - data.weights.q(j, j) / cost(j, j), carried);
    }
    for (int i = 0; i < data.inputs(); ++i)
      input_roots_[i] = terms(data.models[k].b.col(i), roots_);
    const Scalar through_cost = largest_terms(gain.root, input_roots_);
    for (int i = 0; i < data.inputs(); ++i)
      input_roots_[i] = std::sqrt(data.weights.r(i, i) + input_roots_[i] * input_roots_[i]);
    keep_largest(stiffness_, input_roots_);
    const Scalar cancellation = largest_terms(gain.root, input_roots_);
    cancellation_ = dense::max(cancellation, cancellation_);
    // A stationary P rounds alike at every stage, so those errors add up, at half a rounding each.
    const Scalar gain_terms = cancellation + through_cost * cost_roundings_ / 4;
    cost_roundings_ = 1 + carried * cost_roundings_;
    for (int j = 0; j < data.states(); ++j) {
      const Scalar sum = std::sqrt(squares(data.models[k].a.col(j), roots_) +
                                   squares(gain.feedback.col(j), input_roots_));
      force_terms_[j] = dense::max(gain_terms * sum, force_terms_[j]);
      keep_largest(feedback_terms_.col(j), gain.feedback.col(j));
    }
  }

  // The plan holds the run from which the feedforward was found.
  void note_feedforward(const Data& data, const control::Regulator<Data>& regulator,
                        const Plan& plan) noexcept {
    base_.reset(data.states());
    input_roots_.reset(data.inputs());
    for (int k = 0; k < data.horizon(); ++k) {
      const auto widen = [](auto base, auto x, auto reference, auto origin) {
        return dense::max(dense::abs(x) + dense::abs(reference - origin), base);
      };
      dense::transform(base_, widen, base_, plan.states.col(k + 1), data.state_reference.col(k),
                       plan.origin());
      keep_largest(input_roots_, regulator.feedforward().col(k));
      keep_largest(input_roots_, data.input_reference.col(k));
    }
    base_force_ = terms(force_terms_, base_) + cancellation_ * terms(stiffness_, input_roots_);
  }

  // The error in a row of G or in a gradient, as a share of its length.
  [[nodiscard]] Scalar row_error() const noexcept { return few_roundings * cancellation_; }

  // About the roots of the diagonal of S. They turn a change of an input into a force.
  [[nodiscard]] const typename Data::Input& stiffness() const noexcept { return stiffness_; }

  // Takes the plan's run, with its states as the run left them.
  PATHWISE_OUT_OF_LINE void survey(const Data& data, const Plan& plan) noexcept {
    dense::set_zero(extent_);
    for (int k = 0; k <= data.horizon(); ++k) keep_largest(extent_, plan.states.col(k));
    force_ = few_roundings * dense::max(terms(force_terms_, extent_), base_force_);
    if (plan.has_origin()) {
      // Adding the origin must not cancel, or the states would miss their own equations.
      const auto is_near = [](auto extent, auto origin) {
        return dense::abs(origin) * (4 * extent - 3 * dense::abs(origin)) <= 0;
      };
      if (!dense::all_of(is_near, extent_, plan.origin())) force_ = infinity<Scalar>;
      dense::transform(
          extent_, [](auto extent, auto origin) { return extent + dense::abs(origin); }, extent_,
          plan.origin());
    }
    for (int i = 0; i < data.outputs(); ++i)
      noise_[data.output_row(0, i)] = few_roundings * terms(data.output_matrix.col(i), extent_);
  }

  // After `survey`, for a plan on which no limit binds.
  template <typename Condensed>
  [[nodiscard]] Scalar free_error(const Data& data, const Condensed& condensed) const noexcept {
    Scalar distance = force_;
    for (int i = 0; i < data.outputs(); ++i) {
      const Scalar noise = noise_[data.output_row(0, i)];
      for (int k = 0; k < data.horizon(); ++k) {
        const int row = data.output_row(k, i);
        const Scalar off =
            excess(condensed.plan.signals[row], data.limits.lower[row], data.limits.upper[row]);
        if (off > -noise) distance += overlooked(off + noise, condensed.lengths[row]);
      }
    }
    return condensed.reach * distance;
  }

  // After `survey`, for the plan of the QP's solution. `snaps` is the sum of the squared forces
  // that put its inputs on their limits. Infinite if a hard limit does not hold. Leaves the origin.
  template <typename Condensed>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar limited_error(const Data& data, Condensed& condensed,
                                                          Scalar snaps, Scalar tolerance) noexcept {
    Plan& plan = condensed.plan;
    const auto& limits = data.limits;
    const Scalar* const y = condensed.multipliers();
    note_input_noise(data, plan);
    plan.leave_origin(data);
    const auto off = [&](int row) {
      return excess(plan.signals[row], limits.lower[row], limits.upper[row], y[row],
                    limits.penalties[row]);
    };
    Scalar distance = 0, squared_forces = 0;
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; i < data.stage_rows(); ++i) {
        const int row = data.input_row(k, i);
        const Scalar force = y[row] * condensed.lengths[row];
        squared_forces += force * force;
        if (i < data.inputs()) continue;
        const Scalar miss = off(row);
        if (miss <= -noise_[i]) continue;
        if (limits.is_hard(row) && miss > tolerance * std::abs(plan.signals[row]) &&
            miss > plan.allowance(data, row, tolerance))
          return infinity<Scalar>;
        if (y[row] == 0 || std::abs(y[row]) == limits.penalties[row])
          distance += overlooked(miss + noise_[i], condensed.lengths[row]);
      }
    }
    distance += force_ + row_error() * std::sqrt(squared_forces) + std::sqrt(snaps) +
                condensed.qp.result().dual_residual;
    distance += QpAccess::response_to_limits(condensed.qp, [&](int row) {
      return noise_[row % data.stage_rows()] + dense::max(off(row), Scalar(0));
    });
    return condensed.reach * distance;
  }

  // After `survey`: whether the QP's certificate holds beyond the errors in the regulator's run,
  // and beyond the tolerance.
  template <typename Condensed>
  [[nodiscard]] PATHWISE_RARE bool is_clear_conflict(const Data& data, const Condensed& condensed,
                                                     Scalar tolerance) noexcept {
    note_input_noise(data, condensed.plan);
    Scalar margin = 0;
    for (int row = 0; row < data.rows(); ++row) {
      const Scalar y = condensed.multipliers()[row];
      if (y == 0) continue;
      const Scalar limit = y > 0 ? data.limits.upper[row] : data.limits.lower[row];
      const Scalar terms = noise_[row % data.stage_rows()] / few_roundings;
      // The errors of all earlier stages reach a signal, and may all have one sign.
      const Scalar doubt = allowed_violation(limit, terms, tolerance) +
                           few_roundings * Scalar(data.horizon()) * terms;
      margin += y * (condensed.plan.signals[row] - limit) - std::abs(y) * doubt;
    }
    return margin > 0;
  }

 private:
  static constexpr Scalar few_roundings = 2 * epsilon<Scalar>;

  template <typename A, typename B>
  [[nodiscard]] static Scalar squares(const A& a, const B& sizes) noexcept {
    return dense::sum_of([](auto x, auto size) { return (x * size) * (x * size); }, a, sizes);
  }

  // The size of the terms of a'sizes. The largest stands in where the squares underflow.
  template <typename A, typename B>
  [[nodiscard]] static Scalar terms(const A& a, const B& sizes) noexcept {
    const Scalar sum = squares(a, sizes);
    if (sum >= std::numeric_limits<Scalar>::min()) return std::sqrt(sum);
    return dense::max_of([](auto x, auto size) { return dense::abs(x * size); }, a, sizes);
  }

  template <typename M, typename B>
  [[nodiscard]] static Scalar largest_terms(const M& matrix, const B& sizes) noexcept {
    Scalar largest = 0;
    for (int j = 0; j < matrix.cols(); ++j)
      largest = dense::max(terms(matrix.col(j), sizes), largest);
    return largest;
  }

  template <typename Out, typename In>
  static void keep_largest(Out&& out, const In& in) noexcept {
    dense::transform(
        out, [](auto largest, auto entry) { return dense::max(dense::abs(entry), largest); }, out,
        in);
  }

  // How far v would move for a limit that is no member, but may be violated by this much.
  [[nodiscard]] static Scalar overlooked(Scalar violation, Scalar length) noexcept {
    return length > 0 ? violation / length : 0;
  }

  void note_input_noise(const Data& data, const Plan& plan) noexcept {
    dense::transform(
        roots_,
        [](auto extent, auto origin, auto base) { return extent - dense::abs(origin) + base; },
        extent_, plan.origin(), base_);
    dense::multiply(input_roots_, feedback_terms_, roots_);
    for (int k = 0; k < data.horizon(); ++k) keep_largest(input_roots_, plan.inputs.col(k));
    for (int i = 0; i < data.inputs(); ++i) noise_[i] = few_roundings * input_roots_[i];
    for (int i = 0; i < data.rates(); ++i) noise_[data.rate_row(0, i)] = 2 * noise_[i];
  }

  // Of the gains, each the largest of any stage.
  State force_terms_;  // Of the force that a unit of each state leaves unbalanced.
  dense::Matrix<Scalar, Data::input_kind, Data::state_kind> feedback_terms_;
  typename Data::Input stiffness_;
  Scalar cancellation_ = 0;    // The terms of T'S T, which is the identity, or their root.
  Scalar cost_roundings_ = 0;  // How many stages' worth of them P still holds.

  // Of the feedforward.
  State base_;
  Scalar base_force_ = 0;

  // Of the run.
  State extent_;
  Scalar force_ = 0;
  dense::Vector<Scalar, Data::stage_row_kind> noise_;  // In each signal of a stage.

  State roots_;
  typename Data::Input input_roots_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
