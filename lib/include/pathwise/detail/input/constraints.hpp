// Linear constraints as the caller gave them: bounds, rows with two limits, and the rows' weights.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/input/row_matrix.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

namespace field {
inline constexpr Fields hessian = 1, gradient = 2, rows = 4, row_limits = 8, bounds = 16,
                        row_weights = 32, warm_start = 64, quadratic_weights = 128, any = 0xFFFF;

PATHWISE_RARE constexpr std::string_view name(Fields field) noexcept {
  switch (field) {
    case hessian:
      return "hessian";
    case gradient:
      return "gradient";
    case rows:
      return "rows";
    case row_limits:
      return "row_limits";
    case bounds:
      return "bounds";
    case row_weights:
      return "row_weights";
    default:
      return "shift";
  }
}
}  // namespace field

// The limits of all constraints, stacked as in `Layout`. They hold true infinities.
template <typename Stacked>
struct StackedLimits {
  using Scalar = typename Stacked::Scalar;

  void reset(int size) {
    lower.reset(size);
    upper.reset(size);
  }

  // The one at which a multiplier of this sign acts.
  [[nodiscard]] Scalar at(int j, Scalar sign) const noexcept {
    return sign > 0 ? upper[j] : lower[j];
  }

  Stacked lower;
  Stacked upper;
};

// A problem's data derives from this, and records its own fields in the same `changes()`.
template <typename Scalar, int Variables, int Rows, Storage RowStorage = Storage::copied,
          bool HasBounds = true, bool HasSoftRows = false>
class Constraints : public Layout<Scalar, Variables, Rows, HasBounds> {
  using Base = Layout<Scalar, Variables, Rows, HasBounds>;

 public:
  using typename Base::Stacked;
  using Limits = StackedLimits<Stacked>;
  static constexpr bool has_soft_rows = HasSoftRows && Base::has_rows;

  // Forgets all data. A size that cannot be held is reported by `validate` until the next call,
  // and meanwhile the old size stays. `required` are the owner's fields that have no default.
  void reset(int variables, int rows, Fields required) {
    size_fault_ = positive_size_fault<Variables>(variables);
    is_fault_of_rows_ = !size_fault_;
    if (is_fault_of_rows_) size_fault_ = size_fault<Rows>(rows);
    if (has_good_size()) static_cast<Base&>(*this) = Base(variables, rows);
    changes_.reset(this->rows() > 0 ? required | field::rows | field::row_limits : required);
    matrix_.reset(this->rows(), this->variables());
    limits_.reset(this->size());
    weights_.reset(this->size());
    for (int j = 0; j < this->size(); j = this->next(j)) {
      limits_.lower[j] = -infinity<Scalar>;
      limits_.upper[j] = infinity<Scalar>;
      if constexpr (has_soft_rows) weights_[j] = infinity<Scalar>;
    }
    any_soft_ = false;
  }

  template <typename Derived>
  PATHWISE_INLINE void set_rows(const Eigen::MatrixBase<Derived>& a) noexcept {
    if constexpr (may_copy<RowStorage>() && takes_matrix<Scalar, Rows, Variables, Derived>()) {
      if (changes_.record(field::rows, fits_rows(a)) && this->rows() > 0) matrix_.set(a);
    }
  }

  template <typename Matrix>
  void borrow_rows(Matrix&& a) noexcept {
    if constexpr (may_borrow<RowStorage, Matrix>() &&
                  takes_matrix<Scalar, Rows, Variables, std::decay_t<Matrix>>()) {
      if (changes_.record(field::rows, fits_rows(a))) matrix_.borrow(a);
    }
  }

  template <typename Derived>
  void set_row(int i, const Eigen::MatrixBase<Derived>& row) noexcept {
    if constexpr (may_copy<RowStorage>() && takes_vector<Scalar, Variables, Derived>()) {
      const Fit fits = has_length(row, this->variables());
      if (changes_.record_entry(field::rows, i, this->rows(), fits)) matrix_.set_row(i, row);
    }
  }

  template <typename Lower, typename Upper>
  PATHWISE_INLINE void set_row_limits(const Eigen::MatrixBase<Lower>& lower,
                                      const Eigen::MatrixBase<Upper>& upper) noexcept {
    set_limits(field::row_limits, this->rows_of(limits_.lower), this->rows_of(limits_.upper), lower,
               upper);
  }

  void set_row_limits(int i, Scalar lower, Scalar upper) noexcept {
    if (changes_.record_entry(field::row_limits, i, this->rows()))
      set_limit(this->first_row() + i, lower, upper);
  }

  template <typename Lower, typename Upper>
  PATHWISE_INLINE void set_bounds(const Eigen::MatrixBase<Lower>& lower,
                                  const Eigen::MatrixBase<Upper>& upper) noexcept {
    static_assert(HasBounds, "pathwise: these traits have has_bounds = false");
    if constexpr (HasBounds)
      set_limits(field::bounds, this->bounds_of(limits_.lower), this->bounds_of(limits_.upper),
                 lower, upper);
  }

  void set_bounds(int j, Scalar lower, Scalar upper) noexcept {
    static_assert(HasBounds, "pathwise: these traits have has_bounds = false");
    if (changes_.record_entry(field::bounds, j, this->variables())) set_limit(j, lower, upper);
  }

  template <typename Derived>
  void set_row_weights(const Eigen::MatrixBase<Derived>& weights) noexcept {
    static_assert(HasSoftRows, "pathwise: these traits have has_soft_rows = false");
    if constexpr (takes_vector<Scalar, Rows, Derived>()) {
      if (!changes_.record(field::row_weights, has_length(weights, this->rows()))) return;
      if constexpr (has_soft_rows)
        dense::assign(this->rows_of(weights_), weights, AsLimit<Scalar>{});
    }
  }

  void set_row_weight(int i, Scalar weight) noexcept {
    static_assert(HasSoftRows, "pathwise: these traits have has_soft_rows = false");
    if (!changes_.record_entry(field::row_weights, i, this->rows())) return;
    if constexpr (has_soft_rows) weights_[this->first_row() + i] = AsLimit<Scalar>{}(weight);
  }

  // Whether the size is good, every required field is set, and what changed here is valid.
  [[nodiscard]] PATHWISE_INLINE bool validate() noexcept {
    if (!has_good_size() || !changes_.is_complete()) return false;
    if (changes_.has(field::rows) && !matrix_.all_finite()) return false;
    if (changes_.has(field::row_limits | field::bounds) && !limits_are_valid()) return false;
    return !changes_.has(field::row_weights) || survey_weights();
  }

  // What `validate` objected to, or no error. A refused call is reported once.
  [[nodiscard]] InputError take_error() noexcept {
    const InputError error = find_error(0);
    changes_.forget_refusal();
    return error;
  }

  // The same with no effect, and excusing the fields that `may_wait` if they are not set yet.
  [[nodiscard]] PATHWISE_RARE InputError find_error(Fields may_wait) const noexcept {
    if (size_fault_) return size_fault_.error(is_fault_of_rows_ ? 1 : 0);
    if (const InputError error = changes_.find_error(field::name, may_wait)) return error;
    if (const auto error = find_non_finite("rows", this->rows(), this->variables(), matrix_))
      return error;
    for (int j = 0; j < this->size(); j = this->next(j)) {
      const int index = this->is_bound(j) ? j : j - this->first_row();
      if (const Fault fault = limit_fault(limits_.lower[j], limits_.upper[j]);
          fault != Fault::none) {
        return {field::name(this->is_bound(j) ? field::bounds : field::row_limits), fault, index};
      }
      if (!(weight(j) >= 0))
        return {"row_weights", weight(j) < 0 ? Fault::negative : Fault::not_a_number, index};
    }
    return {};
  }

  [[nodiscard]] bool has_good_size() const noexcept { return !size_fault_; }

  [[nodiscard]] Changes& changes() noexcept { return changes_; }
  [[nodiscard]] const Changes& changes() const noexcept { return changes_; }

  // A. The weights are stacked like the limits.
  [[nodiscard]] const auto& matrix() const noexcept { return matrix_; }
  [[nodiscard]] const Limits& limits() const noexcept { return limits_; }
  [[nodiscard]] const Stacked& lower() const noexcept { return limits_.lower; }
  [[nodiscard]] const Stacked& upper() const noexcept { return limits_.upper; }
  [[nodiscard]] const auto& weights() const noexcept { return weights_; }
  [[nodiscard]] bool any_soft() const noexcept { return has_soft_rows && any_soft_; }
  [[nodiscard]] Scalar weight([[maybe_unused]] int j) const noexcept {
    if constexpr (has_soft_rows) return weights_[j];
    return infinity<Scalar>;
  }

  // Of the bounds that have two finite limits; 0 if none has.
  [[nodiscard]] PATHWISE_SHARED Scalar widest_range() const noexcept {
    Scalar widest = 0;
    for (int j = 0; j < this->bounds(); ++j) {
      if (const Scalar range = upper()[j] - lower()[j]; range < infinity<Scalar>)
        widest = dense::max(range, widest);
    }
    return widest;
  }

  [[nodiscard]] bool is_equality(int j) const noexcept { return lower()[j] == upper()[j]; }

  [[nodiscard]] bool is_hard_equality(int j) const noexcept {
    return is_equality(j) && weight(j) == infinity<Scalar>;
  }
  [[nodiscard]] bool has_equality_rows() const noexcept {
    using P = dense::PacketIn<typename Base::RowVector>;
    auto differ = P{} == P{};
    const auto visit = [&](int i, P lower, P upper) PATHWISE_INLINE_LAMBDA {
      differ = dense::both(differ,
                           dense::either(lower != upper, dense::is_padding<P>(this->rows() - i)));
    };
    dense::for_each_packet(visit, this->rows_of(lower()), this->rows_of(upper()));
    return !dense::all_lanes(differ);
  }
  [[nodiscard]] Scalar limit(int j, Scalar sign) const noexcept { return limits_.at(j, sign); }

  // out += factor * c_j
  template <typename Out>
  PATHWISE_INLINE void add_constraint(Out& out, Scalar factor, int j) const noexcept {
    if (this->is_bound(j)) {
      out[j] += factor;
    } else if constexpr (Base::has_rows) {
      matrix_.add_row(out, factor, j - this->first_row());
    }
  }

  // c_j'x
  template <typename X>
  [[nodiscard]] Scalar value(int j, const X& x) const noexcept {
    if (this->is_bound(j)) return x[j];
    Scalar sum = 0;
    for (int i = 0; i < this->variables(); ++i) sum += matrix_(j - this->first_row(), i) * x[i];
    return sum;
  }

  // values = C x, stacked.
  template <typename Values, typename X>
  PATHWISE_INLINE void evaluate(Values&& values, const X& x) const noexcept {
    dense::copy(this->bounds_of(values), x);
    matrix_.multiply(this->rows_of(values), x);
  }

  // out = C' y, for a stacked y.
  template <typename Out>
  PATHWISE_SHARED void combine(Out& out, const Stacked& y) const noexcept {
    if constexpr (HasBounds) dense::copy(out, this->bounds_of(y));
    if constexpr (Base::has_rows) {
      matrix_.template combine_rows<HasBounds ? dense::Into::add : dense::Into::assign>(
          out, this->rows_of(y));
    } else if constexpr (!HasBounds) {
      dense::set_zero(out);
    }
  }

 private:
  template <typename Derived>
  [[nodiscard]] Fit fits_rows(const Eigen::MatrixBase<Derived>& a) const noexcept {
    if (a.rows() == 0 && this->rows() == 0) return {};
    return has_shape(a, this->rows(), this->variables());
  }

  template <typename Part, typename Lower, typename Upper>
  PATHWISE_INLINE void set_limits(Fields field, Part lower_part, Part upper_part,
                                  const Lower& lower, const Upper& upper) noexcept {
    if constexpr (takes_vector<Scalar, Part::kind, Lower>() &&
                  takes_vector<Scalar, Part::kind, Upper>()) {
      const Fit fits =
          has_length(lower, lower_part.size()).and_also(has_length(upper, upper_part.size()));
      if (!changes_.record(field, fits)) return;
      dense::assign(lower_part, lower, AsLimit<Scalar>{});
      dense::assign(upper_part, upper, AsLimit<Scalar>{});
    }
  }

  void set_limit(int j, Scalar lower, Scalar upper) noexcept {
    limits_.lower[j] = AsLimit<Scalar>{}(lower);
    limits_.upper[j] = AsLimit<Scalar>{}(upper);
  }

  // A NaN, crossed limits and two like infinities all fail the one comparison.
  [[nodiscard]] PATHWISE_INLINE bool limits_are_valid() const noexcept {
    return dense::all_of([](auto lower, auto upper) { return upper - lower >= 0; }, limits_.lower,
                         limits_.upper);
  }

  bool survey_weights() noexcept {
    any_soft_ = false;
    for (int j = this->first_row(); has_soft_rows && j < this->size(); ++j) {
      if (!(weight(j) >= 0)) return false;
      any_soft_ = any_soft_ || weight(j) < infinity<Scalar>;
    }
    return true;
  }

  RowMatrix<Scalar, Rows, Variables, RowStorage> matrix_;
  Limits limits_;
  MemberIf<has_soft_rows, Stacked> weights_;
  Changes changes_;
  SizeFault size_fault_;
  bool is_fault_of_rows_ = false;
  bool any_soft_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
