// Linear complementarity problems: x >= 0 and w >= 0 with x'w = 0, tied by linear equations.
//
// Each size is exact, `up_to(n)` or `dynamic`. A new size clears the data and the warm start.
// Setters report nothing: a fault makes `solve` return `invalid_input` until the field is set
// again. Every solver has the types Options, Result and Iteration, and
//
//   const Result& solve(options = {}, observer = {})   The observer is called with an `Iteration`.
//   const Result& result() const
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/lcp/horizontal.hpp"
#include "pathwise/detail/lcp/solver_base.hpp"
#include "pathwise/lcp_types.hpp"

namespace pathwise::PATHWISE_TARGET::lcp {

// w = M x + q. Takes set_matrix(M) or borrow_matrix(M), and set_offset(q).
template <typename Scalar, int Size, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Size>>,
               public detail::lcp::MixedSolverBase<Scalar, Size, 0, Traits> {
 public:
  Solver() : Solver(detail::Extent<Size>()) {}
  explicit Solver(int size) : Solver::MixedSolverBase(size, 0) {}
  void resize(int size) { this->change_size(size, 0); }
  [[nodiscard]] int size() const noexcept { return this->data().size(); }
};

// The same, of order pairs + free. The last `free` entries of x may have either sign, and those of
// w must be zero.
template <typename Scalar, int Pairs, int Free, typename Traits = DefaultTraits>
class MixedSolver : detail::Checked<Scalar, Traits, DefaultTraits,
                                    detail::AtLeastOne<detail::sum_kind(Pairs, Free)>,
                                    detail::AtLeastZero<Pairs, Free>>,
                    public detail::lcp::MixedSolverBase<Scalar, Pairs, Free, Traits> {
 public:
  MixedSolver() : MixedSolver(detail::Extent<Pairs>(), detail::Extent<Free>()) {}
  MixedSolver(int pairs, int free) : MixedSolver::MixedSolverBase(pairs, free) {}
  void resize(int pairs, int free) { this->change_size(pairs, free); }
  [[nodiscard]] int pairs() const noexcept { return this->data().pairs(); }
  [[nodiscard]] int free_variables() const noexcept { return this->data().free(); }
  [[nodiscard]] int size() const noexcept { return this->data().size(); }
};

// Q x + R w = b, with Q and R square.
template <typename Scalar, int Size, typename Traits = DefaultTraits>
class HorizontalSolver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Size>>,
      public detail::lcp::SolverBase<detail::lcp::HorizontalDriver<
          Scalar, Size, Traits::method, Traits::has_fallback, Traits::matrix_storage>> {
 public:
  HorizontalSolver() : HorizontalSolver(detail::Extent<Size>()) {}
  explicit HorizontalSolver(int size) : HorizontalSolver::SolverBase(size, 0) {}
  void resize(int size) { this->change_size(size, 0); }
  [[nodiscard]] int size() const noexcept { return this->data().size(); }

  template <typename Derived>
  void set_x_matrix(const Eigen::MatrixBase<Derived>& q) noexcept {
    this->data().set_matrix(0, q);
  }
  template <typename Derived>
  void set_w_matrix(const Eigen::MatrixBase<Derived>& r) noexcept {
    this->data().set_matrix(1, r);
  }

  // The matrix must outlive the solver's use of it. Call this again after changing it.
  template <typename Matrix>
  void borrow_x_matrix(Matrix&& q) noexcept {
    this->data().borrow_matrix(0, std::forward<Matrix>(q));
  }
  template <typename Matrix>
  void borrow_w_matrix(Matrix&& r) noexcept {
    this->data().borrow_matrix(1, std::forward<Matrix>(r));
  }

  template <typename Derived>
  void set_right_side(const Eigen::MatrixBase<Derived>& b) noexcept {
    this->data().set_vector(b);
  }
};

// The most iterations of one attempt of Method::kantorovich on this many pairs. An attempt fails
// if the solution is far larger than its start, and with `has_fallback` up to three more follow.
template <typename Scalar>
[[nodiscard]] constexpr int iteration_bound(
    int pairs, const KantorovichOptions<Scalar>& options = {}) noexcept {
  return detail::interior::kantorovich_bound(pairs + 1, detail::interior::Coupling::monotone,
                                             options);
}

}  // namespace pathwise::PATHWISE_TARGET::lcp

#include "pathwise/detail/restore_macros.hpp"
