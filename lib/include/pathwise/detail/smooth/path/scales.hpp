// Finds the units of the variables, by Sinkhorn's balancing. Logarithms need none.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"
#include "pathwise/detail/smooth/path/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// The rows are those of A, and each function's linear and curved parts. The caller's own functions
// show theirs only at x: the objective's `slopes`, the other gradients, and the sum of the
// Hessians. `row` is scratch.
template <typename Data, typename Vector, typename Visit>
void for_each_coefficient_row(Model<Data>& model, const Vector& slopes, Vector& row,
                              Visit visit) noexcept {
  const typename Model<Data>::Column column(row.data(), row.size());
  if (model.is_opaque()) {
    dense::copy(row, slopes);
    visit(column);
    for (int f = 1; f <= model.nonlinear(); ++f) visit(model.gradient(f));
    for (int j = 0; j < row.size(); ++j) row[j] = std::sqrt(std::abs(model.hessian()(j, j)));
    if (dense::all_finite(row)) visit(column);
  } else {
    for (int f = 0; f <= model.nonlinear(); ++f) {
      for (const bool curved : {false, true}) {
        dense::fill(row, typename Data::Scalar(1));  // A distance treats all variables alike.
        model.functions().profile(f, curved, column);
        visit(column);
      }
    }
  }
  for (int j = model.linear().first_row(); j < model.first_nonlinear(); ++j) visit(model.normal(j));
}

// A warm start keeps the last scales only if they still fit the data, as the claims rest on them.
// The vectors are scratch.
template <typename Data, typename Vector>
void choose_scales(Model<Data>& model, bool is_warm, Vector& row, Vector& sums, Vector& counts,
                   Vector& sizes, Vector& slopes) noexcept {
  using Scalar = typename Data::Scalar;
  if (model.is_opaque()) {
    if (model.evaluate() >= 0) return;
    // Near a minimum the gradient is only what its terms leave over, so those count too.
    model.select_hessian(objective_function);
    for (int j = 0; j < slopes.size(); ++j) {
      const auto term = [](auto h, auto x) { return dense::abs(h * x); };
      slopes[j] = std::abs(model.gradient(objective_function)[j]) +
                  dense::sum_of(term, model.hessian().col(j), model.x());
    }
    model.add_constraint_hessians();
  }
  const auto rows = [&](auto visit) {
    if (model.functions().family() != Family::posynomial)
      for_each_coefficient_row(model, slopes, row, visit);
  };
  dense::copy(sizes, model.inverse_scales());
  if (!is_warm || !scaling::sinkhorn(rows, sizes, sums, counts, scale_tolerance<Scalar>, 1)) {
    dense::fill(sizes, Scalar(1));
    scaling::sinkhorn(rows, sizes, sums, counts, scale_tolerance<Scalar>);
  }
  Scalar least_share = std::numeric_limits<Scalar>::max();
  for (int j = 0; j < sizes.size(); ++j) {
    const Scalar scale = std::isnormal(sizes[j] * sizes[j]) ? 1 / sizes[j] : 1;
    least_share = std::min(least_share, scale * model.inverse_scales()[j]);
    model.set_scale(j, scale);
  }
  if (model.is_opaque()) model.convert_extent(least_share);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
