// Iterative refinement of an MPC plan. Each round finds the exact plan's distances to the limits
// and its gradient, and solves the condensed QP for the correction.
//
// Where limits hold back a far goal or a heavy weight, the gradient is huge, and rounding it would
// move the free inputs. So all of each multiplier but a cushion is held: it joins the gradient
// while that is still accurate, and the QP finds only the rest. The answer is the same if the held
// rows stay on their limits. The cushion shrinks from round to round, and grows when one of them
// leaves.
//
// The QP promises digits relative to its own solution, which here tends to zero. So its variables
// are the correction plus an offset, which is the scale below which no digits are wanted.
#pragma once

#include "pathwise/detail/mpc/condensed.hpp"
#include "pathwise/detail/mpc/exact_plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Qp>
class MpcRefiner {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;
  using Condensed = MpcCondensed<Data, Qp>;

  // What becomes of the hard limits on outputs.
  enum class Outputs : std::uint8_t {
    hard,       // They are widened where they conflict within the tolerance.
    penalized,  // They are soft, with the weight given.
    widened,    // They are widened wherever they conflict.
  };

  void reset(const Data& data) {
    exact.reset(data);
    held_.reset(data.rows());
    for (Signals* vector : {&multipliers, &widening, &weights_}) vector->reset(data.rows());
  }

  // From the condensed problem's plan.
  PATHWISE_RARE void start(const Data& data, Condensed& condensed) noexcept {
    reset(data);
    condensed.plan.leave_origin(data);
    exact.start(data, condensed.regulator, condensed.plan);
    restart(Outputs::hard);
  }

  // From where the last run ended.
  void restart(Outputs outputs, Scalar weight = infinity<Scalar>) noexcept {
    outputs_ = outputs;
    output_weight_ = weight;
    cushion_ = infinity<Scalar>;
    growth_ = first_growth;
    rounds_ = conflicts_ = 0;
    is_posed_ = false;
    refinement_.restart();
  }

  // solve_qp() returns the QP's status. After a limit, running again resumes. With `optimal` the
  // condensed problem's plan is the answer, and with `infeasible` its multipliers are the proof.
  template <typename SolveQp>
  [[nodiscard]] PATHWISE_RARE Status run(const Data& data, Condensed& condensed, Scalar tolerance,
                                         Scalar row_error, SolveQp& solve_qp) noexcept {
    while (rounds_ < most_rounds && conflicts_ <= data.rows()) {
      if (!std::exchange(is_posed_, true)) pose(data, condensed);
      const Status status = solve_qp();
      if (status == Status::infeasible) {
        if (!widen(data, condensed, tolerance)) return status;
        ++conflicts_;
        continue;
      }
      if (status != Status::optimal) return status;
      ++rounds_;
      is_posed_ = false;
      if (take_correction(data, condensed, tolerance, row_error)) return status;
      // Even with twice the digits, the rounding of such forces would be as large as the inputs.
      const Scalar pull = condensed.reach * condensed.largest_force(multipliers);
      if (!(epsilon<Scalar> * epsilon<Scalar> * pull <= size_)) break;
    }
    return Status::numerical_failure;
  }

  // Of the inputs, relative to their size.
  [[nodiscard]] Scalar error() const noexcept { return refinement_.error(); }
  [[nodiscard]] bool has_iterate() const noexcept { return rounds_ > 0; }

  control::ExactPlan<Data> exact;
  Signals multipliers;
  Signals widening;  // Of each row's limits, either way.

 private:
  using Sum = AccurateSum<Scalar>;

  static constexpr int most_rounds = 16;
  // About the cube root of a rounding. A round leaves the multipliers off by a rounding of its
  // forces times a condition number, and the next cushion must cover that.
  static constexpr Scalar shrinkage = by_precision<Scalar>(4e-3, 1e-5);
  // Each round in a row on which a held row leaves multiplies the growth by this.
  static constexpr Scalar first_growth = by_precision<Scalar>(4, 32);

  // Of the largest force. Rounding the offset must matter far less than rounding that force does.
  static constexpr Scalar offset_share = by_precision<Scalar>(1e-3, 1e-6);

  [[nodiscard]] Scalar weight(const Data& data, int row) const noexcept {
    return data.limits.is_hard(row) && data.is_output(row) ? output_weight_
                                                           : data.limits.penalties[row];
  }

  void pose(const Data& data, Condensed& condensed) noexcept {
    Scalar force = 0;
    for (int row = 0; row < data.rows(); ++row) {
      Sum held = held_[row];
      const Scalar sign = std::copysign(Scalar(1), held.value());
      const Scalar cushion = cushion_ / condensed.lengths[row];
      force =
          dense::max(dense::min(std::abs(held.value()) * condensed.lengths[row], cushion_), force);
      if (std::abs(held.value()) > cushion) {
        held.add(-sign * cushion);
      } else {
        held = {};
      }
      held_.set(row, held);
      weights_[row] = dense::max(-sign * held.minus(sign * weight(data, row)), Scalar(0));
    }
    exact.find_gradient(data, condensed.regulator, held_, condensed.variables);
    condensed.forget_objective();
    offset_ = offset_share * dense::max(dense::max_abs(condensed.variables), force);
    condensed.qp.set_gradient((condensed.variables.eigen().array() - offset_).matrix());
    if constexpr (Data::has_penalties) condensed.qp.set_row_weights(weights_.eigen());
    pose_limits(data, condensed);
  }

  void pose_limits(const Data& data, Condensed& condensed) const noexcept {
    for (int row = 0; row < data.rows(); ++row) {
      const Scalar shift = offset_ * condensed.row_sums[row];
      condensed.qp.set_row_limits(row, to_limit(row, -1) + shift, to_limit(row, 1) + shift);
    }
  }

  // The widened limit on the side of `sign`, less the signal.
  [[nodiscard]] Scalar to_limit(int row, Scalar sign) const noexcept {
    return sign > 0 ? exact.to_upper[row] + widening[row] : exact.to_lower[row] - widening[row];
  }

  // Beside a limit of 0 a row's own terms may all vanish, and then the rounding of the inputs
  // counts.
  [[nodiscard]] Scalar allowance(const Data& data, const Condensed& condensed, int row,
                                 Scalar tolerance) const noexcept {
    return condensed.plan.allowance(data, row, tolerance) +
           condensed.lengths[row] / condensed.reach * epsilon<Scalar> * size_;
  }

  void round_plan(const Data& data, Condensed& condensed, Scalar tolerance) noexcept {
    exact.round_into(data, condensed.plan, multipliers.data(), tolerance);
    size_ = condensed.size_of_inputs(data, dense::largest_entry(condensed.plan.inputs));
  }

  // Widens the limits in the QP's certificate until it no longer holds, if that is allowed. Those
  // of the inputs never give way.
  [[nodiscard]] bool widen(const Data& data, Condensed& condensed, Scalar tolerance) noexcept {
    // A little more than the least, so that the QP has room.
    constexpr Scalar excess_share = Scalar(1) / 64;
    round_plan(data, condensed, tolerance);
    const Scalar* const y = condensed.multipliers();
    const auto share = [&](int row) {
      const bool gives = y[row] != 0 && !data.is_input(row);
      return gives ? allowance(data, condensed, row, tolerance) : 0;
    };
    Scalar margin = 0, room = 0;
    for (int row = 0; row < data.rows(); ++row) {
      if (y[row] != 0) margin -= y[row] * to_limit(row, y[row]);
      room += std::abs(y[row]) * share(row);
    }
    Scalar factor = (1 + excess_share) * margin / room;
    if (!(factor > 0)) factor = excess_share;
    if (outputs_ == Outputs::widened && factor > excess_share &&
        widen_one_output(data, y, margin)) {
      factor = excess_share;
    }
    for (int row = 0; row < data.rows(); ++row) {
      widening[row] += factor * share(row);
      if (outputs_ == Outputs::hard && widening[row] > share(row) / 2 && share(row) > 0)
        return false;
    }
    if (!(factor <= 1)) return false;
    pose_limits(data, condensed);
    return true;
  }

  // The one that gives way least is that with the largest multiplier. Returns whether there is any.
  [[nodiscard]] bool widen_one_output(const Data& data, const Scalar* y, Scalar margin) noexcept {
    int chosen = -1;
    for (int row = 0; row < data.rows(); ++row) {
      if (data.is_output(row) && std::abs(y[row]) > (chosen < 0 ? 0 : std::abs(y[chosen])))
        chosen = row;
    }
    if (chosen >= 0) widening[chosen] += margin / std::abs(y[chosen]);
    return chosen >= 0;
  }

  // Returns whether the plan is now the answer.
  [[nodiscard]] bool take_correction(const Data& data, Condensed& condensed, Scalar tolerance,
                                     Scalar row_error) noexcept {
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    dense::gather(condensed.variables, [&](int j) { return condensed.correction()[j] - offset_; });
    const Scalar change =
        exact.correct(data, condensed.regulator, condensed.plan, condensed.variables.data());
    Scalar largest_force = 0;
    bool has_left = false;
    for (int row = 0; row < data.rows(); ++row) {
      const Scalar rest = condensed.multipliers()[row], length = condensed.lengths[row];
      Sum y = held_[row];
      const Scalar held = y.value();
      y.add(rest);
      const bool is_equality = data.limits.lower[row] == data.limits.upper[row];
      if (held != 0 && (held > 0 ? rest <= 0 : rest >= 0)) {
        // A row that others imply may stay on its limit with no multiplier of its own.
        const Scalar away = std::abs(to_limit(row, held)) * condensed.reach;
        const bool stays = (rest == 0 || is_equality) && away <= rounding<Scalar> * size_ * length;
        has_left |= !stays;
      } else if (rest != 0 && std::abs(rest) >= weights_[row]) {
        y = {std::copysign(weight(data, row), rest), 0};
      }
      held_.set(row, y);
      multipliers[row] = y.value();
      largest_force = dense::max(std::abs(rest) * length, largest_force);
    }
    round_plan(data, condensed, tolerance);
    if (has_left) {
      cushion_ *= growth_;
      growth_ *= first_growth;
      refinement_.restart();
      return false;
    }
    if (largest_force > 0) cushion_ = largest_force * shrinkage;
    growth_ = first_growth;
    // Neither what the errors in G leave of the forces, nor the QP's error, need show in a
    // correction.
    const Scalar unseen =
        row_error * largest_force + dense::min(condensed.qp.result().x_error, accuracy) * offset_;
    refinement_.record((change + condensed.reach * unseen) / size_);
    return refinement_.has_reached(accuracy) && meets_hard_limits(data, condensed, tolerance);
  }

  [[nodiscard]] bool meets_hard_limits(const Data& data, const Condensed& condensed,
                                       Scalar tolerance) noexcept {
    for (int row = 0; row < data.rows(); ++row) {
      const Scalar beyond =
          excess(condensed.plan.signals[row], data.limits.lower[row], data.limits.upper[row]);
      if (beyond <= 0 || weight(data, row) < infinity<Scalar>) continue;
      const Scalar granted = outputs_ == Outputs::hard ? 0 : widening[row];
      if (beyond <= granted + allowance(data, condensed, row, tolerance)) continue;
      // It may have been widened for the larger terms of an earlier plan.
      if (outputs_ == Outputs::hard) dense::set_zero(widening);
      return false;
    }
    return true;
  }

  AccurateVector<Signals> held_;  // Between rounds, the whole multipliers.
  Signals weights_;               // What the held parts leave of them.
  Refinement<Scalar> refinement_;
  Scalar output_weight_ = infinity<Scalar>;
  Scalar cushion_ = infinity<Scalar>;  // As a force.
  Scalar growth_ = first_growth;
  Scalar offset_ = 0;
  Scalar size_ = 0;  // Of the inputs.
  int rounds_ = 0;
  int conflicts_ = 0;
  Outputs outputs_ = Outputs::hard;
  bool is_posed_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
