// Semidefinite programs in block form, by the self-dual method. docs/sdp.md is the manual.
//
//   minimize  c'x   subject to  F(x) = x_1 F_1 + ... + x_m F_m - F_0  positive semidefinite
//
// The F are symmetric and block diagonal; a block of order 1 is a linear inequality. At a solution
// the multiplier Y, which has the same blocks, is semidefinite, tr(F_k Y) = c_k and the gap
// c'x - tr(F_0 Y) is zero.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <array>
#include <initializer_list>

#include "pathwise/detail/results.hpp"
#include "pathwise/detail/sdp/driver.hpp"
#include "pathwise/options.hpp"
#include "pathwise/sizes.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::sdp {

// Derive from it and hide a member to change it.
struct DefaultTraits {
  static constexpr Method method = Method::automatic;  // Or `self_dual` or `penalty`: all the same.
  // No block has a higher order than this, and memory grows with it. Automatic: the whole order.
  static constexpr int largest_block = automatic;
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // Of Newton steps; automatic is 500.
  Deadline deadline;
  // For `optimal`, F(x) + tolerance * diag(|F_0| + 1) is semidefinite and the gap is at most
  // tolerance * (|c'x| + 1). Where the data are small, their own size takes the place of each 1.
  Scalar tolerance = detail::by_precision<Scalar>(1e-3, 1e-7);
  Start start = Start::warm;
};

// What an observer sees, of the embedding of the equilibrated problem.
template <typename Scalar>
struct Iteration {
  int number = 0;  // From 1.
  Scalar objective = 0;
  Scalar rho = 0;        // 1 / tau, which grows without end if there is no solution.
  Scalar mu = 0;         // The mean of the complementary products.
  Scalar decrement = 0;  // How far those were from their mean before the step, as a share of it.
};

template <typename Scalar, int Variables, int Order, typename Traits = DefaultTraits>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  detail::EigenVector<Scalar, Variables> x;
  // The blocks of Y one after another, each whole; Solver::multiplier gives one as a matrix. When
  // infeasible, Y is semidefinite with tr(F_k Y) = 0 and tr(F_0 Y) = 1. After an early stop it is
  // from the path's best point so far, or zero.
  detail::EigenVector<
      Scalar, detail::sdp::SdpShape<Scalar, Variables, Order, Traits::largest_block>::squares>
      multipliers;
  // When unbounded, d_1 F_1 + ... + d_m F_m is semidefinite and c'd = -1.
  detail::EigenVector<Scalar, Variables> ray;
  Scalar primal_residual = 0;  // How far the least eigenvalue of F(x) is below 0.
  Scalar dual_residual = 0;    // The largest |tr(F_k Y) - c_k|.
  Scalar gap = 0;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

// `Order` is the sum of the blocks' orders.
template <typename Scalar, int Variables, int Order, typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables, Order>> {
  static_assert(Traits::method == Method::automatic || Traits::method == Method::self_dual ||
                    Traits::method == Method::penalty,
                "pathwise: this solver takes only Method::self_dual");
  using Shape = detail::sdp::SdpShape<Scalar, Variables, Order, Traits::largest_block>;

 public:
  using Options = sdp::Options<Scalar>;
  using Result = sdp::Result<Scalar, Variables, Order, Traits>;
  using Iteration = sdp::Iteration<Scalar>;
  using BlockView =
      Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>>;

  // One block of the whole order, if the traits allow it. Otherwise call `resize`.
  Solver() {
    resize(detail::Extent<Variables>(), std::array<int, 0>{});
    if (const int order = detail::Extent<Order>(); order > 0) {
      resize(detail::Extent<Variables>(), {order});
    }
  }

  // The blocks' orders are a list in braces, or any range of int.
  template <typename Orders = std::initializer_list<int>>
  Solver(int variables, const Orders& block_orders) {
    resize(variables, block_orders);
  }

  // A new size clears the data and the warm start; the present size changes nothing. Errors name
  // "size", with index 0 for the variables and 1 for the blocks.
  template <typename Orders = std::initializer_list<int>>
  void resize(int variables, const Orders& block_orders) {
    if (problem_.has_size(variables, block_orders) || !problem_.reset(variables, block_orders))
      return;
    driver_.reset(problem_);
    detail::mark_not_run(result_);
    result_.x.setZero(variables);
    result_.ray.setZero(variables);
    result_.multipliers.setZero(problem_.layout().squares_size());
  }

  [[nodiscard]] int variables() const noexcept { return problem_.variables(); }
  [[nodiscard]] int blocks() const noexcept { return problem_.layout().count(); }
  [[nodiscard]] int order() const noexcept { return problem_.layout().order(); }

  // c, which is required, or a number for all its entries. Errors name "gradient".
  template <typename Gradient>
  void set_gradient(const Gradient& gradient) noexcept {
    const auto& given = detail::as_vector<Scalar>(gradient, variables());
    if constexpr (detail::takes_vector<Scalar, Variables, std::decay_t<decltype(given)>>())
      problem_.set_gradient(given);
  }

  // A block is a matrix, a vector's `asDiagonal()`, or a number for that multiple of the identity.

  // One block of the matrix that multiplies a variable; zero until set. Errors name "coefficient",
  // with the variable as `index` and the block as `column`.
  template <typename Matrix>
  void set_coefficient(int variable, int block, const Matrix& matrix) noexcept {
    if (problem_.admits_coefficient(variable, block)) set_block(variable, block, matrix);
  }
  // One entry of that block, and its mirror.
  void set_coefficient(int variable, int block, int row, int column, Scalar value) noexcept {
    if (!problem_.admits_coefficient(variable, block)) return;
    problem_.set_entry(variable, block, row, column, value);
  }

  // One block of F_0; zero until set. Errors name "constant", with the block as `index`.
  template <typename Matrix>
  void set_constant(int block, const Matrix& matrix) noexcept {
    if (problem_.admits_constant(block)) set_block(variables(), block, matrix);
  }
  void set_constant(int block, int row, int column, Scalar value) noexcept {
    if (problem_.admits_constant(block)) problem_.set_entry(variables(), block, row, column, value);
  }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      const InputError error = detail::check_options(options);
      if (!detail::accept_input(error ? error : problem_.check(), result_)) return result_;
      driver_.solve(problem_, options, result_, [&](auto... fields) {
        const Iteration iteration{fields...};
        observer(iteration);
      });
    }
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

  // One block of the result's Y. Empty if there is no such block.
  [[nodiscard]] BlockView multiplier(int block) const noexcept {
    if (block < 0 || block >= blocks()) return {nullptr, 0, 0};
    const detail::sdp::Block& place = problem_.layout()[block];
    return {result_.multipliers.data() + place.first_square, place.order, place.order};
  }

 private:
  template <typename Matrix>
  void set_block(int variable, int block, const Matrix& matrix) noexcept {
    const auto& given = detail::as_square<Scalar>(matrix, problem_.layout()[block].order);
    using Given = std::decay_t<decltype(given)>;
    if constexpr (detail::takes_matrix<Scalar, Shape::block, Shape::block, Given>())
      problem_.set_block(variable, block, given);
  }

  detail::sdp::SdpProblem<Shape> problem_;
  detail::sdp::Driver<Shape> driver_;
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::sdp

#include "pathwise/detail/restore_macros.hpp"
