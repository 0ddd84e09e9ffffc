// Model-predictive control of a linear model. From the measured state x_0, over stages k < N:
//
//   minimize    the sum of 1/2 |x_k+1 - state_reference_k|^2 weighted by Q (at the end, by P),
//               1/2 |u_k - input_reference_k|^2 weighted by R, and the soft outputs' penalties
//   subject to  x_k+1 = A_k x_k + B_k u_k + disturbance_k
//               limits on the inputs u_k, on their rates u_k - u_k-1, and on the outputs C x_k+1
#pragma once

#include "pathwise/detail/mpc/data.hpp"
#include "pathwise/detail/mpc/ticker.hpp"
#include "pathwise/mpc_types.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::mpc {

// Each size is a number, `up_to(number)` or `dynamic`.
//
// `optimal` means that the plan's inputs are within 1e-6 (1e-3 in float) of the exact ones,
// relative to their size, and that each stage's dynamics and hard limits hold within the tolerance
// of their own terms. A looser tolerance loosens the first in proportion.
template <typename Scalar, int States, int Inputs, int Horizon, int Outputs = 0,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<States, Inputs, Horizon>,
                      detail::AtLeastZero<Outputs>>,
      detail::CopiesMatrices<Traits> {
 public:
  using Options = mpc::Options<Scalar>;
  using Result = mpc::Result<Scalar, States, Inputs, Horizon, Outputs>;
  using Iteration = mpc::Iteration<Scalar>;

  // A capacity starts full. A dynamic solver needs `resize` first.
  Solver()
      : Solver(detail::Extent<States>(), detail::Extent<Inputs>(), detail::Extent<Horizon>(),
               detail::Extent<Outputs>()) {}
  Solver(int states, int inputs, int horizon, int outputs = 0) {
    start_over(states, inputs, horizon, outputs);
  }

  // New sizes clear the data and the plan; the present ones change nothing. Sizes that the solver
  // cannot hold are `invalid_input` of the field "size", with the argument's place as index.
  void resize(int states, int inputs, int horizon, int outputs = 0) {
    if (!data_.has_sizes(states, inputs, horizon, outputs))
      start_over(states, inputs, horizon, outputs);
  }
  [[nodiscard]] int states() const noexcept { return data_.states(); }
  [[nodiscard]] int inputs() const noexcept { return data_.inputs(); }
  [[nodiscard]] int horizon() const noexcept { return data_.horizon(); }
  [[nodiscard]] int outputs() const noexcept { return data_.outputs(); }

  // Setters copy any Eigen expression. A fault is reported by `solve`, under the setter's name.
  // The model, Q and R are required; so is C, if there are outputs.

  // A and B, for all stages or for one.
  template <typename A, typename B>
  void set_model(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) noexcept {
    data_.set_model(a, b);
  }
  template <typename A, typename B>
  void set_model(int stage, const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) noexcept {
    data_.set_model(stage, a, b);
  }

  // The exact discrete model of dx/dt = Ax + Bu, with the input held for `step`.
  template <typename A, typename B>
  void set_continuous_model(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b,
                            Scalar step) noexcept {
    if (data_.set_model(a, b)) data_.models.discretize(Data::Models::all_stages, step);
  }
  template <typename A, typename B>
  void set_continuous_model(int stage, const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b,
                            Scalar step) noexcept {
    if (data_.set_model(stage, a, b)) data_.models.discretize(stage, step);
  }

  // Q, R and P: each a symmetric semidefinite matrix, or a vector's `asDiagonal()`. Unless it is
  // given, P is found as `TerminalWeight` says.
  template <typename Derived>
  void set_state_weight(const Eigen::EigenBase<Derived>& q) noexcept {
    data_.set_weight(detail::mpc_field::state_weight, data_.weights.q, q.derived());
  }
  template <typename Derived>
  void set_input_weight(const Eigen::EigenBase<Derived>& r) noexcept {
    data_.set_weight(detail::mpc_field::input_weight, data_.weights.r, r.derived());
  }
  template <typename Derived>
  void set_terminal_weight(const Eigen::EigenBase<Derived>& p) noexcept {
    data_.set_weight(detail::mpc_field::terminal_weight, data_.terminal_weight, p.derived());
    data_.has_terminal_weight = true;
  }
  void clear_terminal_weight() noexcept {
    data_.changes.record(detail::mpc_field::terminal_weight, true);
    data_.has_terminal_weight = false;
  }

  // P, as the last `prepare` or tick with valid data had it.
  [[nodiscard]] auto terminal_weight() const noexcept { return data_.terminal_weight.eigen(); }

  // Each is one column for all stages, or a column for each. They are zero until they are set.
  template <typename Derived>
  void set_state_reference(const Eigen::MatrixBase<Derived>& reference) noexcept {
    data_.set_trajectory(detail::mpc_field::state_reference, data_.state_reference, reference);
  }
  template <typename Derived>
  void set_input_reference(const Eigen::MatrixBase<Derived>& reference) noexcept {
    data_.set_trajectory(detail::mpc_field::input_reference, data_.input_reference, reference);
  }
  template <typename Derived>
  void set_disturbance(const Eigen::MatrixBase<Derived>& disturbance) noexcept {
    data_.set_trajectory(detail::mpc_field::disturbance, data_.disturbance, disturbance);
  }

  template <typename Derived>
  void set_output_matrix(const Eigen::MatrixBase<Derived>& c) noexcept {
    data_.set_output_matrix(c);
  }

  // Limits are two scalars, two columns for all stages, or have a column for each. There are none
  // until they are set, and one of magnitude `infinite_limit` or more is none.
  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Inputs>(detail::mpc_field::input_limits, data_.input_row(0, 0),
                                      inputs(), lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& lower, const Upper& upper) noexcept {
    static_assert(Traits::has_rate_limits,
                  "pathwise: set_rate_limits needs has_rate_limits = true in the traits");
    data_.template set_limits<Inputs>(detail::mpc_field::rate_limits, data_.rate_row(0, 0),
                                      inputs(), lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) noexcept {
    data_.template set_limits<Outputs>(detail::mpc_field::output_limits, data_.output_row(0, 0),
                                       outputs(), lower, upper);
  }

  // The cost of each unit by which an output is outside its limits, in any of the limits' three
  // forms. Infinite, which is the default, makes a limit hard.
  template <typename Penalties>
  void set_output_penalties(const Penalties& penalties) noexcept {
    static_assert(Traits::has_soft_rows, "pathwise: these traits have has_soft_rows = false");
    data_.set_penalties(penalties);
  }

  // What the next tick's first rate starts from, if that is not the input last returned. Without
  // either, that rate has no limit.
  template <typename Derived>
  void set_previous_input(const Eigen::MatrixBase<Derived>& input) noexcept {
    if constexpr (detail::takes_vector<Scalar, Inputs, Derived>()) {
      ticker_.set_previous_input(data_, input);
    }
  }

  // Does now all the work that depends on the model, the weights and C, which ticks would
  // otherwise do as they need it. Call it once they are set, if they will stay. Returns what the
  // next tick would find wrong with the data.
  InputError prepare() noexcept { return ticker_.prepare(data_); }

  // One tick. The observer is called with each `Iteration` of the QP.
  template <typename Derived, typename Observer = NoObserver>
  const Result& solve(const Eigen::MatrixBase<Derived>& state, const Options& options = {},
                      Observer&& observer = {}) noexcept {
    if constexpr (detail::takes_vector<Scalar, States, Derived>()) {
      ticker_.begin(data_, state, options);
      resume(options, observer);
    }
    return result_;
  }

  // The same tick again, from where it stopped, and with any data that was set since.
  template <typename Observer = NoObserver>
  const Result& resume(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      ticker_.solve(data_, options, observer, result_);
    return result_;
  }

  // Writes the derivative of the last input in the measured state to an inputs x states matrix. It
  // holds until a limit starts or stops binding. Returns `optimal`; `not_run` unless the last tick
  // was optimal and nothing has changed since; and `invalid_input` for a wrong shape.
  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if (!result_.has_solution() || !ticker_.is_current(data_)) return Status::not_run;
    if constexpr (detail::takes_matrix<Scalar, Inputs, States, Out>())
      return ticker_.feedback_gain(data_, gain);
    return Status::invalid_input;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  using Data = detail::MpcData<Scalar, States, Inputs, Horizon, Outputs, Traits>;

  struct QpTraits : Traits, detail::IgnoresObjective {
    static constexpr bool has_bounds = false, has_soft_rows = Data::has_penalties;
  };
  using Qp = qp::Solver<Scalar, Data::variable_kind, Data::row_kind, QpTraits>;

  void start_over(int states, int inputs, int horizon, int outputs) {
    data_.reset(states, inputs, horizon, outputs);
    ticker_.reset(data_, result_);
  }

  Data data_;
  detail::MpcTicker<Data, Qp> ticker_;
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::mpc
