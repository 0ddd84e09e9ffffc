// Model-predictive control of a linear model. From the measured state x_0, over stages k < N:
//
//   minimize    half the sum of the weighted squares of
//                 x_k+1 - state_reference_k    by Q, and at the end by P
//                 u_k - input_reference_k      by R
//                 y_k - output_reference_k     by the output weight
//                 u_k - u_k-1                  by the rate weight
//               plus the soft outputs' penalties
//   subject to  x_k+1 = A_k x_k + B_k u_k + disturbance_k
//               y_k = C_k x_k+1 + D_k u_k + output_disturbance_k
//               limits on the inputs u_k, on their rates u_k - u_k-1, and on the outputs y_k
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <initializer_list>

#include "pathwise/detail/mpc/discretizer.hpp"
#include "pathwise/detail/mpc/driver.hpp"
#include "pathwise/detail/mpc/ready.hpp"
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
      detail::CopiesMatrices<Traits>,
      public Traits::Cones::template MpcSetters<
          Solver<Scalar, States, Inputs, Horizon, Outputs, Traits>> {
  static_assert(Traits::max_moves == automatic || Traits::max_moves > 0,
                "pathwise: max_moves must be positive, or automatic");

 public:
  using Options = mpc::Options<Scalar>;
  using Result = typename Traits::Cones::template MpcResult<
      mpc::Result<Scalar, States, Inputs, Horizon, Outputs>, Scalar, Horizon>;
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
  [[nodiscard]] int outputs() const noexcept { return data_.rows(); }

  // Setters copy, for all stages or for the one that is given first. A fault is reported by
  // `solve`, under the setter's name. The model is required; so is C, if there are outputs; so is
  // Q, unless the outputs have a weight; and so is R, unless the outputs or the rates have one.
  //
  // A matrix is an Eigen expression, a vector's `asDiagonal()`, or a number if it is 1 by 1.

  template <typename A, typename B>
  void set_model(const A& a, const B& b) noexcept {
    data_.set_model(detail::mpc_field::model, all_stages, a, b);
  }
  template <typename A, typename B>
  void set_model(int stage, const A& a, const B& b) noexcept {
    data_.set_model(detail::mpc_field::model, own<A>(stage), a, b);
  }

  // The exact discrete model of dx/dt = Ax + Bu, with the input held for `step`.
  template <typename A, typename B>
  void set_continuous_model(const A& a, const B& b, Scalar step) noexcept {
    discretize(data_.set_model(detail::mpc_field::model, all_stages, a, b), step);
  }
  template <typename A, typename B>
  void set_continuous_model(int stage, const A& a, const B& b, Scalar step) noexcept {
    discretize(data_.set_model(detail::mpc_field::model, own<A>(stage), a, b), step);
  }

  // C, and D, which is otherwise zero.
  template <typename C>
  void set_output_matrix(const C& c) noexcept {
    set_rows(all_stages, c);
  }
  template <typename C, typename D>
  void set_output_matrix(const C& c, const D& d) noexcept {
    set_rows(all_stages, c, d);
  }
  template <typename C, typename D>
  void set_output_matrix(int stage, const C& c, const D& d) noexcept {
    set_rows(own<C>(stage), c, d);
  }

  // Each weight is symmetric and semidefinite. A number is that multiple of the identity.
  template <typename Q>
  void set_state_weight(const Q& weight) noexcept {
    if constexpr (weighs_states<Q>())
      set_weight<States>(detail::mpc_field::state_weight, all_stages, states(),
                         data_.state_cost.weights, data_.state_cost.is_weighted, weight);
  }
  template <typename Q>
  void set_state_weight(int stage, const Q& weight) noexcept {
    if constexpr (weighs_states<Q>())
      set_weight<States>(detail::mpc_field::state_weight, own<Q>(stage), states(),
                         data_.state_cost.weights, data_.state_cost.is_weighted, weight);
  }
  template <typename R>
  void set_input_weight(const R& weight) noexcept {
    set_weight<Inputs>(detail::mpc_field::input_weight, all_stages, inputs(),
                       data_.input_cost.weights, data_.input_cost.is_weighted, weight);
  }
  template <typename R>
  void set_input_weight(int stage, const R& weight) noexcept {
    set_weight<Inputs>(detail::mpc_field::input_weight, own<R>(stage), inputs(),
                       data_.input_cost.weights, data_.input_cost.is_weighted, weight);
  }
  template <typename W>
  void set_output_weight(const W& weight) noexcept {
    set_weight<Outputs>(detail::mpc_field::output_weight, all_stages, outputs(),
                        data_.output_cost.weights, data_.output_cost.is_weighted, weight);
  }
  template <typename W>
  void set_output_weight(int stage, const W& weight) noexcept {
    set_weight<Outputs>(detail::mpc_field::output_weight, own<W>(stage), outputs(),
                        data_.output_cost.weights, data_.output_cost.is_weighted, weight);
  }
  template <typename W>
  void set_rate_weight(const W& weight) noexcept {
    set_weight<Inputs>(detail::mpc_field::rate_weight, all_stages, inputs(), data_.rate_weights,
                       data_.has_rate_weight, weight);
  }
  template <typename W>
  void set_rate_weight(int stage, const W& weight) noexcept {
    set_weight<Inputs>(detail::mpc_field::rate_weight, own<W>(stage), inputs(), data_.rate_weights,
                       data_.has_rate_weight, weight);
  }

  // P. Unless it is given, it is found as `TerminalWeight` says.
  template <typename P>
  void set_terminal_weight(const P& weight) noexcept {
    if constexpr (weighs_states<P>()) {
      detail::stagewise::set_weight<Scalar, States>(
          data_.changes, detail::mpc_field::terminal_weight, all_stages, 1, states(),
          weight, [&]() -> auto& { return data_.terminal; });
      data_.has_terminal_weight = true;
    }
  }
  void clear_terminal_weight() noexcept {
    data_.changes.record(detail::mpc_field::terminal_weight, true);
    data_.has_terminal_weight = false;
  }

  // P, as the last `prepare` or tick with valid data had it.
  [[nodiscard]] auto terminal_weight() const noexcept {
    if constexpr (Traits::has_state_weight) {
      return data_.terminal.matrix.eigen();
    } else {
      return detail::EigenMatrix<Scalar, States, States>::Zero(states(), states());
    }
  }

  // Each of these, and each limit and penalty, is a number for all entries, a column for all
  // stages, or a column for each. These are zero until they are set.
  template <typename Values>
  void set_state_reference(const Values& reference) noexcept {
    if constexpr (weighs_states<Values>())
      set_columns(detail::mpc_field::state_reference, data_.state_cost.reference, reference);
  }
  template <typename Values>
  void set_input_reference(const Values& reference) noexcept {
    set_columns(detail::mpc_field::input_reference, data_.input_cost.reference, reference);
  }
  template <typename Values>
  void set_output_reference(const Values& reference) noexcept {
    set_columns(detail::mpc_field::output_reference, data_.output_cost.reference, reference);
  }
  template <typename Values>
  void set_disturbance(const Values& disturbance) noexcept {
    set_columns(detail::mpc_field::disturbance, data_.drift, disturbance);
  }
  template <typename Values>
  void set_output_disturbance(const Values& disturbance) noexcept {
    set_columns(detail::mpc_field::output_disturbance, data_.row_offsets, disturbance);
  }

  // There are none until they are set, and one of magnitude `infinite_limit` or more is none.
  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    set_pair<Inputs>(detail::mpc_field::input_limits, data_.input_limits(), lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& lower, const Upper& upper) noexcept {
    if constexpr (detail::takes_rate_limits<Traits::has_rate_limits, Lower>())
      set_pair<Inputs>(detail::mpc_field::rate_limits, data_.rate_limits(), lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) noexcept {
    set_pair<Outputs>(detail::mpc_field::output_limits, data_.output_limits(), lower, upper);
  }

  // An output that is v outside its limits costs linear * v + quadratic * v^2 / 2. An infinite
  // linear penalty, which is the default, makes a limit hard.
  template <typename Linear, typename Quadratic = Scalar>
  void set_output_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    static_assert(Traits::has_soft_rows, "pathwise: these traits have has_soft_rows = false");
    set_pair<Outputs>(detail::mpc_field::output_penalties, data_.output_penalties(), linear,
                      quadratic);
  }

  // The input changes only at the first `moves` stages, or at the start of each block of stages,
  // and is held from the last of them to the end. The lengths are a list, or any container of
  // integers.
  void set_control_horizon(int moves) noexcept {
    if (data_.set_move_blocks("control_horizon", moves, [](int /*move*/) { return 1; }))
      driver_.reset_solver(data_);
  }
  template <typename Lengths = std::initializer_list<int>>
  void set_move_blocks(const Lengths& lengths) noexcept {
    const auto length = [&](int move) { return static_cast<int>(*(std::begin(lengths) + move)); };
    if (data_.set_move_blocks("move_blocks", static_cast<int>(std::size(lengths)), length))
      driver_.reset_solver(data_);
  }

  // What the next tick's first rate starts from, if that is not the input last returned. Without
  // either, that rate has no limit, and its weight measures it from the input reference.
  template <typename Input>
  void set_previous_input(const Input& input) noexcept {
    if constexpr (takes_vector<Inputs, Input>())
      driver_.set_previous_input(data_, detail::stagewise::as_expression<Scalar>(input));
  }

  // Does now all the work that depends on the model, the weights, C and D, which ticks would
  // otherwise do as they need it. Call it once they are set, if they will stay. Returns what the
  // next tick would find wrong with the data.
  InputError prepare() noexcept { return driver_.prepare(data_); }

  // One tick. The observer is called with each `Iteration`.
  template <typename State, typename Observer = NoObserver>
  const Result& solve(const State& state, const Options& options = {},
                      Observer&& observer = {}) noexcept {
    if constexpr (takes_vector<States, State>()) {
      driver_.begin_tick(data_, detail::stagewise::as_expression<Scalar>(state), options);
      resume(options, observer);
    }
    return result_;
  }

  // The same tick again, from where it stopped, and with any data that was set since.
  template <typename Observer = NoObserver>
  const Result& resume(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(data_, options, observer, result_);
    return result_;
  }

  // Writes the derivative of the last input in the measured state to an inputs x states matrix. It
  // holds until a limit starts or stops binding. Returns `optimal`; `not_run` unless the last tick
  // was optimal and nothing has changed since; and `invalid_input` for a wrong shape.
  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if (!result_.has_solution() || !driver_.is_current(data_)) return Status::not_run;
    if constexpr (detail::takes_matrix<Scalar, Inputs, States, Out>())
      return detail::stagewise::find_feedback_gain(data_, driver_.solver, gain);
    return Status::invalid_input;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend struct detail::ConeAccess;
  friend struct detail::MpcInspector;

  using Data = detail::MpcData<Scalar, States, Inputs, Horizon, Outputs, Traits>;
  using Qp = qp::Solver<Scalar, Inputs, detail::sum_kind(Outputs, Traits::Cones::cuts),
                        detail::control::NearestInputTraits<Inputs>>;
  using Stage = detail::stagewise::Stage;
  static constexpr Stage all_stages = detail::stagewise::all_stages;

  template <typename>
  static Stage own(int stage) noexcept {
    static_assert(Traits::has_stage_models, "pathwise: these traits have has_stage_models = false");
    return stage;
  }

  template <typename>
  static constexpr bool weighs_states() noexcept {
    static_assert(Traits::has_state_weight, "pathwise: these traits have has_state_weight = false");
    return Traits::has_state_weight;
  }

  template <int Kind, typename Argument>
  static constexpr bool takes_vector() noexcept {
    return detail::takes_vector<Scalar, Kind, detail::stagewise::Expression<Scalar, Argument>>();
  }

  void discretize(typename Data::Model* model, Scalar step) noexcept {
    auto& scratch = driver_.solver.workspace;
    if (model != nullptr)
      detail::control::discretize(*model, step, scratch.riccati.product,
                                  scratch.sweeps.work.costate);
  }

  template <typename... Matrices>
  void set_rows(Stage stage, const Matrices&... matrices) noexcept {
    data_.set_rows(
        detail::mpc_field::output_matrix,
        stage, [&]() -> auto& { return data_.row_blocks.claim(stage); }, matrices...);
    if constexpr (sizeof...(Matrices) == 2) driver_.expect_rows_of_inputs();
  }

  template <int Kind, typename Weights, typename Argument>
  void set_weight(detail::Fields field, Stage stage, int size, Weights& weights, bool& is_set,
                  const Argument& argument) noexcept {
    detail::stagewise::set_weight<Scalar, Kind>(
        data_.changes, field, stage, horizon(), size, argument, [&]() -> auto& {
          is_set = true;
          return weights.claim(stage);
        });
    weights.keep(detail::mpc_field::name(field));
  }

  template <typename Matrix, typename Argument>
  void set_columns(detail::Fields field, Matrix& out, const Argument& argument) noexcept {
    detail::stagewise::set_columns(data_.changes, field, all_stages, out, argument);
  }

  template <int Kind, typename First, typename Second>
  void set_pair(detail::Fields field, typename Data::Destination to, const First& first,
                const Second& second) noexcept {
    detail::stagewise::set_pair<Kind, Horizon>(data_.changes, field, all_stages, to, first, second);
  }

  void start_over(int states, int inputs, int horizon, int outputs) {
    data_.reset(states, inputs, horizon, outputs);
    driver_.reset(data_);
    detail::control::size_result(data_, result_);
    if constexpr (Data::has_cones) driver_.solver.size_result(data_, result_);
  }

  Data data_;
  detail::MpcDriver<Data, Qp> driver_;
  Result result_;
};

#ifdef PATHWISE_USES_READY_SOLVERS
// These two are compiled in the archive, and cost a program almost nothing to compile.
template <>
class Solver<double, dynamic, dynamic, dynamic, dynamic> : public detail::ReadyMpc<dynamic> {
  using ReadyMpc::ReadyMpc;
};
template <>
class Solver<double, dynamic, dynamic, dynamic, 0> : public detail::ReadyMpc<0> {
  using ReadyMpc::ReadyMpc;
};
#endif

}  // namespace pathwise::PATHWISE_TARGET::mpc

#include "pathwise/detail/restore_macros.hpp"
