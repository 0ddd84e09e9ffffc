// Reads the problem in a ready solver as `QpData` is read.
#pragma once

#include "pathwise/detail/qp/ready.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

class ReadyQpData {
  [[nodiscard]] static auto transposed(const detail_abi::Argument& matrix) noexcept {
    return [&matrix](int i, int j) { return matrix.data[i * matrix.stride + j]; };
  }

 public:
  using Scalar = double;
  static constexpr bool has_bounds = true;

  template <int Rows>
  explicit ReadyQpData(const ReadyQp<Rows>& solver) noexcept : plain_(solver.link_.engine->data()) {
    plain_.error = solver.link_.with_own_fault(plain_.error);
  }

  // Set unless all of the problem has been given.
  [[nodiscard]] const InputError& error() const noexcept { return plain_.error; }

  [[nodiscard]] int variables() const noexcept { return plain_.transposed_hessian.rows; }
  [[nodiscard]] int rows() const noexcept { return plain_.transposed_rows.cols; }
  [[nodiscard]] int first_row() const noexcept { return plain_.first_row; }
  [[nodiscard]] auto hessian() const noexcept { return transposed(plain_.transposed_hessian); }
  [[nodiscard]] auto matrix() const noexcept { return transposed(plain_.transposed_rows); }
  [[nodiscard]] const double* gradient() const noexcept { return plain_.gradient; }
  [[nodiscard]] const double* lower() const noexcept { return plain_.lower; }
  [[nodiscard]] const double* upper() const noexcept { return plain_.upper; }
  [[nodiscard]] double weight(int j) const noexcept { return plain_.weights[j]; }
  [[nodiscard]] static constexpr double quadratic_weight(int /*row*/) noexcept { return 0; }

 private:
  detail_abi::PlainQp plain_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
