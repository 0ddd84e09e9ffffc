// Finds the units of the variables, by Sinkhorn's balancing. Logarithms need none.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"
#include "pathwise/detail/smooth/path/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// The rows are those of A, and each function's linear and curved parts. The caller's own functions
// show theirs only at x: the gradients, and the sum of the Hessians. `row` is scratch.
template <typename Data, typename Vector, typename Visit>
void for_each_coefficient_row(Model<Data>& model, Vector& row, Visit visit) noexcept {
  const typename Model<Data>::Column column(row.data(), row.size());
  if (model.functions().family() == Family::opaque) {
    for (int f = 0; f <= model.nonlinear(); ++f) visit(model.gradient(f));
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

// Returns whether the scales were already balanced. The vectors are scratch.
template <typename Data, typename Vector>
bool sweep_scales(Model<Data>& model, Vector& row, Vector& sums, Vector& counts) noexcept {
  using Scalar = typename Data::Scalar;
  if (model.functions().family() == Family::posynomial) return true;
  const auto rows = [&](auto visit) { for_each_coefficient_row(model, row, visit); };
  const auto resize = [&](int j, Scalar size) {
    if (std::isnormal(size * size)) model.set_scale(j, 1 / size);
  };
  return dense::sinkhorn_sweep(rows, model.inverse_scales(), sums, counts, Scalar(0.25), resize);
}

// A warm start keeps the last scales only if they still fit the data, as the claims rest on them.
template <typename Data, typename Vector>
void choose_scales(Model<Data>& model, bool is_warm, Vector& row, Vector& sums,
                   Vector& counts) noexcept {
  constexpr int most_sweeps = 30;
  if (model.functions().family() == Family::opaque) {
    if (model.evaluate() >= 0) return;
    model.sum_hessians();
  }
  if (is_warm && sweep_scales(model, row, sums, counts)) return;
  for (int j = 0; j < model.variables(); ++j) model.set_scale(j, 1);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    if (sweep_scales(model, row, sums, counts)) return;
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
