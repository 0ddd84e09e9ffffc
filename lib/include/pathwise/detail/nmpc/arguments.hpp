// Copies of the matrices, vectors and limits that the nonlinear solvers take.
#pragma once

#include "pathwise/detail/nmpc/cholesky.hpp"
#include "pathwise/detail/nmpc/stage.hpp"
#include "pathwise/detail/ocp/arguments.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Takes a matrix, a vector's `asDiagonal()`, or a number for that multiple of the identity.
// accept(fits) records the call, and returns the matrix to write to, or null.
template <typename Scalar, int Size, typename Argument, typename Accept>
void take_square(const Argument& argument, Accept accept) noexcept {
  if constexpr (stagewise::is_number<Argument>) {
    if (auto* out = accept(Fit{}))
      out->setZero().diagonal().setConstant(static_cast<Scalar>(argument));
  } else if constexpr (stagewise::takes<dense::Matrix<Scalar, Size, Size>, Argument>()) {
    if (auto* out = accept(stagewise::fits_matrix<Scalar>(argument, Size, Size)))
      *out = dense::without_temporary(stagewise::as_expression<Scalar>(argument));
  }
}

template <typename Scalar, int Size, typename Argument>
void set_square(Changes& changes, Fields field, Eigen::Matrix<Scalar, Size, Size>& out,
                const Argument& argument) noexcept {
  take_square<Scalar, Size>(argument,
                            [&](Fit fits) { return changes.record(field, fits) ? &out : nullptr; });
}

// A weight for all stages, or one for each.
template <typename Scalar, int Size, int Stages>
class StageWeights {
 public:
  using Matrix = Eigen::Matrix<Scalar, Size, Size>;

  void reset(int stages) { weights_.reset(stages); }

  template <typename Argument>
  void set(Changes& changes, Fields field, stagewise::Stage stage, int stages,
           const Argument& argument) noexcept {
    take_square<Scalar, Size>(argument, [&](Fit fits) {
      const bool is_taken = stagewise::accept(changes, field, stage, stages, fits);
      return is_taken ? &weights_.claim(stage).matrix : nullptr;
    });
  }
  [[nodiscard]] InputError find_error(std::string_view field) noexcept {
    return weights_.find_error([&](Slot& each) { return check_semidefinite(field, each.matrix); });
  }

  [[nodiscard]] const Matrix& operator[](int k) const noexcept { return weights_[k].matrix; }
  [[nodiscard]] bool varies() const noexcept { return weights_.distinct() > 1; }

 private:
  struct Slot {
    void reset() noexcept { matrix.setZero(); }
    Matrix matrix;
  };

  stagewise::Staged<Slot, Stages> weights_;
};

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

template <typename Scalar, int Size, int Stages>
struct StagePenalties {
  void reset(int stages) {
    linear.reset(Size, stages);
    quadratic.reset(Size, stages);
    linear.flat().setConstant(infinity<Scalar>);
  }

  template <typename Linear, typename Quadratic>
  void set(Changes& changes, Fields field, const Linear& first, const Quadratic& second) noexcept {
    stagewise::set_pair<Size, Stages>(changes, field, stagewise::all_stages, both(), first, second);
  }
  [[nodiscard]] InputError find_error(std::string_view field) noexcept {
    if constexpr (Size > 0) return stagewise::find_penalty_error(field, both());
    return {};
  }

  Columns<Scalar, Size, Stages> linear, quadratic;

 private:
  [[nodiscard]] stagewise::Destination<Scalar> both() noexcept {
    return {linear.data(), quadratic.data(), Size, linear.cols(), linear.cols()};
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
