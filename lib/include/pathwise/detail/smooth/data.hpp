// What all smooth problems have beside their functions: linear constraints, the limits and
// weights of the nonlinear ones, and a starting point.
#pragma once

#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

namespace field {
inline constexpr Fields hessian = 1, gradient = 2, objective = 4, constraints = 8,
                        constraint_hessian = 16, constraint_gradient = 32, constraint_limit = 64,
                        constraint_weight = 128, start = 256, point = 512, sets = 1024;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {"hessian",
                                        "gradient",
                                        "objective",
                                        "constraints",
                                        "constraint_hessian",
                                        "constraint_gradient",
                                        "constraint_limit",
                                        "constraint_weight",
                                        "start",
                                        "point",
                                        "sets"};
  return names[place_of(field)];
}
}  // namespace field

// One list numbers all constraints: the linear ones as in `Layout`, and then the nonlinear.
template <typename ScalarType, int Variables, int Nonlinear, int Rows, Storage RowStorage,
          bool MayBeOpaque>
class ProblemData {
 public:
  static constexpr bool may_be_opaque = MayBeOpaque;
  using Scalar = ScalarType;
  using Linear = Constraints<Scalar, Variables, Rows, RowStorage, true, true>;
  using Vector = dense::Vector<Scalar, Variables>;
  static constexpr int variable_kind = Variables;
  static constexpr int nonlinear_kind = Nonlinear;
  static constexpr int kind = sum_kind(Linear::kind, Nonlinear);
  using Stacked = dense::Vector<Scalar, kind, Linear::lanes>;

  // Forgets all data. A size that cannot be held is reported by `take_error`.
  void reset(int variables, int nonlinear, int rows, Fields required) {
    linear_.reset(variables, rows, 0);
    size_fault_ = size_fault<Nonlinear>(nonlinear);
    const int count = size_fault_ ? limits_.size() : nonlinear;
    limits_.reset(count);
    weights_.reset(count);
    std::fill_n(weights_.data(), count, infinity<Scalar>);
    start_.reset(this->variables());
    changes_.reset(required);
  }

  void set_limit(int i, Scalar limit) noexcept {
    if (changes_.record_entry(field::constraint_limit, i, nonlinear())) {
      limits_[i] = AsLimit<Scalar>{}(limit);
    }
  }

  void set_weight(int i, Scalar weight) noexcept {
    if (changes_.record_entry(field::constraint_weight, i, nonlinear())) {
      weights_[i] = AsLimit<Scalar>{}(weight);
    }
  }

  template <typename Derived>
  void set_start(const Eigen::MatrixBase<Derived>& x) noexcept {
    if constexpr (takes_vector<Scalar, Variables, Derived>()) {
      if (changes_.record(field::start, has_length(x, variables()))) {
        dense::assign(start_, x);
      }
    }
  }

  [[nodiscard]] bool has_good_size() const noexcept {
    return !size_fault_ && linear_.has_good_size();
  }

  [[nodiscard]] InputError take_error() noexcept {
    if (size_fault_) return size_fault_.error(1);
    if (!linear_.validate()) {
      InputError error = linear_.take_error();
      if (error.field == "size" && error.index == 1) error.index = 2;
      return error;
    }
    if (!changes_.is_complete()) return changes_.take_error(field::name);
    for (int i = 0; i < nonlinear(); ++i) {
      if (!(limits_[i] > -infinity<Scalar>)) {
        return {"constraint_limit", coefficient_fault(limits_[i]), i};
      }
      if (!(weights_[i] >= 0)) {
        return {"constraint_weight", weights_[i] < 0 ? Fault::negative : Fault::not_a_number, i};
      }
    }
    return find_non_finite("start", variables(), [this](int j) { return start_[j]; });
  }

  // Whether any setter was called since the last call of this.
  bool take_changes() noexcept {
    const bool changed =
        changes_.has(detail::field::any) || linear_.changes().has(detail::field::any);
    changes_.clear();
    linear_.changes().clear();
    return changed;
  }

  [[nodiscard]] Changes& changes() noexcept { return changes_; }
  [[nodiscard]] Linear& linear() noexcept { return linear_; }
  [[nodiscard]] const Linear& linear() const noexcept { return linear_; }
  [[nodiscard]] const Vector& start() const noexcept { return start_; }

  [[nodiscard]] int variables() const noexcept { return linear_.variables(); }
  [[nodiscard]] int nonlinear() const noexcept { return limits_.size(); }
  [[nodiscard]] int first_nonlinear() const noexcept { return linear_.size(); }
  [[nodiscard]] int size() const noexcept { return first_nonlinear() + nonlinear(); }
  [[nodiscard]] int next(int j) const noexcept { return linear_.next(j); }
  [[nodiscard]] bool is_linear(int j) const noexcept { return j < first_nonlinear(); }
  [[nodiscard]] int function_of(int j) const noexcept { return 1 + j - first_nonlinear(); }

  [[nodiscard]] ConstraintKind kind_of(int j) const noexcept {
    if (!is_linear(j)) return ConstraintKind::function;
    return linear_.is_bound(j) ? ConstraintKind::bound : ConstraintKind::row;
  }
  [[nodiscard]] int index_in_kind(int j) const noexcept {
    if (!is_linear(j)) return j - first_nonlinear();
    return linear_.is_bound(j) ? j : j - linear_.first_row();
  }

  // The limit at which a multiplier of this sign acts.
  [[nodiscard]] Scalar limit(int j, Scalar sign) const noexcept {
    if (is_linear(j)) return linear_.limit(j, sign);
    return sign > 0 ? limits_[j - first_nonlinear()] : -infinity<Scalar>;
  }
  [[nodiscard]] bool is_equality(int j) const noexcept { return limit(j, 1) == limit(j, -1); }
  [[nodiscard]] Scalar weight(int j) const noexcept {
    return is_linear(j) ? linear_.weight(j) : weights_[j - first_nonlinear()];
  }
  [[nodiscard]] bool is_hard(int j) const noexcept { return std::isinf(weight(j)); }

 private:
  Linear linear_;
  dense::Vector<Scalar, Nonlinear> limits_;
  dense::Vector<Scalar, Nonlinear> weights_;
  Vector start_;
  Changes changes_;
  SizeFault size_fault_{Fault::not_set};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
