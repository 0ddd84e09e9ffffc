// The MPC of mpc.hpp for a model that is fixed. `write_header`, in mpc_header.hpp, has done on the
// desktop all that depends on the model and the weights, and this solver reads it where it is
// stored. So a firmware image holds neither the code that sets it up nor a copy in RAM.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/mpc/driver.hpp"
#include "pathwise/detail/mpc/prepared/data.hpp"
#include "pathwise/detail/mpc/prepared/driver.hpp"
#include "pathwise/mpc_types.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::mpc {

// Derive from this and hide the members that you want to change.
struct PreparedTraits {
  // The most limits that can bind at once. A tick that needs more fails. Automatic: all that can.
  static constexpr int max_active = automatic;
  // Keeps the references and disturbances for each stage, in place of one of each for all.
  static constexpr bool has_stage_references = true;
};

// `Tables` is the struct that `write_header` wrote, and the scalar and the sizes must be its own.
// The members mean what they do for `Solver`, and so does `optimal`. References, disturbances,
// limits and penalties start as they were written.
template <typename Tables, typename Scalar, int States, int Inputs, int Horizon, int Outputs = 0,
          typename Traits = PreparedTraits>
class PreparedSolver {
  static_assert(std::is_base_of_v<PreparedTraits, Traits>,
                "pathwise: a prepared solver's traits must derive from mpc::PreparedTraits");
  static constexpr bool is_sound =
      std::is_base_of_v<PreparedTraits, Traits> &&
      detail::prepared::suits<Tables, Scalar, States, Inputs, Horizon, Outputs>();

 public:
  using Options = mpc::Options<Scalar>;
  using Result = mpc::Result<Scalar, States, Inputs, Horizon, Outputs>;
  using Iteration = mpc::Iteration<Scalar>;

  PATHWISE_RARE PreparedSolver() noexcept {
    if constexpr (is_sound) {
      data_.take_first_values();
      if constexpr (Tables::has_feedthrough) driver_.expect_rows_of_inputs();
      driver_.set_terminal_source(static_cast<TerminalWeight>(Tables::terminal_source));
      detail::control::size_result(data_, result_);
    }
  }

  [[nodiscard]] static constexpr int states() noexcept { return States; }
  [[nodiscard]] static constexpr int inputs() noexcept { return Inputs; }
  [[nodiscard]] static constexpr int horizon() noexcept { return Horizon; }
  [[nodiscard]] static constexpr int outputs() noexcept { return Outputs; }

  template <typename Values>
  void set_state_reference(const Values& reference) noexcept {
    if constexpr (is_sound)
      set(detail::mpc_field::state_reference, data_.state_cost.reference, reference);
  }
  template <typename Values>
  void set_input_reference(const Values& reference) noexcept {
    if constexpr (is_sound)
      set(detail::mpc_field::input_reference, data_.input_cost.reference, reference);
  }
  template <typename Values>
  void set_output_reference(const Values& reference) noexcept {
    if constexpr (is_sound)
      set(detail::mpc_field::output_reference, data_.output_cost.reference, reference);
  }
  template <typename Values>
  void set_disturbance(const Values& disturbance) noexcept {
    if constexpr (is_sound) set(detail::mpc_field::disturbance, data_.drift, disturbance);
  }
  template <typename Values>
  void set_output_disturbance(const Values& disturbance) noexcept {
    if constexpr (is_sound)
      set(detail::mpc_field::output_disturbance, data_.row_offsets, disturbance);
  }

  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    if constexpr (is_sound)
      set<Inputs>(detail::mpc_field::input_limits, data_.input_limits(), lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& lower, const Upper& upper) noexcept {
    if constexpr (is_sound) {
      static_assert(Tables::has_rate_limits,
                    "pathwise: the prepared data has no rate limits; set some before writing it");
      if constexpr (Tables::has_rate_limits)
        set<Inputs>(detail::mpc_field::rate_limits, data_.rate_limits(), lower, upper);
    }
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) noexcept {
    if constexpr (is_sound)
      set<Outputs>(detail::mpc_field::output_limits, data_.output_limits(), lower, upper);
  }
  // A quadratic penalty is `not_supported` unless the data was written with one.
  template <typename Linear, typename Quadratic = Scalar>
  void set_output_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    if constexpr (is_sound)
      set<Outputs>(detail::mpc_field::output_penalties, data_.output_penalties(), linear,
                   quadratic);
  }

  template <typename Input>
  void set_previous_input(const Input& input) noexcept {
    if constexpr (takes_vector<Inputs, Input>())
      driver_.set_previous_input(data_, detail::stagewise::as_expression<Scalar>(input));
  }

  // What the tables have settled.
#define PATHWISE_DETAIL_FIXED(setter)                                                             \
  template <typename... Arguments>                                                                \
  void setter(const Arguments&... /*arguments*/) noexcept {                                       \
    static_assert(sizeof...(Arguments) == 0,                                                      \
                  "pathwise: a prepared solver has no " #setter "; call it before write_header"); \
  }
  PATHWISE_DETAIL_FIXED(set_model)
  PATHWISE_DETAIL_FIXED(set_continuous_model)
  PATHWISE_DETAIL_FIXED(set_output_matrix)
  PATHWISE_DETAIL_FIXED(set_state_weight)
  PATHWISE_DETAIL_FIXED(set_input_weight)
  PATHWISE_DETAIL_FIXED(set_output_weight)
  PATHWISE_DETAIL_FIXED(set_rate_weight)
  PATHWISE_DETAIL_FIXED(set_terminal_weight)
  PATHWISE_DETAIL_FIXED(set_control_horizon)
  PATHWISE_DETAIL_FIXED(set_move_blocks)
#undef PATHWISE_DETAIL_FIXED

  // Returns what the next tick would find wrong with the data.
  InputError prepare() noexcept {
    if constexpr (is_sound) return driver_.prepare(data_);
    return {};
  }

  template <typename State, typename Observer = NoObserver>
  const Result& solve(const State& state, const Options& options = {},
                      Observer&& observer = {}) noexcept {
    if constexpr (takes_vector<States, State>()) {
      driver_.begin_tick(data_, detail::stagewise::as_expression<Scalar>(state), options);
      resume(options, observer);
    }
    return result_;
  }

  template <typename Observer = NoObserver>
  const Result& resume(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (is_sound && detail::observes_iterations<Observer, Iteration>())
      driver_.solve(data_, options, observer, result_);
    return result_;
  }

  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if constexpr (is_sound && detail::takes_matrix<Scalar, Inputs, States, Out>()) {
      if (result_.has_solution() && driver_.is_current(data_))
        return driver_.solver.feedback_gain(data_, gain);
    }
    return Status::not_run;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  using Data = detail::MemberIf<is_sound, detail::prepared::Data<Tables, Traits>>;
  using Qp = qp::Solver<Scalar, Inputs, Outputs, detail::control::NearestInputTraits<Inputs>>;
  using Driver = typename detail::prepared::DriverOf<Data, Qp>::Type;

  template <int Kind, typename Argument>
  static constexpr bool takes_vector() noexcept {
    return is_sound &&
           detail::takes_vector<Scalar, Kind, detail::stagewise::Expression<Scalar, Argument>>();
  }

  template <typename Matrix, typename Argument>
  void set(detail::Fields field, Matrix& out, const Argument& argument) noexcept {
    detail::stagewise::set_columns(data_.changes, field, std::nullopt, out, argument);
  }
  template <int Kind, typename First, typename Second>
  void set(detail::Fields field, detail::stagewise::Destination<Scalar> to, const First& first,
           const Second& second) noexcept {
    detail::stagewise::set_pair<Kind, Horizon>(data_.changes, field, std::nullopt, to, first,
                                               second);
  }

  Data data_ = Data();
  Driver driver_ = Driver();
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::mpc

#include "pathwise/detail/restore_macros.hpp"
