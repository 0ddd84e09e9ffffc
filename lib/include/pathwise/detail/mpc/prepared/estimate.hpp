// What rounding may have done to a plan that was found in plain arithmetic.
//
// As in ocp/estimate.hpp, errors in the sweeps act as forces on v, and an error in a limit's value
// moves that limit. Here the tables say how much the rounding of each entry counts, so the plan's
// own part is only its squares. sensitivity.hpp finds those weights.
#pragma once

#include "pathwise/detail/mpc/prepared/layout.hpp"
#include "pathwise/detail/mpc/prepared/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Data>
class Estimate {
 public:
  using Scalar = typename Data::Scalar;
  using Tables = typename Data::Tables;

  // The squared terms of an entry are its square times its weight.
  [[nodiscard]] PATHWISE_OUT_OF_LINE static Scalar terms_of(const Scalar* entries,
                                                            const Scalar* weights,
                                                            int size) noexcept {
    Scalar sum = 0;
    for (int i = 0; i < size; ++i) sum += entries[i] * weights[i] * entries[i];
    return sum;
  }

  // Those of the constants that the cost's gradient subtracts.
  [[nodiscard]] static Scalar terms_of_references(const Data& data) noexcept {
    const Scalar* const weights = Tables::plan_sensitivity[0];
    Scalar sum = 0;
    const int distinct = data.input_cost.reference.cols();
    for (int k = 0; k < distinct; ++k) {
      sum += terms_of(data.state_cost.reference.col(k).data(), weights, n) +
             terms_of(data.input_cost.reference.col(k).data(), weights + n, m);
      if constexpr (Tables::has_output_weight) {
        for (const auto* matrix : {&data.output_cost.reference, &data.row_offsets})
          sum += terms_of(matrix->col(k).data(), Tables::output_sensitivity[0], data.rows());
      }
    }
    return distinct == 1 ? sum * Scalar(Tables::horizon) : sum;
  }

  // Takes in a plan, and returns its squared terms.
  PATHWISE_OUT_OF_LINE Scalar survey(const stagewise::Plan<Layout<Tables>>& plan) noexcept {
    dense::Vector<Scalar, n + m, 1> squares;
    sum_squares<n>(squares.data(), plan.states.data());
    sum_squares<m>(squares.data() + n, plan.inputs.data());
    const auto terms = [&](const auto& weights) {
      return dense::dot(squares, dense::Span<const Scalar, n + m, 1>(weights, n + m));
    };
    for (int i = 0; i < signals; ++i)
      noise_[i] = unit_rounding<Scalar> * std::sqrt(terms(Tables::value_sensitivity[i]));
    return terms(Tables::plan_sensitivity[0]);
  }

  // After `survey`: the rounding of a limit's value, and the largest of an input.
  [[nodiscard]] Scalar noise(const Data& data, int j) const noexcept {
    if constexpr (Data::has_rows) {
      if (const int row = j - data.row_limit(0); row >= 0)
        return noise_[signals - data.rows() + row % data.rows()];
    }
    return noise_[j % m + (Data::has_rate_limits && !data.is_input(j) ? m : 0)];
  }
  [[nodiscard]] Scalar input_noise() const noexcept {
    return *std::max_element(noise_, noise_ + m);
  }

  // How far a v of unit size can move each limit's value, and any input.
  static constexpr const Scalar* lengths = Tables::lengths[0];
  static constexpr const Scalar& reach = Tables::reach[0][0];

 private:
  static constexpr int n = Tables::states, m = Tables::inputs;
  static constexpr int signals = (Data::has_rate_limits ? 2 * m : m) + Tables::outputs;

  // Of each row of a plan's matrix.
  template <int Rows>
  PATHWISE_INLINE static void sum_squares(Scalar* out, const Scalar* entries) noexcept {
    dense::for_each_run<4, Rows, 1>(Rows, [&](auto length, int row) PATHWISE_INLINE_LAMBDA {
      constexpr int count = decltype(length)::value;
      Scalar sums[count] = {};
      for (int k = 0; k <= Tables::horizon; ++k) {
        const Scalar* from = entries + k * Rows + row;
        dense::read_scalars<count>(from, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA {
          return sums[i] += entry * entry;
        });
      }
      dense::deposit_scalars<dense::Into::assign>(out + row, sums);
    });
  }

  Scalar noise_[signals] = {};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
