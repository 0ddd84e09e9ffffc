// A quadratic program as the caller gave it.
#pragma once

#include "pathwise/detail/dense/symmetry.hpp"
#include "pathwise/detail/input/constraints.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar, int Variables, int Rows, Storage HessianStorage, Storage RowStorage,
          bool HasBounds, bool HasSoftRows>
class QpData : public Constraints<Scalar, Variables, Rows, RowStorage, HasBounds, HasSoftRows> {
  using Base = Constraints<Scalar, Variables, Rows, RowStorage, HasBounds, HasSoftRows>;

 public:
  static constexpr bool copies_matrices =
      HessianStorage == Storage::copied && RowStorage == Storage::copied;

  void reset(int variables, int rows) {
    Base::reset(variables, rows, field::hessian | field::gradient);
    hessian_.reset(this->variables(), this->variables());
    gradient_.reset(this->variables());
  }

  template <typename Derived>
  PATHWISE_INLINE void set_hessian(const Eigen::MatrixBase<Derived>& h) noexcept {
    if constexpr (may_copy<HessianStorage>() &&
                  takes_matrix<Scalar, Variables, Variables, Derived>()) {
      if (this->changes().record(field::hessian, fits_hessian(h)))
        is_transposed_ = hessian_.set_symmetric(h);
    }
  }

  template <typename Matrix>
  void borrow_hessian(Matrix&& h) noexcept {
    if constexpr (may_borrow<HessianStorage, Matrix>() &&
                  takes_matrix<Scalar, Variables, Variables, std::decay_t<Matrix>>()) {
      if (this->changes().record(field::hessian, fits_hessian(h))) hessian_.borrow(h);
    }
  }

  template <typename Derived>
  PATHWISE_INLINE void set_gradient(const Eigen::MatrixBase<Derived>& g) noexcept {
    if constexpr (takes_vector<Scalar, Variables, Derived>()) {
      const Fit fits = has_length(g, this->variables());
      if (this->changes().record(field::gradient, fits)) dense::assign(gradient_, g);
    }
  }

  [[nodiscard]] PATHWISE_INLINE bool validate() noexcept {
    if (!Base::validate()) return false;
    if (this->changes().has(field::gradient) && !dense::all_finite(gradient_)) return false;
    return !this->changes().has(field::hessian) || validate_hessian();
  }

  [[nodiscard]] bool has_valid_matrices() noexcept {
    return this->has_good_size() && this->changes().are_set(field::hessian | field::rows) &&
           this->matrix().all_finite() && validate_hessian();
  }

  [[nodiscard]] InputError take_error() noexcept {
    const InputError error = find_error(0);
    this->changes().forget_refusal();
    return error;
  }

  [[nodiscard]] PATHWISE_RARE InputError find_error(Fields may_wait) const noexcept {
    if (const InputError error = Base::find_error(may_wait)) return error;
    if (const InputError error = hessian_error()) return error;
    return find_non_finite("gradient", this->variables(), [this](int i) { return gradient_[i]; });
  }

  [[nodiscard]] const auto& hessian() const noexcept { return hessian_; }
  // Whether mirror entries of H differ, within their tolerance. The objective has their mean.
  [[nodiscard]] bool is_skewed() const noexcept { return is_skewed_; }

  // out = Hx, for that mean.
  template <typename Vector>
  PATHWISE_INLINE void multiply_hessian(Vector& out, const Vector& x,
                                        Vector& scratch) const noexcept {
    if (!is_skewed_) return hessian_.multiply_symmetric(out, x);
    multiply_skewed(out, x, scratch);
  }

  [[nodiscard]] const typename Base::VariableVector& gradient() const noexcept { return gradient_; }

  [[nodiscard]] static constexpr Scalar quadratic_weight(int /*row*/) noexcept { return 0; }

 private:
  template <typename Derived>
  [[nodiscard]] Fit fits_hessian(const Eigen::MatrixBase<Derived>& h) const noexcept {
    return has_shape(h, this->variables(), this->variables());
  }

  template <typename Vector>
  PATHWISE_OUT_OF_LINE void multiply_skewed(Vector& out, const Vector& x,
                                            Vector& scratch) const noexcept {
    hessian_.multiply(out, x);
    hessian_.template combine_rows<dense::Into::assign>(scratch, x);
    dense::transform(
        out, [](auto a, auto b) { return (a + b) / 2; }, out, scratch);
  }

  // The quick tests pass only a finite matrix in which `find_asymmetry` would find nothing.
  [[nodiscard]] PATHWISE_INLINE bool validate_hessian() noexcept {
    if constexpr (HessianStorage == Storage::copied) {
      is_skewed_ = !dense::is_symmetric(hessian_.transposed());
      if (!is_skewed_ || dense::is_symmetric(hessian_.transposed(), symmetry_tolerance<Scalar>))
        return true;
    } else {
      is_skewed_ = false;
      for (int j = 0; j < this->variables(); ++j) {
        for (int i = 0; i < j; ++i) is_skewed_ |= hessian_(i, j) != hessian_(j, i);
      }
    }
    return !hessian_error();
  }

  [[nodiscard]] PATHWISE_RARE InputError hessian_error() const noexcept {
    const auto entry = [this](int i, int j) {
      return HessianStorage == Storage::copied && is_transposed_ ? hessian_(j, i) : hessian_(i, j);
    };
    const int n = this->variables();
    if (const InputError error = find_non_finite("hessian", n, n, entry)) return error;
    return find_asymmetry("hessian", n, entry);
  }

  RowMatrix<Scalar, Variables, Variables, HessianStorage> hessian_;
  typename Base::VariableVector gradient_;
  bool is_transposed_ = false;
  bool is_skewed_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
