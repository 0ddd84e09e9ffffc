// Copies of the matrices, vectors and limits that the nonlinear solvers take.
#pragma once

#include "pathwise/detail/nmpc/stage.hpp"
#include "pathwise/detail/ocp/arguments.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Takes a matrix, a vector's `asDiagonal()`, or a number for that multiple of the identity.
template <typename Scalar, int Size, typename Argument>
void set_square(Changes& changes, Fields field, Eigen::Matrix<Scalar, Size, Size>& out,
                const Argument& argument) noexcept {
  if constexpr (stagewise::is_number<Argument>) {
    changes.record(field, true);
    out.setZero().diagonal().setConstant(static_cast<Scalar>(argument));
  } else if constexpr (stagewise::takes<dense::Matrix<Scalar, Size, Size>, Argument>()) {
    if (changes.record(field, stagewise::fits_matrix<Scalar>(argument, Size, Size)))
      out = dense::without_temporary(stagewise::as_expression<Scalar>(argument));
  }
}

template <typename Given>
[[nodiscard]] InputError find_vector_error(std::string_view field, const Given& vector,
                                           int size) noexcept {
  const Fit fits = has_length(vector, size);
  return fits ? find_non_finite(field, size, [&](int i) { return vector(i); }) : fits.error(field);
}

template <typename Scalar, int Size, int Stages>
struct StageLimits {
  void reset(int stages) {
    lower.reset(Size, stages);
    upper.reset(Size, stages);
    lower.flat().setConstant(-infinity<Scalar>);
    upper.flat().setConstant(infinity<Scalar>);
  }

  template <typename Lower, typename Upper>
  void set(Changes& changes, Fields field, const Lower& low, const Upper& high) noexcept {
    stagewise::set_pair<Size, Stages>(changes, field, stagewise::all_stages, both(), low, high);
  }
  [[nodiscard]] InputError find_error(std::string_view field) noexcept {
    if constexpr (Size > 0) return stagewise::find_limit_error(field, both());
    return {};
  }
  [[nodiscard]] Range<Scalar, Size> operator[](int k) const noexcept {
    return {lower[k], upper[k]};
  }

  Columns<Scalar, Size, Stages> lower, upper;

 private:
  [[nodiscard]] stagewise::Destination<Scalar> both() noexcept {
    return {lower.data(), upper.data(), Size, lower.cols(), lower.cols()};
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
