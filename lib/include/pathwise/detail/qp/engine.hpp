// The calls of the dynamic QP solver that is ready in the archive, in lib/src/ready.
#pragma once

#include "pathwise/detail/input/engine.hpp"
#include "pathwise/path.hpp"

namespace pathwise::detail_abi {

// A `PathPoint` with no Eigen type.
struct PlainPathPoint {
  PathEvent event;
  double rho;
  ConstraintKind kind;
  int index;
  ConstraintState state;
  Argument x, row_multipliers, bound_multipliers;
};

// The problem that an engine holds. Limits and weights are stacked: the bounds, and then the rows.
struct PlainQp {
  InputError error;  // Set unless all of the problem has been given.
  Argument transposed_hessian, transposed_rows;
  const double *gradient, *lower, *upper, *weights;
  int first_row;
};

class QpEngine : public Engine {
 public:
  enum class Field : std::uint8_t { hessian, gradient, rows, row_limits, bounds, row_weights };
  static constexpr int size_count = 2;

  // For the widest vectors that may be used.
  [[nodiscard]] static QpEngine* make();

  // A field that is added to the result must be named here, or this does not compile.
  template <typename Result, typename Visit>
  static void with_fields(Result& result, Visit visit) {
    auto& [status, error, iterations, has_least_violation, objective, objective_bound,
           primal_residual, dual_residual, x_error, x, y, z, ray] = result;
    visit(status, error, iterations, has_least_violation, objective, objective_bound,
          primal_residual, dual_residual, x_error, x, y, z, ray);
  }

  virtual void set(Field field, const Argument& first, const Argument& second) noexcept = 0;
  virtual void set_row(int i, const Argument& row) noexcept = 0;
  virtual void set_entry(Field field, int i, double first, double second) noexcept = 0;
  virtual void shift(int variables, int rows) noexcept = 0;
  virtual void solve(const void* options, Callback observer, Places result) noexcept = 0;
  virtual void trace_path(const void* options, Callback observer, Places result) noexcept = 0;
  // `dx` has as many columns as `changes`.
  virtual Status sensitivity(Field field, const Argument& changes, double* dx,
                             int dx_rows) noexcept = 0;
  [[nodiscard]] virtual PlainQp data() const noexcept = 0;
};

}  // namespace pathwise::detail_abi
