// Linear-quadratic optimal control, in time and memory that are linear in the horizon N:
//
//   minimize    the sum over k < N of  1/2 x_k'Q_k x_k + u_k'S_k x_k + 1/2 u_k'R_k u_k + q_k'x_k +
//   r_k'u_k,
//               plus 1/2 x_N'P x_N + q_N'x_N, plus the penalties of the soft limits
//   subject to  x_k+1 = A_k x_k + B_k u_k + c_k
//               limits on u_k, on x_k, and on the rows C_k x_k + D_k u_k and C_N x_N
//
// x_0 is given, or free at an arrival cost. Equal limits make an equality. A soft limit that is
// violated by v costs linear * v + quadratic * v^2 / 2.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/ocp/data.hpp"
#include "pathwise/detail/ocp/publish.hpp"
#include "pathwise/ocp_types.hpp"

namespace pathwise::PATHWISE_TARGET::ocp {

// Each size is a number, `up_to(number)` or `dynamic`.
//
// `optimal` means that the inputs and a free first state are within 1e-6 (1e-3 in float) of the
// exact ones, relative to their size, and that each stage's model and hard limits hold within the
// tolerance of their own terms. A looser tolerance loosens the first in proportion.
template <typename Scalar, int States, int Inputs, int Horizon, int Rows = 0,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<States, Inputs, Horizon>,
                      detail::AtLeastZero<Rows>>,
      public Traits::Cones::template OcpSetters<
          Solver<Scalar, States, Inputs, Horizon, Rows, Traits>> {
  static_assert(Traits::method == Method::automatic || Traits::method == Method::penalty ||
                    Traits::method == Method::safe_fast,
                "pathwise: this solver takes only Method::penalty and Method::safe_fast");

 public:
  using Options = ocp::Options<Scalar>;
  using Result =
      typename Traits::Cones::template OcpResult<ocp::Result<Scalar, States, Inputs, Horizon, Rows>,
                                                 Scalar, States, Inputs, Horizon>;
  using Iteration = ocp::Iteration<Scalar>;

  // A capacity starts full. A dynamic solver needs `resize` first.
  Solver()
      : Solver(detail::Extent<States>(), detail::Extent<Inputs>(), detail::Extent<Horizon>(),
               detail::Extent<Rows>()) {}
  Solver(int states, int inputs, int horizon, int rows = 0) {
    start_over(states, inputs, horizon, rows);
  }

  // New sizes clear the data and the warm start; the present ones change nothing. Sizes that the
  // solver cannot hold are `invalid_input` of the field "size", with the argument's place as index.
  void resize(int states, int inputs, int horizon, int rows = 0) {
    if (!data_.has_sizes(states, inputs, horizon, rows)) start_over(states, inputs, horizon, rows);
  }
  [[nodiscard]] int states() const noexcept { return data_.states(); }
  [[nodiscard]] int inputs() const noexcept { return data_.inputs(); }
  [[nodiscard]] int horizon() const noexcept { return data_.horizon(); }
  [[nodiscard]] int rows() const noexcept { return data_.rows(); }

  // Setters copy, for all stages or for the one that is given first. A fault is reported by
  // `solve`, under the setter's name. The model, the first state and any rows are required; other
  // matrices and vectors start at zero, and limits at none.
  //
  // A matrix is an Eigen expression, a vector's `asDiagonal()`, or a number if it is 1 by 1. For Q,
  // R and P a number is that multiple of the identity.

  template <typename A, typename B>
  void set_model(const A& a, const B& b) noexcept {
    data_.set_model(detail::ocp_field::model, all_stages, a, b);
  }
  template <typename A, typename B>
  void set_model(int stage, const A& a, const B& b) noexcept {
    data_.set_model(detail::ocp_field::model, own<A>(stage), a, b);
  }

  // Q, R and S. Each stage's [Q S'; S R] should be semidefinite, and R + B'PB must be definite.
  template <typename Q>
  void set_state_weight(const Q& q) noexcept {
    set_weight<States>(detail::ocp_field::state_weight, all_stages, states(), data_.state_weights,
                       q);
  }
  template <typename Q>
  void set_state_weight(int stage, const Q& q) noexcept {
    set_weight<States>(detail::ocp_field::state_weight, own_weight<Q>(stage), states(),
                       data_.state_weights, q);
  }
  template <typename R>
  void set_input_weight(const R& r) noexcept {
    set_weight<Inputs>(detail::ocp_field::input_weight, all_stages, inputs(), data_.input_weights,
                       r);
  }
  template <typename R>
  void set_input_weight(int stage, const R& r) noexcept {
    set_weight<Inputs>(detail::ocp_field::input_weight, own_weight<R>(stage), inputs(),
                       data_.input_weights, r);
  }
  template <typename S>
  void set_cross_weight(const S& s) noexcept {
    data_.set_cross_weight(all_stages, s);
  }
  template <typename S>
  void set_cross_weight(int stage, const S& s) noexcept {
    data_.set_cross_weight(own_weight<S>(stage), s);
  }

  // P. Until it is set, it is the last stage's Q.
  template <typename P>
  void set_terminal_weight(const P& p) noexcept {
    detail::stagewise::set_weight<Scalar, States>(
        data_.changes, detail::ocp_field::terminal_weight, all_stages, 1, states(),
        p, [&]() -> auto& { return data_.terminal; });
    data_.has_terminal_weight = true;
  }
  void clear_terminal_weight() noexcept {
    data_.changes.record(detail::ocp_field::terminal_weight, true);
    data_.has_terminal_weight = false;
  }

  // C and D of the stages before N, and C_N.
  template <typename C, typename D>
  void set_rows(const C& c, const D& d) noexcept {
    set_stage_rows(all_stages, c, d);
  }
  template <typename C, typename D>
  void set_rows(int stage, const C& c, const D& d) noexcept {
    set_stage_rows(own<C>(stage), c, d);
  }
  template <typename C>
  void set_terminal_rows(const C& c) noexcept {
    data_.set_rows(
        detail::ocp_field::terminal_rows,
        all_stages, [&]() -> auto& { return data_.terminal_rows; }, c);
  }

  // A vector is a number for all its entries, a column, or without a stage a column for each. Those
  // of the states and the rows' penalties have the N + 1 stages up to N.

  // c, q and r.
  template <typename C>
  void set_disturbance(const C& c) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::disturbance, all_stages,
                                   data_.drift, c);
  }
  template <typename C>
  void set_disturbance(int stage, const C& c) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::disturbance, stage,
                                   data_.drift, c);
  }
  template <typename Q>
  void set_state_gradient(const Q& q) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::state_gradient, all_stages,
                                   data_.state_gradients, q);
  }
  template <typename Q>
  void set_state_gradient(int stage, const Q& q) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::state_gradient, stage,
                                   data_.state_gradients, q);
  }
  template <typename R>
  void set_input_gradient(const R& r) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::input_gradient, all_stages,
                                   data_.input_gradients, r);
  }
  template <typename R>
  void set_input_gradient(int stage, const R& r) noexcept {
    detail::stagewise::set_columns(data_.changes, detail::ocp_field::input_gradient, stage,
                                   data_.input_gradients, r);
  }

  // A limit of magnitude `infinite_limit` or more is none. The limits of x_0 hold only if it is
  // free. The limits of the terminal rows are set only by naming stage N.
  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Inputs>(detail::ocp_field::input_limits, Section::inputs, all_stages,
                                      lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_input_limits(int stage, const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Inputs>(detail::ocp_field::input_limits, Section::inputs, stage,
                                      lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_state_limits(const Lower& lower, const Upper& upper) noexcept {
    static_assert(Traits::has_state_limits, "pathwise: these traits have has_state_limits = false");
    data_.template set_limits<States>(detail::ocp_field::state_limits, Section::states, all_stages,
                                      lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_state_limits(int stage, const Lower& lower, const Upper& upper) noexcept {
    static_assert(Traits::has_state_limits, "pathwise: these traits have has_state_limits = false");
    data_.template set_limits<States>(detail::ocp_field::state_limits, Section::states, stage,
                                      lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_row_limits(const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Rows>(detail::ocp_field::row_limits, Section::rows, all_stages, lower,
                                    upper);
  }
  template <typename Lower, typename Upper>
  void set_row_limits(int stage, const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Rows>(detail::ocp_field::row_limits, Section::rows, stage, lower,
                                    upper);
  }

  // An infinite linear penalty, which is the default, makes a limit hard. A call for one stage
  // needs both penalties.
  template <typename Linear, typename Quadratic = Scalar>
  void set_input_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    data_.template set_penalties<Inputs>(Section::inputs, all_stages, linear, quadratic);
  }
  template <typename Linear, typename Quadratic>
  void set_input_penalties(int stage, const Linear& linear, const Quadratic& quadratic) noexcept {
    data_.template set_penalties<Inputs>(Section::inputs, stage, linear, quadratic);
  }
  template <typename Linear, typename Quadratic = Scalar>
  void set_state_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    static_assert(Traits::has_state_limits, "pathwise: these traits have has_state_limits = false");
    data_.template set_penalties<States>(Section::states, all_stages, linear, quadratic);
  }
  template <typename Linear, typename Quadratic>
  void set_state_penalties(int stage, const Linear& linear, const Quadratic& quadratic) noexcept {
    static_assert(Traits::has_state_limits, "pathwise: these traits have has_state_limits = false");
    data_.template set_penalties<States>(Section::states, stage, linear, quadratic);
  }
  template <typename Linear, typename Quadratic = Scalar>
  void set_row_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    data_.template set_penalties<Rows>(Section::rows, all_stages, linear, quadratic);
  }
  template <typename Linear, typename Quadratic>
  void set_row_penalties(int stage, const Linear& linear, const Quadratic& quadratic) noexcept {
    data_.template set_penalties<Rows>(Section::rows, stage, linear, quadratic);
  }

  // The later of these two calls holds. The second frees x_0, and adds half its squared distance
  // from the mean, by a semidefinite weight, to the cost.
  template <typename X>
  void set_first_state(const X& state) noexcept {
    data_.set_first_state(detail::ocp_field::first_state, state);
  }
  template <typename Weight, typename Mean>
  void set_arrival_cost(const Weight& weight, const Mean& mean) noexcept {
    detail::stagewise::set_weight<Scalar, States>(
        data_.changes, detail::ocp_field::arrival_cost, all_stages, 1, states(),
        weight, [&]() -> auto& { return data_.arrival; });
    data_.set_first_state(detail::ocp_field::arrival_cost, mean);
  }

  // Does now all the work that does not depend on a given first state, for a solve with these
  // options. Returns what that solve would refuse in the data so far.
  InputError prepare(const Options& options = {}) noexcept {
    is_current_ = false;
    if (absorb(detail::ocp_field::first_state)) return error_;
    if (options.start == Start::cold) driver_.forget(data_);
    driver_.prepare(data_, options.shift, /*will_last=*/false);
    return {};
  }

  // The observer is called with each `Iteration`. After a limit, solving again resumes.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      result_.iterations = 0;
      result_.x_error = detail::infinity<Scalar>;
      error_ = detail::check_options(options);
      const detail::Verdict refusal = error_ ? Status::invalid_input : absorb(0);
      data_.changes.forget_refusal();
      if constexpr (Data::has_cones) data_.cones.forget_refusal();
      result_.error = error_;
      result_.status = refusal ? *refusal : run(options, observer);
      is_current_ = true;
    }
    return result_;
  }

  // Derivatives of the last solution in a given first state. They hold until a limit starts or
  // stops binding. The first writes that of u_0 to an inputs x states matrix, and the second writes
  // the change of all inputs, inputs x horizon, that goes with a change of the state.
  //
  // Both return `optimal`; `not_run` unless the last solve was optimal, from a given state, and
  // nothing was set since; and `invalid_input` for a wrong shape or a change that is not finite.
  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if (!has_derivatives()) return Status::not_run;
    if constexpr (detail::takes_matrix<Scalar, Inputs, States, Out>())
      return detail::stagewise::find_feedback_gain(data_, driver_, gain);
    return Status::invalid_input;
  }
  template <typename Change, typename Out>
  Status first_state_sensitivity(const Eigen::MatrixBase<Change>& change,
                                 Eigen::MatrixBase<Out>& input_changes) noexcept {
    if (!has_derivatives()) return Status::not_run;
    if constexpr (detail::takes_vector<Scalar, States, Change>() &&
                  detail::takes_matrix<Scalar, Inputs, Horizon, Out>()) {
      if (!detail::has_length(change, states()) || !change.allFinite() ||
          !detail::has_shape(input_changes, inputs(), horizon()))
        return Status::invalid_input;
      auto& sweeps = driver_.workspace.sweeps;
      sweeps.start_from_zero();
      detail::dense::assign(sweeps.plan.state(0), change);
      driver_.differentiate(data_);
      input_changes = sweeps.plan.inputs.eigen().rightCols(horizon());
    }
    return Status::optimal;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend struct detail::ConeAccess;

  using Data = detail::OcpData<Scalar, States, Inputs, Horizon, Rows, Traits>;
  using Section = detail::stagewise::Section;
  using Stage = detail::stagewise::Stage;
  static constexpr Stage all_stages = detail::stagewise::all_stages;

  template <typename>
  static Stage own(int stage) noexcept {
    static_assert(Traits::has_stage_models, "pathwise: these traits have has_stage_models = false");
    return stage;
  }
  template <typename Weight>
  static Stage own_weight(int stage) noexcept {
    static_assert(Traits::has_stage_weights,
                  "pathwise: these traits have has_stage_weights = false");
    return own<Weight>(stage);
  }

  template <int Kind, typename Weights, typename Argument>
  void set_weight(detail::Fields field, Stage stage, int size, Weights& weights,
                  const Argument& argument) noexcept {
    detail::stagewise::set_weight<Scalar, Kind>(
        data_.changes, field, stage, horizon(), size,
        argument, [&]() -> auto& { return weights.claim(stage); });
  }

  template <typename C, typename D>
  void set_stage_rows(Stage stage, const C& c, const D& d) noexcept {
    data_.set_rows(
        detail::ocp_field::rows, stage, [&]() -> auto& { return data_.row_blocks.claim(stage); }, c,
        d);
  }

  void start_over(int states, int inputs, int horizon, int rows) {
    data_.reset(states, inputs, horizon, rows);
    driver_.reset(data_);
    detail::mark_not_run(result_);
    const int stages = data_.horizon();
    for (auto* matrix : {&result_.inputs, &result_.input_multipliers})
      matrix->setZero(data_.inputs(), stages);
    for (auto* matrix : {&result_.states, &result_.state_multipliers})
      matrix->setZero(data_.states(), stages + 1);
    result_.costates.setZero(data_.states(), stages);
    result_.row_multipliers.setZero(data_.rows(), stages + 1);
    if constexpr (Data::has_cones) driver_.size_result(data_, result_);
  }

  [[nodiscard]] bool has_derivatives() const noexcept {
    return result_.has_solution() && is_current_ && !data_.needs_check() &&
           !data_.is_first_state_free;
  }

  // Checks what changed and redoes what depends on it. After a refusal the changes stay.
  [[nodiscard]] detail::Verdict absorb(detail::Fields may_wait) noexcept {
    using detail::stagewise::Factorization;
    error_ = {};
    if (!data_.needs_check()) return detail::go_on;
    error_ = data_.find_error(may_wait);
    if (error_) return Status::invalid_input;
    const Factorization outcome = driver_.absorb(data_, data_.changed());
    if (outcome == Factorization::indefinite) return Status::not_convex;
    if (outcome != Factorization::done) {
      error_ = detail::stagewise::error_of(outcome);
      return Status::invalid_input;
    }
    data_.changes.clear(static_cast<detail::Fields>(~may_wait));
    return detail::go_on;
  }

  template <typename Observer>
  [[nodiscard]] Status run(const Options& options, Observer& observer) noexcept {
    if (options.start == Start::cold) driver_.forget(data_);
    detail::Budget budget(options.iteration_limit,
                          detail::automatic_qp_iterations(data_.limit_count()), options.deadline);
    const Status status = driver_.solve(data_, options.tolerance, options.shift, budget, observer);
    if (!detail::is_limit(status)) driver_.end_tick();
    result_.iterations = budget.used();
    detail::stagewise::publish(data_, driver_, status, options.tolerance, result_);
    return status;
  }

  Data data_;
  detail::stagewise::DriverFor<Data> driver_;
  InputError error_;  // Of the last check.
  Result result_;
  bool is_current_ = false;  // Whether the factors are still those of the result.
};

}  // namespace pathwise::PATHWISE_TARGET::ocp

#include "pathwise/detail/restore_macros.hpp"
