// Dense convex quadratic programs:
//
//   minimize    1/2 x'Hx + g'x + sum of w_i d_i + 1/2 q_i d_i^2
//   subject to  x_lower <= x <= x_upper
//
// where d_i is the distance of a_i'x from [lower_i, upper_i]. A row is hard (w_i is infinite)
// unless it is given a weight, and is an equality if its limits are equal. At a solution
//
//   Hx + g + A'y + z = 0,   |y_i| <= w_i + q_i d_i,
//
// with y and z positive at an upper limit, negative at a lower one, and zero in between.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/input/setters.hpp"
#include "pathwise/detail/qp/data.hpp"
#include "pathwise/detail/qp/least_violation.hpp"
#include "pathwise/detail/qp/ready.hpp"
#include "pathwise/detail/qp/slack_driver.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::qp {

// The most iterations of Method::kantorovich on a QP whose H is definite and whose rows are all
// soft, whatever the data; 0 for options that a solve would refuse. See docs/central-path.md.
template <typename Scalar>
[[nodiscard]] constexpr int iteration_bound(
    int variables, int rows, const KantorovichOptions<Scalar>& options = {}) noexcept {
  return detail::qp_iteration_bound(variables, rows, options);
}

// Each size is a number, `up_to(number)` or `dynamic`.
//
// `optimal` is a promise about the data as it is stored. x is within 1e-6 of its size (1e-3 in
// float) of the exact minimizer. Where the objective is flat, so that x need not be unique, the
// objective is that near its least value. x is exactly within its bounds, and each row is where its
// multiplier says, within tolerance * (|a'x| + |a|'|x| / 10). See docs/reliability.md.
template <typename Scalar, int Variables, int Rows, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Rows>>,
               public detail::ObjectiveSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar>,
               public detail::ConstraintSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar> {
 public:
  using Options = qp::Options<Scalar>;
  using Result = qp::Result<Scalar, Variables, Rows>;
  using Iteration = qp::Iteration<Scalar>;

  // A capacity starts full. A dynamic solver needs `resize` first.
  Solver() : Solver(detail::Extent<Variables>(), detail::Extent<Rows>()) {}
  PATHWISE_RARE Solver(int variables, int rows) { start_over(variables, rows); }

  // A new size clears the data and the warm start; the present size changes nothing. Only a
  // dynamic solver allocates. A size that it cannot hold is `invalid_input` of the field "size",
  // with index 0 for the variables and 1 for the rows.
  void resize(int variables, int rows) {
    if (!data_.has_good_size() || variables != this->variables() || rows != this->rows())
      start_over(variables, rows);
  }

  // From setters.hpp: variables, rows, set_hessian, set_gradient, set_rows, set_row, borrow_rows,
  // set_row_limits and set_bounds.

  // w. Infinite, which is the default, makes a row hard.
  template <typename Linear>
  void set_row_weights(const Linear& linear) noexcept {
    data_.set_row_weights(detail::as_vector<Scalar>(linear, this->rows()));
  }
  void set_row_weight(int i, Scalar linear) noexcept { data_.set_row_weight(i, linear); }

  // w and q, for traits with `quadratic_rows`. The calls with one weight make q zero.
  template <typename Linear, typename Quadratic>
  void set_row_weights(const Linear& linear, const Quadratic& quadratic) noexcept {
    if constexpr (detail::takes_quadratic_weights<has_slacks, Rows>())
      data_.set_row_weights(detail::as_vector<Scalar>(linear, this->rows()),
                            detail::as_vector<Scalar>(quadratic, this->rows()));
  }
  void set_row_weight(int i, Scalar linear, Scalar quadratic) noexcept {
    if constexpr (detail::takes_quadratic_weights<has_slacks, Rows>())
      data_.set_row_weight(i, linear, quadratic);
  }

  // As `borrow_rows`, for traits with `hessian_storage = Storage::borrowed`.
  template <typename Matrix>
  void borrow_hessian(Matrix&& hessian) noexcept {
    data_.borrow_hessian(std::forward<Matrix>(hessian));
  }

  // Moves the warm start one stage of a horizon earlier: each variable and row starts in the state
  // of the one that many places after it.
  void shift(int variables, int rows) noexcept {
    if (variables < 0 || rows < 0) {
      data_.changes().refuse(detail::field::warm_start, variables < 0 ? 0 : 1, Fault::negative);
    } else {
      data_.changes().record(detail::field::warm_start, true);
      driver_.shift(data_, std::min(variables, this->variables()), std::min(rows, this->rows()));
    }
  }

  // Does now all the work that depends on H and A alone, which solves would otherwise do as they
  // need it. Call it once they are set, if they will stay; the vectors may come later.
  // Returns what a solve would refuse in the data so far, and the next solve still does.
  PATHWISE_RARE InputError prepare() noexcept {
    if (data_.has_valid_matrices()) {
      driver_.absorb(data_);
      data_.changes().clear(detail::field::hessian | detail::field::rows |
                            detail::field::quadratic_weights);
      // The last result may no longer belong to the factors.
      data_.changes().record(detail::field::warm_start, true);
      driver_.prepare(data_);
    }
    return data_.find_error(detail::field::gradient | detail::field::row_limits);
  }

  // The observer is called with an `Iteration`.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      run(options, observer, result_);
      if constexpr (can_relax) {
        if (options.find_least_violation && result_.status == Status::infeasible) {
          const auto solve_trial = [&](const Options& trial_options, Result& trial) {
            run(trial_options, observer, trial);
          };
          least_violation_.improve(data_, options, solve_trial, result_);
        }
      }
    }
    return result_;
  }

  // Follows the minimizer of the objective plus rho times every violation, from rho = 0 until it
  // stops moving. Bounds are penalized like rows, and a soft row's penalty stops at its weight. The
  // observer is called with a `PathPoint` at the start, at each event and at the end; in between
  // the path is straight. It ends at the solution or, with `infeasible`, at the least violation. A
  // singular H has no such path, and is `invalid_input`.
  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    static_assert(is_penalty, "pathwise: trace_path needs the penalty method");
    static_assert(Traits::has_fallback, "pathwise: trace_path needs has_fallback in the traits");
    static_assert(!has_slacks, "pathwise: trace_path needs traits without quadratic_rows");
    if constexpr (is_penalty && Traits::has_fallback && !has_slacks &&
                  detail::observes_path<Observer, Scalar>()) {
      if (accept(options, result_)) driver_.trace(data_, options, observer, result_);
    }
    return result_;
  }

  // The derivative of the last solution, from the factors that its solve left. Each column of
  // `changes` is a change of g, of both limits of each row, or of both bounds of each variable, and
  // the same column of `dx` receives the change of x. It holds until a constraint joins or leaves.
  //
  // Returns `optimal`; `not_run` unless the last solve was optimal and nothing was set since;
  // `invalid_input` for a wrong shape or a change that is not finite; and `numerical_failure` where
  // x has no derivative, as when the change pushes it along a flat direction.
  template <typename Changes, typename Out>
  Status gradient_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                              Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<Variables>(detail::field::gradient, changes.derived(), dx.derived());
  }
  template <typename Changes, typename Out>
  Status row_limit_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                               Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<Rows>(detail::field::row_limits, changes.derived(), dx.derived());
  }
  template <typename Changes, typename Out>
  Status bound_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                           Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<Variables>(detail::field::bounds, changes.derived(), dx.derived());
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend detail::SetterAccess;
  static constexpr bool has_slacks = Traits::quadratic_rows != 0 && Traits::has_soft_rows;
  using PlainData = detail::QpData<Scalar, Variables, Rows, Traits::hessian_storage,
                                   Traits::row_storage, Traits::has_bounds, Traits::has_soft_rows>;
  using Data = std::conditional_t<
      has_slacks, detail::WithQuadraticWeights<PlainData, Traits::quadratic_rows>, PlainData>;
  using Driver =
      std::conditional_t<has_slacks, detail::QpSlackDriver<Data, Traits>,
                         typename detail::QpDriverFor<Traits::method, Data, Traits>::Type>;

  static constexpr bool is_penalty =
      Traits::method == Method::automatic || Traits::method == Method::penalty;
  static constexpr bool can_relax = Data::has_soft_rows && Traits::has_fallback;

  [[nodiscard]] Data& linear_data() noexcept { return data_; }
  [[nodiscard]] const Data& linear_data() const noexcept { return data_; }

  PATHWISE_RARE void start_over(int variables, int rows) {
    data_.reset(variables, rows);
    driver_.reset(data_);
    detail::mark_not_run(result_);
    detail::size_result(result_, data_.variables(), data_.rows());
    least_violation_.reset(data_);
  }

  template <typename Observer>
  PATHWISE_HOT void run(const Options& options, Observer& observer, Result& result) noexcept {
    if (accept(options, result)) driver_.solve(data_, options, observer, result);
  }

  PATHWISE_INLINE bool accept(const Options& options, Result& result) noexcept {
    if (result.status != Status::optimal) clear_last_failure(result);
    if (option_error(options) || !data_.validate()) return refuse(options, result);
    driver_.absorb(data_);
    data_.changes().clear();
    return true;
  }

  [[nodiscard]] static constexpr InputError option_error(const Options& options) noexcept {
    if (Data::has_rows && !can_relax && options.find_least_violation)
      return {"find_least_violation", Fault::not_supported};
    if constexpr (Traits::method == Method::kantorovich) {
      if (const InputError error = detail::interior::check_kantorovich(options.kantorovich))
        return error;
    }
    return detail::check_options(options);
  }

  PATHWISE_RARE void clear_last_failure(Result& result) noexcept {
    result.error = {};
    result.has_least_violation = false;
    std::fill_n(result.ray.data(), data_.variables(), Scalar(0));
  }

  PATHWISE_RARE bool refuse(const Options& options, Result& result) noexcept {
    result.status = Status::invalid_input;
    result.iterations = 0;
    result.error = option_error(options);
    if (!result.error) result.error = data_.take_error();
    return false;
  }

  template <int Length, typename Changes, typename Out>
  Status sensitivity(detail::Fields field, const Changes& changes, Out& dx) noexcept {
    static_assert(is_penalty, "pathwise: sensitivities need the penalty method");
    if constexpr (is_penalty && detail::takes_matrix<Scalar, Length, dynamic, Changes>() &&
                  detail::takes_matrix<Scalar, Variables, dynamic, Out>()) {
      return differentiate(field, changes, dx);
    } else {
      return Status::invalid_input;
    }
  }

  template <typename Changes, typename Out>
  Status differentiate(detail::Fields field, const Changes& changes, Out& dx) noexcept {
    using namespace detail::field;
    if (!result_.has_solution() || data_.changes().has(any)) return Status::not_run;
    const int length = field == row_limits ? data_.rows() : data_.variables();
    if (changes.rows() != length || dx.rows() != data_.variables() || dx.cols() != changes.cols() ||
        !changes.allFinite())
      return Status::invalid_input;
    for (int c = 0; c < changes.cols(); ++c) {
      const auto gradient_change = [&](int i) { return field == gradient ? changes(i, c) : 0; };
      const auto limit_change = [&](int j) {
        if (data_.is_bound(j)) return field == bounds ? changes(j, c) : 0;
        return field == row_limits ? changes(j - data_.first_row(), c) : 0;
      };
      const Scalar* const column = driver_.sensitivity(data_, gradient_change, limit_change);
      if (column == nullptr) {
        data_.changes().record(warm_start, true);
        return Status::numerical_failure;
      }
      for (int i = 0; i < data_.variables(); ++i) dx(i, c) = column[i];
    }
    return Status::optimal;
  }

  Data data_;
  Driver driver_;
  detail::MemberIf<can_relax, detail::LeastViolation<Data>> least_violation_;
  Result result_;
};

#ifdef PATHWISE_USES_READY_SOLVERS
// These two are compiled in the archive, and cost a program almost nothing to compile.
template <>
class Solver<double, dynamic, dynamic> : public detail::ReadyQp<dynamic> {
  using ReadyQp::ReadyQp;
};
template <>
class Solver<double, dynamic, 0> : public detail::ReadyQp<0> {
  using ReadyQp::ReadyQp;
};
#endif

}  // namespace pathwise::PATHWISE_TARGET::qp

#include "pathwise/detail/restore_macros.hpp"
