// Nonnegative least squares. docs/regularization.md is the manual.
//
//   minimize  |Ax - b|^2 / 2   subject to  x >= 0
//
// At a solution A'(Ax - b) + z = 0, with z <= 0, and z_j = 0 wherever x_j > 0.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/least_squares/driver.hpp"

namespace pathwise::PATHWISE_TARGET::nnls {

// Those of the QP, none of which has an effect here.
struct DefaultTraits : qp::DefaultTraits {};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;
  Deadline deadline;
  // Sets the accuracy of x in proportion: by default 1e-6 of its size, or 1e-3 in float.
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

template <typename Scalar, int Variables>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  detail::EigenVector<Scalar, Variables> x;                  // After `solve`, never negative.
  detail::EigenVector<Scalar, Variables> bound_multipliers;  // z
  Scalar dual_residual = 0;
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

// A has a row for each observation and a column for each variable, and may have any rank.
template <typename Scalar, int Variables, int Observations, typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables, Observations>>,
      detail::CopiesMatrices<Traits>,
      detail::PenaltyOnly<Traits> {
 public:
  using Options = nnls::Options<Scalar>;
  using Result = nnls::Result<Scalar, Variables>;
  using Iteration = nnls::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Variables>(), detail::Extent<Observations>()) {}
  Solver(int variables, int observations) { resize(variables, observations); }

  // A new size clears the data; the present size changes nothing. Errors name "size", with the
  // argument's place as the index.
  void resize(int variables, int observations) {
    driver_.resize(variables, observations, variables);
  }

  [[nodiscard]] int variables() const noexcept { return driver_.problem.variables(); }
  [[nodiscard]] int observations() const noexcept { return driver_.problem.loss.observations(); }

  // A and b, which are required. Solves for further b share the factorization of A.
  template <typename Derived>
  void set_matrix(const Eigen::MatrixBase<Derived>& matrix) noexcept {
    driver_.problem.loss.set_matrix(matrix);
  }
  template <typename Derived>
  void set_target(const Eigen::MatrixBase<Derived>& target) noexcept {
    driver_.problem.loss.set_target(target);
  }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(detail::infinity<Scalar>, options, observer);
    return result();
  }

  // Follows the minimizer of the loss plus rho times the negative parts of x, from the ordinary
  // least-squares fit at rho = 0 to the solution. The observer is called with a `PathPoint` at each
  // event. Dependent columns have no such path: the error is then `not_supported`, of "matrix".
  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (detail::observes_path<Observer, Scalar>())
      driver_.trace(detail::infinity<Scalar>, false, options, observer);
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return driver_.result(); }

 private:
  using Loss = detail::least_squares::Loss<Scalar, Variables, Observations>;
  using Problem = detail::least_squares::Problem<Loss, detail::least_squares::BoundRows<Loss>>;

  detail::least_squares::Driver<Problem, Options, Result> driver_;
};

}  // namespace pathwise::PATHWISE_TARGET::nnls

#include "pathwise/detail/restore_macros.hpp"
