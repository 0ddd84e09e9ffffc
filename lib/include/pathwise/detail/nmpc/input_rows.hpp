// The hard outputs that read the inputs alone, such as a friction pyramid or a limit on the length
// of a thrust. An input that no step has vouched for is brought within them.
#pragma once

#include "pathwise/detail/nmpc/stage.hpp"
#include "pathwise/detail/nmpc/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// The outputs of stage k, linearized in its input.
template <typename Data>
struct InputRows {
  using Scalar = typename Data::Scalar;
  static constexpr int n = Data::states, m = Data::inputs, p = Data::outputs;

  InputRows(const Data& data, int k, const Vector<Scalar, n>& x,
            const Vector<Scalar, m>& u) noexcept {
    using D = Dual<Scalar, n + m>;
    const Vector<D, p> y =
        data.plant.output(as_variables<D>(x, 0), as_variables<D>(u, n), data.parameters[k]);
    Eigen::Matrix<Scalar, p, n> in_state;
    copy_slopes(y, 0, in_state);
    copy_slopes(y, n, slopes);
    values = values_of(y);
    for (int i = 0; i < p; ++i) {
      counts[i] = (in_state.row(i).array() == 0).all() && (slopes.row(i).array() != 0).any() &&
                  data.penalties.linear(i, k) == infinity<Scalar>;
    }
  }

  Vector<Scalar, p> values;
  Eigen::Matrix<Scalar, p, m> slopes;
  Vector<bool, p> counts;  // Whether an output is hard, and has a slope in the inputs only.
};

// Moves u to the nearest point within `box` and the linearized rows, until it meets the rows
// themselves. If they cannot be met, or their data is bad, it stays.
template <typename Qp, typename Data, typename Scalar, int States, int Inputs>
PATHWISE_RARE void project_on_input_rows(const Data& data, int k, const Vector<Scalar, States>& x,
                                         const Range<Scalar, Inputs>& box,
                                         Vector<Scalar, Inputs>& u) noexcept {
  constexpr int p = Data::outputs;
  Vector<Scalar, Inputs> at = u;
  for (int round = 0; round < most_newton_iterations; ++round) {
    InputRows<Data> rows(data, k, x, at);
    Range<Scalar, p> limits = Range<Scalar, p>::none();
    bool is_met = true;
    for (int i = 0; i < p; ++i) {
      if (!rows.counts[i]) {
        rows.slopes.row(i).setZero();
        continue;
      }
      limits.lower[i] = data.output_limits.lower(i, k) - rows.values[i];
      limits.upper[i] = data.output_limits.upper(i, k) - rows.values[i];
      const Scalar terms =
          std::abs(rows.values[i]) + rows.slopes.row(i).cwiseAbs().dot(u.cwiseAbs());
      is_met = is_met && dense::max(limits.lower[i], -limits.upper[i]) <= rounding<Scalar> * terms;
    }
    if (is_met) {
      u = at;
      return;
    }
    Qp step;
    step.set_hessian(Eigen::Matrix<Scalar, Inputs, Inputs>::Identity());
    step.set_gradient(Vector<Scalar, Inputs>::Zero());
    step.set_rows(rows.slopes);
    step.set_row_limits(limits.lower, limits.upper);
    step.set_bounds(box.lower - at, box.upper - at);
    const auto& result = step.solve();
    if (!result.has_solution() && result.status != Status::numerical_failure) return;
    at = box.clamp(at + result.x);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
