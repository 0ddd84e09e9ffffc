// Strict priorities among groups of rows. Within the bounds x_lower <= x <= x_upper:
//
//   first minimize the violation of level 0; among those points, minimize that of level 1, and so
//   on; among the points that are left, minimize 1/2 x'Hx + g'x.
//
// A level's violation is the sum of w_i d_i or of w_i d_i^2 over its rows, where d_i is the
// distance of a_i'x from [lower_i, upper_i]. No level gives up anything for a later one.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/input/setters.hpp"
#include "pathwise/detail/priority/driver.hpp"
#include "pathwise/priority_types.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::priority {

// Each size is a number, `up_to(number)` or `dynamic`.
//
// `optimal` means that each level has multipliers which prove its violation least, with no slope
// left out but within its rounding, and that x has `qp::Solver`'s accuracy on what the levels
// leave.
template <typename Scalar, int Variables, int Rows, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Rows>>,
               detail::CopiesMatrices<Traits>,
               public detail::ObjectiveSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar>,
               public detail::ConstraintSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar> {
 public:
  using Options = priority::Options<Scalar>;
  using Result = priority::Result<Scalar, Variables, Rows>;
  using Iteration = priority::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Variables>(), detail::Extent<Rows>()) {}
  Solver(int variables, int rows) { start_over(variables, rows); }

  // A new size clears the data, with the levels' norms; the present size changes nothing.
  void resize(int variables, int rows) {
    if (!data_.has_good_size() || variables != this->variables() || rows != this->rows())
      start_over(variables, rows);
  }

  // From setters.hpp: variables, rows, set_hessian, set_gradient, set_rows, set_row, set_row_limits
  // and set_bounds.

  // Level 0, the default, comes first. Levels may have gaps, and rows may be in any order.
  template <typename Derived>
  void set_row_levels(const Eigen::MatrixBase<Derived>& levels) noexcept {
    data_.levels.set_row_levels(levels);
  }
  void set_row_level(int i, int level) noexcept { data_.levels.set_row_level(i, level); }

  // w, which is finite and is 1 by default. A row of weight 0 is left out.
  template <typename Weights>
  void set_row_weights(const Weights& weights) noexcept {
    data_.levels.set_row_weights(detail::as_vector<Scalar>(weights, this->rows()));
  }
  void set_row_weight(int i, Scalar weight) noexcept { data_.levels.set_row_weight(i, weight); }

  // The default is `Norm::absolute`. The level need not have rows.
  void set_level_norm(int level, Norm norm) noexcept { data_.levels.set_norm(level, norm); }

  // A squared level then minimizes its violation plus damping^2 |x|^2, and later levels keep the
  // distances that this leaves. The default is 0.
  void set_level_damping(int level, Scalar damping) noexcept {
    data_.levels.set_damping(level, damping);
  }

  // The observer is called with each `Iteration`.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    result_.x_error = detail::infinity<Scalar>;
    if (!detail::accept_input(find_error(options), result_)) return result_;
    driver_.absorb(data_);
    data_.changes().clear();
    data_.levels.clear_changes();
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(data_, options, observer, result_);
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend detail::SetterAccess;
  using detail::ConstraintSetters<Solver, Scalar>::borrow_rows;
  using Data = detail::hierarchy::Data<Scalar, Variables, Rows>;

  [[nodiscard]] Data& linear_data() noexcept { return data_; }
  [[nodiscard]] const Data& linear_data() const noexcept { return data_; }

  void start_over(int variables, int rows) {
    data_.reset(variables, rows);
    data_.levels.reset(data_.rows());
    driver_.reset(data_);
    detail::mark_not_run(result_);
    result_.x_error = detail::infinity<Scalar>;
    result_.x.setZero(data_.variables());
    result_.ray.setZero(data_.variables());
    result_.violations.setZero(data_.rows());
  }

  InputError find_error(const Options& options) noexcept {
    if (const InputError error = detail::check_options(options)) return error;
    return data_.validate() ? data_.levels.take_error() : data_.take_error();
  }

  Data data_;
  detail::hierarchy::Driver<Data> driver_;
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::priority

#include "pathwise/detail/restore_macros.hpp"
