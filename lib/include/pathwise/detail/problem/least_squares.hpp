// The loss |Ax - b|^2 / 2 as the caller gave it. Methods work on H = A'A and g = -A'b, and their
// answers are checked here, on A and b themselves.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/problem/changes.hpp"
#include "pathwise/detail/problem/conditions.hpp"
#include "pathwise/detail/problem/input.hpp"

namespace pathwise::detail {

template <typename Scalar, int Variables, int Observations>
class LeastSquares {
 public:
  using Vector = dense::Vector<Scalar, Variables>;
  static constexpr Fields matrix_field = 1, target_field = 2;

  void reset(int variables, int observations) {
    matrix_.reset(observations, variables);
    for (auto* vector : {&target_, &residual_}) vector->reset(observations);
    for (Vector* vector : {&lengths_, &gradient_}) vector->reset(variables);
    changes_.reset(matrix_field | target_field);
  }

  [[nodiscard]] int variables() const noexcept { return matrix_.cols(); }
  [[nodiscard]] int observations() const noexcept { return matrix_.rows(); }

  template <typename Derived>
  void set_matrix(const Eigen::MatrixBase<Derived>& a) noexcept {
    if constexpr (takes_matrix<Scalar, Observations, Variables, Derived>()) {
      const Fit fits = has_shape(a, observations(), variables());
      if (changes_.record(matrix_field, fits))
        matrix_.eigen() = dense::without_temporary(a.derived());
    }
  }

  template <typename Derived>
  void set_target(const Eigen::MatrixBase<Derived>& b) noexcept {
    if constexpr (takes_vector<Scalar, Observations, Derived>()) {
      const Fit fits = has_length(b, observations());
      if (changes_.record(target_field, fits)) dense::assign(target_, b);
    }
  }

  [[nodiscard]] InputError check() noexcept {
    if (!changes_.is_complete()) {
      return changes_.take_error([](Fields f) { return f == matrix_field ? "matrix" : "target"; });
    }
    if (changes_.has(matrix_field)) {
      const auto entry = [this](int i, int j) { return matrix_(i, j); };
      if (const auto error = find_non_finite("matrix", observations(), variables(), entry)) {
        return error;
      }
      for (int j = 0; j < variables(); ++j) {
        lengths_[j] = length(matrix_.col(j));
        if (!has_square(matrix_.col(j))) return {"matrix", Fault::out_of_range, -1, j};
      }
    }
    const auto entry = [this](int i) { return target_[i]; };
    if (const auto error = find_non_finite("target", observations(), entry)) return error;
    return has_square(target_) ? InputError{} : InputError{"target", Fault::out_of_range};
  }

  // The fields that were set since the last call.
  [[nodiscard]] Fields take_changes() noexcept {
    const auto changed = static_cast<Fields>((changes_.has(matrix_field) ? matrix_field : 0) |
                                             (changes_.has(target_field) ? target_field : 0));
    changes_.clear();
    return changed;
  }

  // Gives a QP, or a QP's data, what has changed. A new b leaves its factorization alone.
  template <typename Qp>
  void pass_on(Qp& qp, Fields changed) noexcept {
    if ((changed & matrix_field) != 0) {
      const auto entry = [this](Eigen::Index i, Eigen::Index j) {
        return dense::dot(matrix_.col(static_cast<int>(i)), matrix_.col(static_cast<int>(j)));
      };
      qp.set_hessian(
          EigenMatrix<Scalar, Variables, Variables>::NullaryExpr(variables(), variables(), entry));
    }
    if (changed != 0) {
      dense::multiply_transposed(gradient_, matrix_, target_);
      qp.set_gradient(-gradient_.eigen());
    }
  }

  // Returns the loss at x. The three calls below then refer to x.
  template <typename X>
  Scalar evaluate(const X& x) noexcept {
    dense::multiply(residual_, matrix_, x);
    size_ = length(residual_) + length(target_);
    terms_ = size_;
    for (int j = 0; j < variables(); ++j) terms_ += lengths_[j] * std::abs(x.data()[j]);
    dense::add_scaled(residual_, Scalar(-1), target_);
    dense::multiply_transposed(gradient_, matrix_, residual_);
    return dense::dot(residual_, residual_) / 2;
  }

  [[nodiscard]] Scalar gradient(int j) const noexcept { return gradient_[j]; }

  // How far entry j of the gradient may be from balanced. Rounding excuses no more than the root of
  // the tolerance, or a huge x would excuse anything.
  [[nodiscard]] Scalar allowance(int j, Scalar tolerance) const noexcept {
    const Scalar noise = std::min(rounding<Scalar> * terms_, std::sqrt(tolerance) * size_);
    return lengths_[j] * (tolerance * size_ + noise);
  }

  [[nodiscard]] Scalar objective_allowance(Scalar tolerance) const noexcept {
    return 20 * tolerance * size_ * size_;
  }

  // A change in variable j that the loss cannot tell from none; 0 if the loss does not depend on
  // it.
  [[nodiscard]] Scalar resolution(int j, Scalar tolerance) const noexcept {
    return lengths_[j] > 0 ? (tolerance / 10 + rounding<Scalar>)*size_ / lengths_[j] : 0;
  }

 private:
  template <typename V>
  static Scalar length(const V& vector) noexcept {
    return std::sqrt(dense::dot(vector, vector));
  }

  // Whether its squared length neither overflows nor underflows.
  template <typename V>
  static bool has_square(const V& vector) noexcept {
    return std::isnormal(dense::dot(vector, vector)) || dense::max_abs(vector) == 0;
  }

  dense::Matrix<Scalar, Observations, Variables> matrix_;
  dense::Vector<Scalar, Observations> target_, residual_;
  Vector lengths_;  // Of the columns.
  Vector gradient_;
  Scalar size_ = 0;   // |Ax| + |b|
  Scalar terms_ = 0;  // The same, and the lengths of the terms of Ax.
  Changes changes_;
};

}  // namespace pathwise::detail
