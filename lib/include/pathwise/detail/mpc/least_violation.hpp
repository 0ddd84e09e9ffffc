// Finds, for an infeasible MPC tick, the cheapest plan among those with the least sum of violations
// of the hard outputs. The limits on inputs and rates stay hard.
//
// The hard outputs get a weight, which grows until the plan has stopped moving for good, as in
// qp_least_violation.hpp. Each trial is refined, since the weights are heavy. Traits with no soft
// rows widen one output of each conflict in its place, which need not give the least sum.
#pragma once

#include "pathwise/detail/mpc/refiner.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Qp>
class MpcLeastViolation {
 public:
  using Scalar = typename Data::Scalar;
  using Condensed = MpcCondensed<Data, Qp>;
  using Refiner = MpcRefiner<Data, Qp>;

  static constexpr bool finds_least = Data::has_penalties || !Data::has_outputs;

  void reset(const Data& data) {
    last_inputs_.reset(data.inputs(), data.horizon());
    last_multipliers_.reset(data.rows());
  }

  // The refiner has just been started.
  PATHWISE_RARE void start(const Data& data, Condensed& condensed, Refiner& refiner) noexcept {
    if constexpr (Data::has_rates) let_rates_give_way(data, condensed.plan, refiner.widening);
    trials_ = stalls_ = 0;
    if constexpr (Data::has_penalties) {
      weight_ = first_weight(data, condensed);
      refiner.restart(Refiner::Outputs::penalized, weight_);
    } else {
      refiner.restart(Refiner::Outputs::widened);
    }
  }

  // refine() runs the refiner. With `optimal` the condensed problem's plan is the answer.
  template <typename Refine>
  [[nodiscard]] PATHWISE_RARE Status run(const Data& data, Condensed& condensed, Refiner& refiner,
                                         Scalar tolerance, Refine refine) noexcept {
    while (trials_ < most_trials) {
      const Status status = refine();
      if (status == Status::numerical_failure && backs_off(data, condensed, refiner)) continue;
      if (status != Status::optimal || !Data::has_penalties) return status;
      const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
      const bool has_stayed = trials_ > 0 && has_stalled(data, condensed, accuracy);
      const Trend trend = find_trend(data, condensed, refiner.multipliers, accuracy);
      if (has_stayed && trend == Trend::outward) return status;
      stalls_ = has_stayed && trend == Trend::unclear ? stalls_ + 1 : 0;
      if (stalls_ == most_stalls) return status;
      last_inputs_ = condensed.plan.inputs;
      last_multipliers_ = refiner.multipliers;
      ++trials_;
      // A plan that stays proves nothing while the cost still outweighs the violations. Its
      // gradient in v is no longer than this.
      const Scalar pull = std::sqrt(2 * refiner.exact.cost(data));
      last_weight_ = weight_;
      weight_ = dense::max(growth * weight_, pull / longest_);
      refiner.restart(Refiner::Outputs::penalized, weight_);
    }
    return Status::numerical_failure;
  }

  // Of the last trial that was solved.
  [[nodiscard]] bool has_iterate() const noexcept { return trials_ > 0; }
  [[nodiscard]] Scalar input(int i, int k) const noexcept { return last_inputs_(i, k); }

 private:
  // If the multipliers went on as they have, `outward` ones would never pass zero or their weight.
  enum class Trend : std::uint8_t { outward, unclear, inward };

  static constexpr Scalar growth = 32;
  // Together they span the digits of the scalar type.
  static constexpr int most_trials = std::is_same_v<Scalar, float> ? 7 : 12;
  // Where active rows depend on each other, their multipliers need show no trend. Then a plan that
  // stays while the weight grows by the inverse of the accuracy has stopped.
  static constexpr int most_stalls = std::is_same_v<Scalar, float> ? 2 : 4;

  // A weight may be too heavy for the scalar type where a lighter one would do. This tries halfway,
  // in decades, from the last one that was solved.
  [[nodiscard]] bool backs_off(const Data& data, Condensed& condensed, Refiner& refiner) noexcept {
    if (trials_ == 0 || weight_ < 4 * last_weight_) return false;
    weight_ = std::sqrt(weight_) * std::sqrt(last_weight_);
    refiner.start(data, condensed);
    if constexpr (Data::has_rates) let_rates_give_way(data, condensed.plan, refiner.widening);
    refiner.restart(Refiner::Outputs::penalized, weight_);
    return true;
  }

  // Widens each rate's limits by the least that lets its input reach its own limits.
  static void let_rates_give_way(const Data& data, const control::Plan<Data>& plan,
                                 typename Data::Signals& widening) noexcept {
    const auto& limits = data.limits;
    for (int i = 0; i < data.inputs(); ++i) {
      Scalar least = plan.has_previous_input ? plan.previous_input[i] : -infinity<Scalar>;
      Scalar most = plan.has_previous_input ? plan.previous_input[i] : infinity<Scalar>;
      for (int k = 0; k < data.horizon(); ++k) {
        const int rate = data.rate_row(k, i), row = data.input_row(k, i);
        least += limits.lower[rate];
        most += limits.upper[rate];
        const Scalar gap = dense::max(least - limits.upper[row], limits.lower[row] - most);
        if (gap > 0)
          widening[rate] = gap + data_rounding<Scalar> * (gap + std::abs(plan.inputs(i, k)));
        least = std::clamp(least, limits.lower[row], limits.upper[row]);
        most = std::clamp(most, limits.lower[row], limits.upper[row]);
      }
    }
  }

  // With it, the longest hard output pulls harder than the cost or any soft output does.
  [[nodiscard]] Scalar first_weight(const Data& data, const Condensed& condensed) noexcept {
    const auto& limits = data.limits;
    Scalar longest = 0;
    Scalar pull =
        dense::max(condensed.largest_free_input, dense::largest_entry(condensed.plan.inputs)) /
        condensed.reach;
    for (int row = 0; row < data.rows(); ++row) {
      if (!data.is_output(row) || (std::isinf(limits.lower[row]) && std::isinf(limits.upper[row])))
        continue;
      if (limits.is_hard(row)) {
        longest = dense::max(condensed.lengths[row], longest);
      } else {
        pull = dense::max(limits.penalties[row] * condensed.lengths[row], pull);
      }
    }
    longest_ = longest > 0 ? longest : 1;
    return growth * (pull > 0 ? pull : 1) / longest_;
  }

  [[nodiscard]] bool has_stalled(const Data& data, const Condensed& condensed,
                                 Scalar accuracy) const noexcept {
    const auto& inputs = condensed.plan.inputs;
    const Scalar allowed = accuracy * condensed.size_of_inputs(data, dense::largest_entry(inputs));
    const auto is_same = [=](auto now, auto before) { return dense::abs(now - before) <= allowed; };
    for (int k = 0; k < data.horizon(); ++k) {
      if (!dense::all_of(is_same, inputs.col(k), last_inputs_.col(k))) return false;
    }
    return true;
  }

  [[nodiscard]] Trend find_trend(const Data& data, const Condensed& condensed,
                                 const typename Data::Signals& multipliers,
                                 Scalar accuracy) const noexcept {
    Trend trend = Trend::outward;
    for (int row = 0; row < data.rows(); ++row) {
      const Scalar now = multipliers[row], before = last_multipliers_[row];
      if (now == before || condensed.lengths[row] == 0) continue;
      const bool is_equality = data.limits.lower[row] == data.limits.upper[row];
      Scalar inward = is_equality || before == 0 ? 0 : before > 0 ? before - now : now - before;
      const Scalar rise = data.limits.is_hard(row) ? weight_ - last_weight_ : 0;
      if (data.is_output(row)) inward = dense::max(std::abs(now - before) - rise, inward);
      const Scalar size = dense::max(std::abs(now), std::abs(before));
      if (inward <= rounding<Scalar> * size) continue;
      // A row that has come or gone with the plan unmoved has only stood in for another.
      if (now != 0 && before != 0 && inward > accuracy * size) return Trend::inward;
      trend = Trend::unclear;
    }
    return trend;
  }

  dense::Matrix<Scalar, Data::input_kind, Data::horizon_kind> last_inputs_;
  typename Data::Signals last_multipliers_;
  Scalar longest_ = 0;  // Of the hard outputs' rows.
  Scalar weight_ = 0;
  Scalar last_weight_ = 0;
  int trials_ = 0;
  int stalls_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
