// What a driver is called with.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/ocp/sweeps.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// What a problem has changed since the driver last saw it.
struct Changed {
  bool matrices = false;
  bool vectors = false;  // Of the cost, the models or the rows.
  bool limits = false;
};

// For a problem that could not be factorized.
[[nodiscard]] constexpr InputError error_of(Factorization outcome) noexcept {
  if (outcome == Factorization::overflow) return {"model", Fault::out_of_range};
  return {"input_weight", Fault::not_positive};
}

// The arguments of one solve. The methods report their iterations to it.
template <typename Data, typename Observer>
struct Call {
  using Scalar = typename Data::Scalar;

  void operator()(int j, Scalar violation, ConstraintState state, int active) const noexcept {
    qp::Iteration<Scalar> iteration;
    iteration.number = budget.used();
    iteration.primal_residual = violation;
    iteration.kind = j < 0 ? ConstraintKind::none : ConstraintKind::row;
    iteration.index = j;
    iteration.state = state;
    iteration.active = active;
    observer(std::as_const(iteration));
  }
  void operator()(const interior::Step<Scalar>& step) const noexcept {
    qp::Iteration<Scalar> iteration;
    iteration.number = budget.used();
    iteration.mean_product = step.mean_product;
    iteration.step_length = step.length;
    iteration.is_fast = step.is_fast;
    observer(std::as_const(iteration));
  }

  const Data& data;
  Scalar tolerance;
  Budget& budget;
  Observer& observer;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
