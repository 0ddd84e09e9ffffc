// An MPC problem as a QP in the regulator's correction v:
//
//   minimize 1/2 v'v + g'v   subject to   lower - s <= G v <= upper - s,
//
// where s holds the signals of some run of the model, G says how they depend on v, and g is the
// cost's gradient there. For the regulator's own run g is zero.
#pragma once

#include "pathwise/detail/mpc/regulator.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Qp>
class MpcCondensed {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  void reset(const Data& data) {
    regulator.reset(data);
    plan.reset(data);
    for (Signals* vector : {&lengths, &row_sums}) vector->reset(data.rows());
    variables.reset(data.variables());
    qp.resize(data.variables(), data.rows());
    using Square = EigenMatrix<Scalar, dynamic, dynamic>;
    qp.set_hessian(Square::Identity(data.variables(), data.variables()));
    needs_objective_ = true;
    has_working_set = false;
  }

  void condense(const Data& data) noexcept {
    reach = 0;
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; i < data.stage_rows(); ++i) {
        const int row = data.input_row(k, i);
        regulator.find_row(data, k, i, variables);
        qp.set_row(row, variables.eigen());
        lengths[row] = std::sqrt(dense::dot(variables, variables));
        row_sums[row] = dense::sum_of([](auto entry) { return entry; }, variables);
        if (i < data.inputs()) reach = dense::max(lengths[row], reach);
      }
    }
  }

  // The gradient or the weights in the QP are no longer those of the regulator's run.
  void forget_objective() noexcept { needs_objective_ = true; }

  // For the regulator's own run, which the plan holds.
  void pose(const Data& data) noexcept {
    if (std::exchange(needs_objective_, false)) {
      variables.reset(data.variables());
      qp.set_gradient(variables.eigen());
      if constexpr (Data::has_penalties) qp.set_row_weights(data.limits.penalties.eigen());
    }
    qp.set_row_limits(data.limits.lower.eigen() - plan.signals.eigen(),
                      data.limits.upper.eigen() - plan.signals.eigen());
    for (int i = 0; i < data.rates() && !plan.has_previous_input; ++i)
      qp.set_row_limits(data.rate_row(0, i), -infinity<Scalar>, infinity<Scalar>);
  }

  // After `pose`: leaves only the limits of the first stages.
  void keep_stages(const Data& data, int stages) noexcept {
    for (int row = data.input_row(stages, 0); row < data.rows(); ++row)
      qp.set_row_limits(row, -infinity<Scalar>, infinity<Scalar>);
  }

  // Of the QP's last solve.
  [[nodiscard]] const Scalar* correction() const noexcept { return qp.result().x.data(); }
  [[nodiscard]] const Scalar* multipliers() const noexcept {
    return qp.result().row_multipliers.data();
  }

  [[nodiscard]] Scalar largest_force(const Signals& y) const noexcept {
    return dense::max_of(
        [](auto multiplier, auto length) { return dense::abs(multiplier) * length; }, y, lengths);
  }

  // What an error in the plan's inputs is relative to.
  [[nodiscard]] Scalar size_of_inputs(const Data& data, Scalar largest_input) const noexcept {
    return size_of_point(largest_input, data.limits.widest_input_range, largest_free_input);
  }

  control::Regulator<Data> regulator;
  control::Plan<Data> plan;
  Qp qp;
  Signals lengths;  // Of the rows of G. A multiplier times its row's length is a force.
  Signals row_sums;
  Scalar reach = 0;                    // The most that a v of unit length can move an input.
  Scalar largest_free_input = 0;       // In the regulator's own run.
  typename Data::Variables variables;  // Scratch.
  bool has_working_set = false;        // Whether the QP's last solve is a good start.

 private:
  bool needs_objective_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
