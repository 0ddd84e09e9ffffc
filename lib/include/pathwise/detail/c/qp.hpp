// A QP solver behind plain arrays, for the C interface.
#pragma once

#include "pathwise/detail/c/holder.hpp"
#include "pathwise/qp.h"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Solver>
class CQp;

template <typename ScalarType, int Variables, int Rows, typename Traits>
class CQp<qp::Solver<ScalarType, Variables, Rows, Traits>>
    : public CHolder<qp::Solver<ScalarType, Variables, Rows, Traits>> {
  static_assert(Variables != dynamic && Rows != dynamic,
                "pathwise: a solver for C has no heap, so give it exact sizes or up_to(...)");
  using Solver = qp::Solver<ScalarType, Variables, Rows, Traits>;
  using CHolder<Solver>::accepts;

 public:
  using Scalar = ScalarType;
  using CHolder<Solver>::solver;

  template <Storage Where, int Order>
  void take_hessian(const Scalar* entries) noexcept {
    if (!accepts("hessian", Where == Traits::hessian_storage, entries != nullptr)) return;
    const MatrixMap<Order> hessian(entries, variables(), variables());
    if constexpr (Traits::hessian_storage == Storage::copied) {
      solver().set_hessian(hessian);
    } else {
      solver().borrow_hessian(hessian);
    }
  }

  template <Storage Where, int Order>
  void take_rows(const Scalar* entries) noexcept {
    if (!accepts("rows", Where == Traits::row_storage, covers_rows(entries))) return;
    const MatrixMap<Order> matrix(entries, rows(), variables());
    if constexpr (Traits::row_storage == Storage::copied) {
      solver().set_rows(matrix);
    } else {
      solver().borrow_rows(matrix);
    }
  }

  void set_gradient(const Scalar* gradient) noexcept {
    if (accepts("gradient", true, gradient != nullptr))
      solver().set_gradient(per_variable(gradient));
  }

  void set_row([[maybe_unused]] int i, const Scalar* row) noexcept {
    constexpr bool is_copied = Traits::row_storage == Storage::copied;
    if (!accepts("rows", is_copied, row != nullptr)) return;
    if constexpr (is_copied) solver().set_row(i, per_variable(row));
  }

  void set_row_limits(const Scalar* lower, const Scalar* upper) noexcept {
    if (accepts("row_limits", true, covers_rows(lower) && covers_rows(upper)))
      solver().set_row_limits(per_row(lower), per_row(upper));
  }

  void set_bounds(const Scalar* lower, const Scalar* upper) noexcept {
    if (!accepts("bounds", Traits::has_bounds, lower != nullptr && upper != nullptr)) return;
    if constexpr (Traits::has_bounds) solver().set_bounds(per_variable(lower), per_variable(upper));
  }

  void set_bounds([[maybe_unused]] int j, [[maybe_unused]] Scalar lower,
                  [[maybe_unused]] Scalar upper) noexcept {
    if (!accepts("bounds", Traits::has_bounds, true)) return;
    if constexpr (Traits::has_bounds) solver().set_bounds(j, lower, upper);
  }

  void set_row_weights(const Scalar* weights) noexcept {
    if (!accepts("row_weights", Traits::has_soft_rows, covers_rows(weights))) return;
    if constexpr (Traits::has_soft_rows) solver().set_row_weights(per_row(weights));
  }

  void set_row_weight([[maybe_unused]] int i, [[maybe_unused]] Scalar weight) noexcept {
    if (!accepts("row_weights", Traits::has_soft_rows, true)) return;
    if constexpr (Traits::has_soft_rows) solver().set_row_weight(i, weight);
  }

  template <typename COptions>
  static COptions default_options() noexcept {
    const typename Solver::Options options;
    return {options.iteration_limit, options.tolerance, static_cast<pathwise_start>(options.start)};
  }

  template <typename CResult, typename COptions>
  CResult solve(const COptions* given, const Deadline& deadline) noexcept {
    const auto options = this->options_from(given, deadline);
    const InputError refusal = this->take_refusal();
    if (!refusal) return to_c<CResult>(solver().solve(options));
    auto result = to_c<CResult>(solver().result());
    result.status = PATHWISE_STATUS_INVALID_INPUT;
    result.has_solution = false;
    result.error = error_to_c(refusal);
    result.iterations = 0;
    return result;
  }

 private:
  // Run-time sizes, since Eigen fixes the order of a matrix with one row or column.
  template <int Order>
  using MatrixMap = Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Order>>;
  template <int Kind>
  using VectorMap = Eigen::Map<const EigenVector<Scalar, Kind>>;

  int variables() noexcept { return solver().variables(); }
  int rows() noexcept { return solver().rows(); }
  auto per_variable(const Scalar* values) noexcept {
    return VectorMap<Variables>(values, variables());
  }
  auto per_row(const Scalar* values) noexcept { return VectorMap<Rows>(values, rows()); }
  bool covers_rows(const Scalar* values) noexcept { return values != nullptr || rows() == 0; }

  template <typename CResult>
  static CResult to_c(const typename Solver::Result& result) noexcept {
    return {static_cast<pathwise_status>(result.status),
            result.has_solution(),
            error_to_c(result.error),
            result.iterations,
            result.objective,
            result.objective_bound,
            result.x.data(),
            result.row_multipliers.data(),
            result.bound_multipliers.data(),
            result.ray.data(),
            result.primal_residual,
            result.dual_residual,
            result.x_error};
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
