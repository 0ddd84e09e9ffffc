// The kernel table at the width of the unit that includes this.
//
// Such a unit must leave no inline function of the standard library to the linker, which might keep
// its wide copy for everyone. So it is optimized, and tests/packaging/run looks.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/dense/inverse.hpp"
#include "pathwise/detail/dense/lu.hpp"
#include "pathwise/detail/dense/matrix_products.hpp"
#include "pathwise/detail/dense/symmetry.hpp"
#include "products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense::archived {

template <typename Element>
using View = Panel<Element, dynamic, dynamic, wide_lanes<std::remove_const_t<Element>>, dynamic>;

template <typename Element>
PATHWISE_INLINE View<Element> view(Element* data, Shape shape) noexcept {
  return {data, shape.rows, shape.cols, shape.stride};
}

template <typename Scalar>
int find_farthest_outside(Scalar floor, const Scalar* values, const Scalar* lower,
                          const Scalar* upper, const Scalar* weights, int size) noexcept {
  constexpr int lanes = wide_lanes<Scalar>;
  LargestEntry<Wide<Scalar>> largest;
  int i = 0;
  for (; i + lanes <= size; i += lanes) {
    largest.take(weighted_distance(load<lanes>(values + i), load<lanes>(lower + i),
                                   load<lanes>(upper + i), load<lanes>(weights + i)));
  }
  if (i < size) {
    const Edge<Scalar> edge(size - i);
    largest.take(weighted_distance(edge.load(values + i), edge.load(lower + i),
                                   edge.load(upper + i), edge.load(weights + i)));
  }
  return largest.index_above(floor);
}

template <typename Scalar>
bool invert(Scalar* square, Scalar* pivot_columns, Scalar* multipliers, Shape shape) noexcept {
  const Shape of_panel{shape.rows, sweep_width, shape.stride};
  return Sweeper(view(square, shape), view(pivot_columns, of_panel), view(multipliers, of_panel))
      .sweep_all();
}

template <typename Scalar>
bool sweep_listed(Scalar* square, Scalar* pivot_columns, Scalar* multipliers, Shape shape,
                  const ListedPivots<Scalar>& pivots) noexcept {
  const Shape of_panel{shape.rows, sweep_width, shape.stride};
  return Sweeper(view(square, shape), view(pivot_columns, of_panel), view(multipliers, of_panel),
                 pivots)
      .sweep_all();
}

template <typename Scalar>
bool is_symmetric(const Scalar* square, Shape shape, Scalar tolerance) noexcept {
  return tolerance == 0 ? dense::is_symmetric(view(square, shape))
                        : dense::is_symmetric(view(square, shape), tolerance);
}

template <typename Scalar>
void copy_transposed(Scalar* out, const Scalar* square, Shape shape) noexcept {
  transpose_packets(view(out, shape), view(square, shape));
}

template <typename Scalar>
bool factorize_lu(Scalar* square, Scalar* inverse_pivots, int* exchanges, Shape shape) noexcept {
  return GaussianElimination(view(square, shape), inverse_pivots, exchanges).factorize();
}

template <typename Scalar>
void solve_lu(Scalar* x, Scalar* scratch, const Scalar* factor, const Scalar* inverse_pivots,
              const int* exchanges, Shape shape) noexcept {
  constexpr int lanes = wide_lanes<Scalar>;
  for (int i = 0; i < shape.rows; i += lanes)
    store(scratch + i, Edge<Scalar>(shape.rows - i).load(x + i));
  GaussianElimination(view(factor, shape), inverse_pivots, exchanges).solve(scratch);
  for (int i = 0; i < shape.rows; i += lanes)
    Edge<Scalar>(shape.rows - i).store(x + i, load<lanes>(scratch + i));
}

template <typename Scalar>
inline constexpr detail_abi::KernelsOf<Scalar> table_of{multiply,
                                                        multiply_transposed,
                                                        multiply_matrices,
                                                        combine_columns,
                                                        combine_into_matrix,
                                                        subtract_outer_product,
                                                        find_farthest_outside,
                                                        invert,
                                                        is_symmetric,
                                                        copy_transposed,
                                                        factorize_lu,
                                                        solve_lu};

inline constexpr detail_abi::Kernels table{table_of<float>, table_of<double>, sweep_listed};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense::archived
