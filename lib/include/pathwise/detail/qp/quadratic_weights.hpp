// A QP's data with a second weight for each soft row, on half the square of its violation.
#pragma once

#include "pathwise/detail/qp/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// At most `Most` rows may have one, or any number if that is `automatic`.
template <typename Plain, int Most>
class WithQuadraticWeights : public Plain {
 public:
  using Scalar = typename Plain::Scalar;
  static constexpr int slack_kind = Most == automatic            ? Plain::row_kind
                                    : Plain::row_kind == dynamic ? dynamic
                                                                 : min_kind(Plain::row_kind, Most);

  void reset(int variables, int rows) {
    Plain::reset(variables, rows);
    quadratic_.reset(this->rows());
  }

  template <typename Linear>
  void set_row_weights(const Eigen::MatrixBase<Linear>& linear) noexcept {
    Plain::set_row_weights(linear);
    for (int i = 0; i < this->rows(); ++i) store(i, 0);
  }

  template <typename Linear, typename Quadratic>
  void set_row_weights(const Eigen::MatrixBase<Linear>& linear,
                       const Eigen::MatrixBase<Quadratic>& quadratic) noexcept {
    if constexpr (takes_vector<Scalar, Plain::row_kind, Quadratic>()) {
      Plain::set_row_weights(linear);
      if (const Fit fits = has_length(quadratic, this->rows()); !fits) {
        this->changes().record(field::row_weights, fits);
        return;
      }
      for (int i = 0; i < this->rows(); ++i)
        store(i, quadratic.cols() == 1 ? quadratic.coeff(i, 0) : quadratic.coeff(0, i));
    }
  }

  void set_row_weight(int i, Scalar linear, Scalar quadratic = 0) noexcept {
    Plain::set_row_weight(i, linear);
    if (i >= 0 && i < this->rows()) store(i, quadratic);
  }

  [[nodiscard]] bool validate() noexcept {
    return Plain::validate() && !(this->changes().has(field::row_weights) && weight_error());
  }

  [[nodiscard]] bool has_valid_matrices() noexcept {
    return Plain::has_valid_matrices() && !weight_error();
  }

  [[nodiscard]] InputError find_error(Fields may_wait) const noexcept {
    const InputError error = Plain::find_error(may_wait);
    return error ? error : weight_error();
  }

  [[nodiscard]] InputError take_error() noexcept {
    const InputError error = Plain::take_error();
    return error ? error : weight_error();
  }

  [[nodiscard]] Scalar quadratic_weight(int i) const noexcept { return quadratic_[i]; }

  // How many rows may have one.
  [[nodiscard]] int slacks() const noexcept {
    return Most == automatic ? this->rows() : std::min(this->rows(), Most);
  }

 private:
  // A hard row is never violated, and so needs none. A new one changes the Hessian of the slacks.
  void store(int i, Scalar weight) noexcept {
    const bool is_hard = std::isinf(this->weight(this->first_row() + i));
    weight = is_hard && weight >= 0 ? 0 : AsLimit<Scalar>{}(weight);
    if (std::exchange(quadratic_[i], weight) != weight)
      this->changes().record(field::quadratic_weights, true);
  }

  [[nodiscard]] PATHWISE_RARE InputError weight_error() const noexcept {
    for (int i = 0, count = 0; i < this->rows(); ++i) {
      const Scalar weight = quadratic_[i];
      InputError error{field::name(field::row_weights), Fault::none, i};
      count += weight > 0 ? 1 : 0;
      if (!std::isfinite(weight)) {
        error.fault = std::isnan(weight) ? Fault::not_a_number : Fault::infinite;
      } else if (weight < 0) {
        error.fault = Fault::negative;
      } else if (count > slacks()) {
        error.fault = Fault::over_capacity;
        error.expected.rows = slacks();
        error.given.rows = count;
      }
      if (error) return error;
    }
    return {};
  }

  typename Plain::RowVector quadratic_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
