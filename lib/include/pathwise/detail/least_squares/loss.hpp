// The loss |Ax - b|^2 / 2. Once it is checked, b and each column of A are scaled by a power of two
// to about unit length. That is exact, so the methods work on the caller's own data, in any units.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/triangle.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/scaling/powers_of_two.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

using scaling::normalize;
using scaling::scaled;

template <typename ScalarType, int Variables, int Observations>
class Loss {
 public:
  using Scalar = ScalarType;
  static constexpr int variable_kind = Variables, observation_kind = Observations;
  static constexpr int lanes = dense::lanes_for<Scalar>(Variables);
  template <int Kind>
  using Vector = dense::Vector<Scalar, Kind, lanes>;
  using ByVariable = Vector<Variables>;
  using ByObservation = Vector<Observations>;
  static constexpr Fields matrix_field = 1, target_field = 2;

  void reset(int variables, int observations) {
    matrix_.reset(observations, variables);
    target_.reset(observations);
    lengths_.reset(variables);
    exponents_.reset(static_cast<std::size_t>(variables));
    changes_.reset(matrix_field | target_field);
  }

  [[nodiscard]] int variables() const noexcept { return matrix_.cols(); }
  [[nodiscard]] int observations() const noexcept { return matrix_.rows(); }

  template <typename Derived>
  void set_matrix(const Eigen::MatrixBase<Derived>& a) noexcept {
    if constexpr (takes_matrix<Scalar, Observations, Variables, Derived>()) {
      if (changes_.record(matrix_field, has_shape(a, observations(), variables())))
        matrix_.eigen() = dense::without_temporary(a.derived());
    }
  }

  template <typename Derived>
  void set_target(const Eigen::MatrixBase<Derived>& b) noexcept {
    if constexpr (takes_vector<Scalar, Observations, Derived>()) {
      if (changes_.record(target_field, has_length(b, observations()))) dense::assign(target_, b);
    }
  }

  [[nodiscard]] InputError check() noexcept {
    if (!changes_.is_complete())
      return changes_.take_error([](Fields f) { return f == matrix_field ? "matrix" : "target"; });
    for (int j = 0; changes_.has(matrix_field) && j < variables(); ++j) {
      if (!dense::all_finite(matrix_.col(j)))
        return find_non_finite("matrix", observations(), variables(), matrix_.view());
    }
    if (dense::all_finite(target_)) return {};
    return find_non_finite("target", observations(), [this](int i) { return target_[i]; });
  }

  // After a good `check`: scales the fields that were set since the last call, and returns them.
  [[nodiscard]] Fields take_changes() noexcept {
    Fields changed = 0;
    if (changes_.has(matrix_field)) {
      changed |= matrix_field;
      for (int j = 0; j < variables(); ++j) {
        exponents_[j] = normalize(matrix_.col(j));
        lengths_[j] = dense::length(matrix_.col(j));
      }
    }
    if (changes_.has(target_field)) {
      changed |= target_field;
      target_exponent_ = normalize(target_);
    }
    changes_.clear();
    return changed;
  }

  [[nodiscard]] const auto& matrix() const noexcept { return matrix_; }
  [[nodiscard]] const ByObservation& target() const noexcept { return target_; }
  [[nodiscard]] const ByVariable& lengths() const noexcept { return lengths_; }  // Of the columns.

  // The exponents that were taken out. That of a column of zeros may be chosen.
  [[nodiscard]] int target_exponent() const noexcept { return target_exponent_; }
  [[nodiscard]] int column_exponent(int j) const noexcept { return exponents_[j]; }
  void choose_column_exponent(int j, int exponent) noexcept { exponents_[j] = exponent; }

  // What turns x_j into the caller's units.
  [[nodiscard]] int variable_exponent(int j) const noexcept {
    return target_exponent_ - exponents_[j];
  }

 private:
  dense::Matrix<Scalar, Observations, Variables, lanes> matrix_;
  ByObservation target_;
  ByVariable lengths_;
  dense::Array<int, Variables> exponents_;
  int target_exponent_ = 0;
  Changes changes_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
