// The objective and the largest violation of a hard row, at a point that was found for other data.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Fills in those two of a result, from its x.
template <typename Data, typename Result>
PATHWISE_RARE void measure_point(const Data& data, Result& result) noexcept {
  using Scalar = typename Data::Scalar;
  const auto times_x = [&](const auto& matrix, int i) {
    AccurateSum<Scalar> sum;
    for (int j = 0; j < data.variables(); ++j) sum.add_product(matrix(i, j), result.x[j]);
    return sum;
  };
  AccurateSum<Scalar> objective;
  for (int j = 0; j < data.variables(); ++j) {
    objective.add_product(result.x[j] / 2, times_x(data.hessian(), j));
    objective.add_product(result.x[j], data.gradient()[j]);
  }
  result.primal_residual = 0;
  for (int i = 0; i < data.rows(); ++i) {
    const int j = data.first_row() + i;
    const AccurateSum<Scalar> value = times_x(data.matrix(), i);
    const Scalar violation =
        dense::max(value.minus(data.upper()[j]), -value.minus(data.lower()[j]));
    if (!(violation > 0)) continue;
    if (std::isinf(data.weight(j))) {
      result.primal_residual = dense::max(violation, result.primal_residual);
    } else {
      objective.add_product(data.weight(j) + data.quadratic_weight(i) * violation / 2, violation);
    }
  }
  result.objective = objective.value();
}

}  // namespace pathwise::PATHWISE_TARGET::detail
