// A linear program as the caller gave it.
#pragma once

#include "pathwise/detail/input/constraints.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Scalar, int Variables, int Rows, Storage RowStorage>
class Data : public Constraints<Scalar, Variables, Rows, RowStorage> {
  using Base = Constraints<Scalar, Variables, Rows, RowStorage>;

 public:
  void reset(int variables, int rows) {
    Base::reset(variables, rows, field::gradient);
    gradient_.reset(this->variables());
  }

  template <typename Derived>
  void set_gradient(const Eigen::MatrixBase<Derived>& g) noexcept {
    if constexpr (takes_vector<Scalar, Variables, Derived>()) {
      const Fit fits = has_length(g, this->variables());
      if (this->changes().record(field::gradient, fits)) dense::assign(gradient_, g);
    }
  }

  [[nodiscard]] bool validate() noexcept {
    return Base::validate() && dense::all_finite(gradient_);
  }

  [[nodiscard]] bool has_valid_rows() const noexcept {
    return this->has_good_size() && this->changes().are_set(field::rows) &&
           this->matrix().all_finite();
  }

  [[nodiscard]] InputError take_error() noexcept {
    const InputError error = find_error(0);
    this->changes().forget_refusal();
    return error;
  }

  [[nodiscard]] InputError find_error(Fields may_wait) const noexcept {
    if (const InputError error = Base::find_error(may_wait)) return error;
    return find_non_finite("gradient", this->variables(), [this](int i) { return gradient_[i]; });
  }

  [[nodiscard]] const typename Base::VariableVector& gradient() const noexcept { return gradient_; }

 private:
  typename Base::VariableVector gradient_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
