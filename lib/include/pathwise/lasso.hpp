// The generalized lasso: the lasso itself, trend filtering, deblurring and the like.
// docs/regularization.md is the manual.
//
//   minimize  |Ax - b|^2 / 2 + rho |Dx|_1
//
// At a solution A'(Ax - b) + D'y = 0 and |y_i| <= rho, with y_i = +-rho where (Dx)_i has that sign.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <optional>

#include "pathwise/detail/least_squares/driver.hpp"
#include "pathwise/lasso_types.hpp"

namespace pathwise::PATHWISE_TARGET::lasso {

// A has a row for each observation, and D has `Rows`. Either may have any rank.
template <typename Scalar, int Variables, int Observations, int Rows = Variables,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables, Observations>,
                      detail::AtLeastZero<Rows>>,
      detail::CopiesMatrices<Traits>,
      detail::PenaltyOnly<Traits> {
  static_assert(detail::capacity(Rows) > 0, "pathwise: D needs a row");

 public:
  using Options = lasso::Options<Scalar>;
  using Result = lasso::Result<Scalar, Variables, Rows>;
  using Iteration = lasso::Iteration<Scalar>;

  Solver()
      : Solver(detail::Extent<Variables>(), detail::Extent<Observations>(),
               detail::Extent<Rows>()) {}
  Solver(int variables, int observations, int rows) { resize(variables, observations, rows); }
  Solver(int variables, int observations) : Solver(variables, observations, variables) {}

  // A new size clears A, b and D; the present size changes nothing. Errors name "size", with the
  // argument's place as the index. Unless `rows` is given, D is square.
  void resize(int variables, int observations, int rows) {
    driver_.resize(variables, observations, rows);
  }
  void resize(int variables, int observations) { resize(variables, observations, variables); }

  [[nodiscard]] int variables() const noexcept { return driver_.problem.variables(); }
  [[nodiscard]] int observations() const noexcept { return driver_.problem.loss.observations(); }
  [[nodiscard]] int rows() const noexcept { return driver_.problem.row_count(); }

  // A, b and rho, which are required. rho may be infinite, which asks for Dx = 0.
  template <typename Derived>
  void set_matrix(const Eigen::MatrixBase<Derived>& matrix) noexcept {
    driver_.problem.loss.set_matrix(matrix);
  }
  template <typename Derived>
  void set_target(const Eigen::MatrixBase<Derived>& target) noexcept {
    driver_.problem.loss.set_target(target);
  }
  void set_rho(Scalar rho) noexcept { rho_ = rho; }

  // D. A square one is the identity until set; any other is required.
  template <typename Derived>
  void set_rows(const Eigen::MatrixBase<Derived>& rows) noexcept {
    driver_.problem.rows.set(rows);
  }

  // The solution at rho, starting from the last one.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(rho_, options, observer);
    return result();
  }

  // Follows the solution to rho. The observer is called with a `PathPoint` at the start, at each
  // event and at the end; each is checked first, and in between the path is straight. A row that is
  // not zero is `above` or `below`. Going upward with dependent columns is `not_supported`, of
  // "matrix".
  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (detail::observes_path<Observer, Scalar>())
      driver_.trace(rho_, options.direction == Direction::downward, options, observer);
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return driver_.result(); }

 private:
  using Loss = detail::least_squares::Loss<Scalar, Variables, Observations>;
  using Problem =
      detail::least_squares::Problem<Loss, detail::least_squares::MatrixRows<Loss, Rows>>;

  detail::least_squares::Driver<Problem, Options, Result> driver_;
  std::optional<Scalar> rho_;
};

}  // namespace pathwise::PATHWISE_TARGET::lasso

#include "pathwise/detail/restore_macros.hpp"
