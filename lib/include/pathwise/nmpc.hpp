// Model-predictive control of a nonlinear model. From the measured state x_0, over stages k < N:
//
//   minimize    the sum of half the weighted squares of x_k+1, u_k and y_k, each less its
//               reference, and of the rate u_k - u_k-1, plus the soft outputs' penalties
//   subject to  x_k+1 = the model's next state from x_k, with u_k held
//               limits on the inputs, on their rates, and on the outputs y_k = output(x_k+1, u_k)
//
// The model is a class with these const members, for any scalar T:
//
//   Eigen::Vector<T, States> operator()(const Eigen::Vector<T, States>& x,
//                                       const Eigen::Vector<T, Inputs>& u)
//   Eigen::Vector<T, Outputs> output(x, u)    Without it, outputs are those of `set_output_matrix`.
//
// Each has a third argument if the traits have parameters. One that has a `jacobian(x, u)` or an
// `output_jacobian(x, u)` beside it, which returns [d/dx d/du], need not be a template.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/mpc/saturation.hpp"
#include "pathwise/detail/nmpc/controller.hpp"
#include "pathwise/nmpc_types.hpp"
#include "pathwise/ocp.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::nmpc {

// The horizon is a number, `up_to(number)` or `dynamic`. The other sizes are the model's.
template <typename Scalar, typename Model, int States, int Inputs, int Horizon, int Outputs = 0,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<States, Inputs, Horizon>,
                      detail::AtLeastZero<Outputs>> {
  static_assert(States >= 0 && Inputs >= 0 && Outputs >= 0 && Traits::parameters >= 0,
                "pathwise: the sizes of a nonlinear model must be plain numbers");

 public:
  using Options = nmpc::Options<Scalar>;
  using Result = nmpc::Result<Scalar, States, Inputs, Horizon, Outputs>;
  using Iteration = nmpc::Iteration<Scalar>;

  // A capacity starts full. A dynamic solver needs `resize` first.
  Solver() : Solver(Model{}) {}
  explicit Solver(const Model& model, int horizon = detail::Extent<Horizon>())
      : controller_(model) {
    controller_.reset(horizon);
    if constexpr (Outputs > 0 && Data::Dynamics::Bound::has_output) expect_input_rows();
  }

  // A new horizon clears the plan and all data but the model; the present one changes nothing. One
  // that the solver cannot hold is `invalid_input` of the field "size".
  void resize(int horizon) {
    if (data().size_error || horizon != this->horizon()) controller_.reset(horizon);
  }
  [[nodiscard]] static constexpr int states() noexcept { return States; }
  [[nodiscard]] static constexpr int inputs() noexcept { return Inputs; }
  [[nodiscard]] static constexpr int outputs() noexcept { return Outputs; }
  [[nodiscard]] int horizon() const noexcept { return controller_.problem.data.horizon; }

  // Setters copy. A fault is reported by `solve`, under the setter's name. The step, the parameters
  // and the output matrix are required where they exist. So is the state weight, unless there is an
  // output weight, and the input weight, unless there is that or a rate weight.

  void set_model(const Model& model) noexcept {
    data().changes.record(detail::shooting::control_field::model, true);
    data().plant.model = model;
  }
  [[nodiscard]] const Model& model() const noexcept { return controller_.problem.data.plant.model; }

  // The length of a stage, which the integrator covers in that many equal steps.
  void set_step(Scalar step, int substeps = 1) noexcept {
    data().changes.record(detail::shooting::control_field::step, true);
    data().plant.set_step(step, substeps);
  }

  // y_k = C x_k+1 + D u_k, for a model that has no `output`.
  template <typename C, typename... D>
  void set_output_matrix(const C& c, const D&... d) noexcept {
    data().plant.set_output_matrix(data().changes, detail::shooting::control_field::output_matrix,
                                   c, d...);
    if constexpr (sizeof...(D) > 0) expect_input_rows();
  }

  // A weight is a symmetric semidefinite matrix, a vector's `asDiagonal()`, or a number for that
  // multiple of the identity. It is for all stages, or for the one that is given first.
  template <typename Weight>
  void set_state_weight(const Weight& weight) noexcept {
    set_weight(detail::shooting::control_field::state_weight, data().state_weight, all_stages,
               weight);
  }
  template <typename Weight>
  void set_state_weight(int stage, const Weight& weight) noexcept {
    set_weight(detail::shooting::control_field::state_weight, data().state_weight,
               own<Weight>(stage), weight);
  }
  template <typename Weight>
  void set_input_weight(const Weight& weight) noexcept {
    set_weight(detail::shooting::control_field::input_weight, data().input_weight, all_stages,
               weight);
  }
  template <typename Weight>
  void set_input_weight(int stage, const Weight& weight) noexcept {
    set_weight(detail::shooting::control_field::input_weight, data().input_weight,
               own<Weight>(stage), weight);
  }
  template <typename Weight>
  void set_output_weight(const Weight& weight) noexcept {
    require_stage_weights<Weight>();
    set_weight(detail::shooting::control_field::output_weight, data().output_weight, all_stages,
               weight);
  }
  template <typename Weight>
  void set_output_weight(int stage, const Weight& weight) noexcept {
    set_weight(detail::shooting::control_field::output_weight, data().output_weight,
               own<Weight>(stage), weight);
  }
  template <typename Weight>
  void set_rate_weight(const Weight& weight) noexcept {
    require_rate_weight<Weight>();
    set_weight(detail::shooting::control_field::rate_weight, data().rate_weight, all_stages,
               weight);
  }
  template <typename Weight>
  void set_rate_weight(int stage, const Weight& weight) noexcept {
    require_rate_weight<Weight>();
    set_weight(detail::shooting::control_field::rate_weight, data().rate_weight, own<Weight>(stage),
               weight);
  }

  // That of the last state, in place of the last stage's state weight.
  template <typename Weight>
  void set_terminal_weight(const Weight& weight) noexcept {
    detail::shooting::set_square(data().changes, detail::shooting::control_field::terminal_weight,
                                 data().terminal_weight, weight);
    data().has_terminal_weight = true;
  }
  void clear_terminal_weight() noexcept {
    data().changes.record(detail::shooting::control_field::terminal_weight, true);
    data().has_terminal_weight = false;
  }

  // From here on, an argument is a number for all entries, a column for all stages, or a column for
  // each. References are zero until they are set.
  template <typename Columns>
  void set_state_reference(const Columns& reference) noexcept {
    data().set_columns(detail::shooting::control_field::state_reference, data().state_reference,
                       reference);
  }
  template <typename Columns>
  void set_input_reference(const Columns& reference) noexcept {
    data().set_columns(detail::shooting::control_field::input_reference, data().input_reference,
                       reference);
  }
  template <typename Columns>
  void set_output_reference(const Columns& reference) noexcept {
    data().set_columns(detail::shooting::control_field::output_reference, data().output_reference,
                       reference);
  }

  template <typename Columns>
  void set_parameters(const Columns& parameters) noexcept {
    data().set_columns(detail::shooting::control_field::parameters, data().parameters, parameters);
  }
  template <typename Column>
  void set_parameters(int stage, const Column& parameters) noexcept {
    data().set_columns(detail::shooting::control_field::parameters, data().parameters, parameters,
                       stage);
  }

  // There are no limits until they are set, and one of magnitude `infinite_limit` or more is none.
  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    data().input_limits.set(data().changes, detail::shooting::control_field::input_limits, lower,
                            upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& lower, const Upper& upper) noexcept {
    static_assert(Traits::has_rate_limits,
                  "pathwise: set_rate_limits needs has_rate_limits = true in the traits");
    data().rate_limits.set(data().changes, detail::shooting::control_field::rate_limits, lower,
                           upper);
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) noexcept {
    data().output_limits.set(data().changes, detail::shooting::control_field::output_limits, lower,
                             upper);
  }

  // An output that is v outside its limits costs linear * v + quadratic * v^2 / 2. An infinite
  // linear penalty, which is the default, makes a limit hard.
  template <typename Linear, typename Quadratic = Scalar>
  void set_output_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    static_assert(Traits::has_soft_rows, "pathwise: these traits have has_soft_rows = false");
    data().penalties.set(data().changes, detail::shooting::control_field::output_penalties, linear,
                         quadratic);
  }

  // Where the next tick linearizes, in place of the last plan. The states have N + 1 stages.
  template <typename X, typename U>
  void set_guess(const X& states, const U& inputs) noexcept {
    using detail::stagewise::takes_columns;
    if constexpr (takes_columns<Scalar, States, detail::sum_kind(Horizon, 1), X>() &&
                  takes_columns<Scalar, Inputs, Horizon, U>())
      controller_.set_guess(states, inputs);
  }

  // What the next tick's first rate starts from, if that is not the input last returned. Without
  // either, that rate has no limit, and its weight measures it from the input reference.
  template <typename Column>
  void set_previous_input(const Column& input) noexcept {
    if constexpr (takes<Inputs, Column>())
      controller_.set_previous_input(detail::stagewise::as_expression<Scalar>(input));
  }

  // One tick: `prepare`, `feedback` and `measure`. The observer is called with each `Iteration`.
  template <typename Column, typename Observer = NoObserver>
  const Result& solve(const Column& state, const Options& options = {},
                      Observer&& observer = {}) noexcept {
    return tick(state, options, true, observer);
  }

  // Does all of the next tick that does not need its state: it shifts the plan, linearizes and
  // factorizes. Returns what the tick would find wrong with the data or the model. Data that is set
  // afterwards is still used, at the cost of doing this again.
  InputError prepare(const Options& options = {}) noexcept { return controller_.prepare(options); }

  // The rest of the tick, up to its input. If it solves its QP it does not call the model, and
  // leaves the objective, the residuals and the outputs to `measure`.
  template <typename Column, typename Observer = NoObserver>
  const Result& feedback(const Column& state, const Options& options = {},
                         Observer&& observer = {}) noexcept {
    return tick(state, options, false, observer);
  }
  const Result& measure() noexcept {
    controller_.measure();
    return result();
  }

  // The same tick again, from where it stopped, and with any data that was set since.
  template <typename Observer = NoObserver>
  const Result& resume(const Options& options = {}, Observer&& observer = {}) noexcept {
    run(options, true, observer);
    return result();
  }

  // Writes the derivative of the last QP's input in the measured state to an inputs x states
  // matrix. Returns `optimal`; `not_run` unless the last tick has a solution and the next is not
  // yet prepared; and `invalid_input` for a wrong shape.
  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Inputs, States, Out>())
      return controller_.feedback_gain(gain);
    return Status::invalid_input;
  }

  [[nodiscard]] const Result& result() const noexcept { return controller_.result; }

 private:
  using Data =
      detail::shooting::ControlData<Scalar, Model, States, Inputs, Horizon, Outputs, Traits>;
  using Problem = detail::shooting::ControlProblem<Data>;
  using Shape = typename Problem::Shape;
  using Qp = ocp::Solver<Scalar, Shape::states, Inputs, Horizon, Shape::rows,
                         detail::shooting::QpTraits<Traits, Problem>>;
  using Stage = detail::stagewise::Stage;
  static constexpr Stage all_stages = detail::stagewise::all_stages;

  template <int Size, typename Column>
  static constexpr bool takes() noexcept {
    return detail::takes_vector<Scalar, Size, detail::stagewise::Expression<Scalar, Column>>();
  }

  [[nodiscard]] Data& data() noexcept { return controller_.problem.data; }

  template <typename>
  static void require_stage_weights() noexcept {
    static_assert(Traits::has_stage_weights,
                  "pathwise: these traits have has_stage_weights = false");
  }
  template <typename>
  static void require_rate_weight() noexcept {
    static_assert(Traits::has_rate_weight, "pathwise: these traits have has_rate_weight = false");
  }
  template <typename Weight>
  static Stage own(int stage) noexcept {
    require_stage_weights<Weight>();
    return stage;
  }

  template <typename Out, typename Weight>
  void set_weight(detail::Fields field, Out& out, Stage stage, const Weight& weight) noexcept {
    data().given_weights |= field;
    out.set(data().changes, field, stage, horizon(), weight);
  }

  void expect_input_rows() noexcept {
    using Nearest =
        qp::Solver<Scalar, Inputs, Outputs, detail::control::NearestInputTraits<Inputs>>;
    controller_.problem.project =
        detail::shooting::project_on_input_rows<Nearest, Data, Scalar, States, Inputs>;
  }

  template <typename Observer>
  void run(const Options& options, bool measures, Observer& observer) noexcept {
    detail::solve_observed<Iteration>(observer, [&](detail_abi::Callback callback) {
      controller_.run(options, measures, callback);
    });
  }

  template <typename Column, typename Observer>
  const Result& tick(const Column& state, const Options& options, bool measures,
                     Observer& observer) noexcept {
    if constexpr (takes<States, Column>()) {
      controller_.begin(detail::stagewise::as_expression<Scalar>(state), options);
      run(options, measures, observer);
    }
    return result();
  }

  detail::shooting::Controller<Data, Qp> controller_;
};

}  // namespace pathwise::PATHWISE_TARGET::nmpc

#include "pathwise/detail/restore_macros.hpp"
