// A proximal step leaves a flat cost with a slope in each unknown: the metric times the step. That
// counts as none only within the rounding of the cost's terms in that same unknown, so that no
// choice of units can hide it in another's.
#pragma once

#include "pathwise/detail/ocp/cones/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class FlatSlope {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    for (auto* vector : {&input_slopes_, &input_terms}) vector->reset(data.inputs());
    for (auto* vector : {&state_slopes_, &state_terms}) vector->reset(data.states());
  }

  // For the step in the sweeps, which had this share of the metric.
  void note(const Data& data, const ConeWorkspace<Data>& space, Scalar share) noexcept {
    const auto steeper = [share](auto slope, auto metric, auto step) {
      return dense::max(share * metric * dense::abs(step), slope);
    };
    dense::set_zero(input_slopes_);
    dense::set_zero(state_slopes_);
    for (int k = 0; k < data.horizon(); ++k)
      dense::transform(input_slopes_, steeper, input_slopes_, space.input_metric,
                       space.sweeps.plan.input(k));
    if (data.has_free_first_state())
      dense::transform(state_slopes_, steeper, state_slopes_, space.state_metric,
                       space.sweeps.plan.state(0));
  }

  // At the base. The gains carry the cost through the members that are held, whose own multipliers
  // may be far larger than they need be.
  PATHWISE_OUT_OF_LINE void find_terms(const Data& data, ConeWorkspace<Data>& space) noexcept {
    dense::set_zero(input_terms);
    dense::set_zero(state_terms);
    const auto add_size = [](auto& terms, const auto& gradient) {
      dense::transform(
          terms, [](auto sum, auto entry) { return sum + dense::abs(entry); }, terms, gradient);
    };
    const auto add_model = [](auto& terms, const auto& matrix, const auto& costate) {
      const auto size = [](auto entry, auto force) { return dense::abs(entry * force); };
      for (int i = 0; i < matrix.cols(); ++i)
        terms[i] += dense::sum_of(size, matrix.col(i), costate);
    };
    const auto at_stage = [&](int k, int move, const auto& gradient, const auto& costate) {
      add_model(input_terms, data.models[k].b, costate);
      if (k == 0) add_model(state_terms, data.models[k].a, costate);
      if (move >= 0) add_size(input_terms, gradient);
    };
    sweep_back(data, space.sweeps.gains, space.sweeps.work, data.pairs() - 1, at_stage,
               Cost<Data, Plan<typename Data::Layout>>{space.base.high});
    add_size(state_terms, space.sweeps.work.costate);
  }

  [[nodiscard]] bool is_rounding() const noexcept {
    const auto is_within = [](auto slope, auto terms) { return slope <= rounding<Scalar> * terms; };
    return dense::all_of(is_within, input_slopes_, input_terms) &&
           dense::all_of(is_within, state_slopes_, state_terms);
  }

  typename Data::Input input_terms;  // Over all stages.
  typename Data::State state_terms;  // Of a free first state.

 private:
  typename Data::Input input_slopes_;
  typename Data::State state_slopes_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
