// The kernels that the archive has for each vector width, in lib/src/kernels.
//
// Each does what the template of its name does, on columns that are padded to 16 bytes, and touches
// nothing beyond that padding. Only those marked need the whole columns of a `Matrix`.
#pragma once

#include "pathwise/vector_width.hpp"

namespace pathwise::detail_abi {

enum class Into { assign, add, subtract };

// Of a column-major matrix. Small enough to be passed in registers.
struct Shape {
  int rows;
  int cols;
  int stride;
  Into mode = Into::assign;
};

// Entry (i, j) is at i * row_step + j * column_step.
template <typename Scalar>
struct Factors {
  const Scalar* data;
  int row_step;
  int column_step;
  int cols;
};

// The first `swept` of `order` are pivots. The others, up to `listed`, are only updated.
template <typename Scalar>
struct ListedPivots {
  const int* order;
  const Scalar* places;  // A whole column: 1 more than each pivot's place in the order, and else 0.
  int swept;
  int listed;
};

// How many columns of a product are summed at once.
inline constexpr int panel_width = 4;

template <typename Scalar>
struct KernelsOf {
  using In = const Scalar*;

  void (*multiply)(Scalar* out, In a, In x, Shape of_a) noexcept;
  void (*multiply_transposed)(Scalar* out, In a, In x, Shape of_a) noexcept;
  void (*multiply_matrices)(Scalar* out, int out_stride, In a, Shape of_a,
                            const Factors<Scalar>& b) noexcept;
  // The next two take a list of columns, which has no stride.
  void (*combine_columns)(Scalar* out, const In* columns, In x, Shape of_columns) noexcept;
  void (*combine_into_matrix)(Scalar* out, int out_stride, const In* columns, Shape of_columns,
                              const Factors<Scalar>& b) noexcept;
  void (*subtract_outer_product)(Scalar* a, In u, In v, Shape of_a) noexcept;
  int (*find_farthest_outside)(Scalar floor, In values, In lower, In upper, In weights,
                               int size) noexcept;

  // On whole columns.
  bool (*invert)(Scalar* square, Scalar* pivot_columns, Scalar* multipliers, Shape shape) noexcept;
  bool (*is_symmetric)(In square, Shape shape, Scalar tolerance) noexcept;
  void (*copy_transposed)(Scalar* out, In square, Shape shape) noexcept;
  bool (*factorize_lu)(Scalar* square, Scalar* inverse_pivots, int* exchanges,
                       Shape shape) noexcept;
  // Of the vectors, only `scratch` need be a whole column.
  void (*solve_lu)(Scalar* x, Scalar* scratch, In factor, In inverse_pivots, const int* exchanges,
                   Shape shape) noexcept;
};

struct Kernels : KernelsOf<float>, KernelsOf<double> {
  // On whole columns. No solver in float needs it.
  bool (*sweep_listed)(double* square, double* pivot_columns, double* multipliers, Shape shape,
                       const ListedPivots<double>& pivots) noexcept;
};

extern const Kernels baseline_kernels, avx2_kernels, avx512_kernels;

// By `VectorWidth`.
inline constexpr const Kernels* kernel_tables[] = {&baseline_kernels, &avx2_kernels,
                                                   &avx512_kernels};

}  // namespace pathwise::detail_abi
