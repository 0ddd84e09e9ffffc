// An MPC behind plain arrays, for the C interface.
#pragma once

#include "pathwise/detail/c/holder.hpp"
#include "pathwise/mpc.h"
#include "pathwise/mpc.hpp"
#include "pathwise/mpc_prepared.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// The fields that a solver lets its caller set, and those of them that can differ by stage.
template <typename Solver>
struct Settable;

template <typename Scalar, int States, int Inputs, int Horizon, int Outputs, typename Traits>
struct Settable<mpc::Solver<Scalar, States, Inputs, Horizon, Outputs, Traits>> {
  static_assert(States != dynamic && Inputs != dynamic && Horizon != dynamic && Outputs != dynamic,
                "pathwise: a solver for C has no heap, so give it exact sizes or up_to(...)");
  static constexpr int of_state_weight =
      mpc_field::state_weight | mpc_field::terminal_weight | mpc_field::state_reference;
  static constexpr int fields = mpc_field::any & ~(Traits::has_state_weight ? 0 : of_state_weight) &
                                ~(Traits::has_rate_limits ? 0 : mpc_field::rate_limits) &
                                ~(Traits::has_soft_rows ? 0 : mpc_field::output_penalties);
  static constexpr int by_stage = fields & ~(Traits::has_stage_models ? 0 : mpc_field::of_matrices);
};

template <typename Tables, typename Scalar, int States, int Inputs, int Horizon, int Outputs,
          typename Traits>
struct Settable<mpc::PreparedSolver<Tables, Scalar, States, Inputs, Horizon, Outputs, Traits>> {
  static constexpr int find_fields() noexcept {
    if constexpr (prepared::suits<Tables, Scalar, States, Inputs, Horizon, Outputs>())
      return (mpc_field::of_vectors | mpc_field::of_limits) &
             ~(Tables::has_rate_limits ? 0 : mpc_field::rate_limits);
    return 0;
  }
  static constexpr int fields = find_fields();
  static constexpr int by_stage =
      fields & ~(Traits::has_stage_references ? 0 : mpc_field::of_vectors);
};

// A `Stage...` is one stage, or none for all of them.
template <typename Solver>
class CMpc : public CHolder<Solver> {
 public:
  using Scalar = decltype(Solver::Options::tolerance);
  using CHolder<Solver>::solver;

  void resize(int states, int inputs, int horizon, int outputs) noexcept {
    if constexpr (has_model) {
      solver().resize(states, inputs, horizon, outputs);
    } else {
      this->accepts(
          "size", states == n() && inputs == m() && horizon == solver().horizon() && outputs == p(),
          true);
    }
  }

  template <typename... Stage>
  void set_model(bool by_rows, const Scalar* a, const Scalar* b, Stage... stage) noexcept {
    set<mpc_field::model, sizeof...(Stage)>(a != nullptr && b != nullptr, [&](auto& mpc) {
      mpc.set_model(stage..., matrix(a, n(), n(), by_rows), matrix(b, n(), m(), by_rows));
    });
  }

  template <typename... Stage>
  void set_continuous_model(bool by_rows, const Scalar* a, const Scalar* b, Scalar step,
                            Stage... stage) noexcept {
    set<mpc_field::model, sizeof...(Stage)>(a != nullptr && b != nullptr, [&](auto& mpc) {
      mpc.set_continuous_model(stage..., matrix(a, n(), n(), by_rows), matrix(b, n(), m(), by_rows),
                               step);
    });
  }

  void set_output_matrix(bool by_rows, const Scalar* c) noexcept {
    set<mpc_field::output_matrix, false>(c != nullptr || p() == 0, [&](auto& mpc) {
      mpc.set_output_matrix(matrix(c, p(), n(), by_rows));
    });
  }

  template <typename... Stage>
  void set_output_matrices(bool by_rows, const Scalar* c, const Scalar* d,
                           Stage... stage) noexcept {
    const bool is_given = (c != nullptr && d != nullptr) || p() == 0;
    set<mpc_field::output_matrix, sizeof...(Stage)>(is_given, [&](auto& mpc) {
      mpc.set_output_matrix(stage..., matrix(c, p(), n(), by_rows), matrix(d, p(), m(), by_rows));
    });
  }

  // setter(solver, arguments...) calls the field's own.
  template <Fields Field, bool IsDiagonal, typename Setter, typename... Stage>
  void set_weight(Setter setter, const Scalar* entries, Stage... stage) noexcept {
    const int size = size_of(Field);
    set<Field, sizeof...(Stage)>(entries != nullptr || size == 0, [&](auto& mpc) {
      if constexpr (IsDiagonal) {
        setter(mpc, Eigen::Map<const Eigen::VectorX<Scalar>>(entries, size).asDiagonal());
      } else {
        setter(mpc, stage..., matrix(entries, size, size, true));
      }
    });
  }

  void clear_terminal_weight() noexcept {
    set<mpc_field::terminal_weight, false>(true, [](auto& mpc) { mpc.clear_terminal_weight(); });
  }

  template <Fields Field, bool ByStage, typename Setter, typename... Entries>
  void set_vectors(Setter setter, const Entries*... entries) noexcept {
    const int size = size_of(Field);
    set<Field, ByStage>(((entries != nullptr) && ...) || size == 0, [&](auto& mpc) {
      setter(mpc, matrix(entries, size, ByStage ? mpc.horizon() : 1, false)...);
    });
  }

  void set_control_horizon([[maybe_unused]] int moves) noexcept {
    if (!this->accepts("control_horizon", has_model, true)) return;
    if constexpr (has_model) solver().set_control_horizon(moves);
  }

  void set_move_blocks([[maybe_unused]] int count, const int* lengths) noexcept {
    if (!this->accepts("move_blocks", has_model, lengths != nullptr)) return;
    if constexpr (has_model) solver().set_move_blocks(Lengths{lengths, count});
  }

  void set_previous_input(const Scalar* input) noexcept {
    if (this->accepts("previous_input", true, input != nullptr))
      solver().set_previous_input(VectorMap<Input>(input, m()));
  }

  template <typename COptions>
  static COptions default_options() noexcept {
    const typename Solver::Options options;
    return {options.iteration_limit, options.tolerance, static_cast<pathwise_start>(options.start),
            options.shift};
  }

  // A new tick from the state that `state` points to, or with none, the same tick again. After a
  // refusal the solver gets options that it must refuse too, so that its input is still a safe one.
  template <typename CResult, typename COptions>
  CResult tick(const Scalar* const* state, const COptions* given,
               const Deadline& deadline) noexcept {
    auto options = this->options_from(given, deadline);
    if (given != nullptr) options.shift = given->shift;
    State measured = State::Constant(n(), std::numeric_limits<Scalar>::quiet_NaN());
    if (state != nullptr && this->accepts("state", true, *state != nullptr))
      measured = VectorMap<State>(*state, n());
    const InputError refusal = this->take_refusal();
    if (refusal) options.tolerance = 0;
    const auto& result =
        state != nullptr ? solver().solve(measured, options) : solver().resume(options);
    return {static_cast<pathwise_status>(result.status),
            result.has_solution(),
            error_to_c(refusal ? refusal : result.error),
            result.iterations,
            result.plan_age,
            result.has_least_violation,
            static_cast<pathwise_terminal_weight>(result.terminal_weight),
            result.objective,
            result.objective_bound,
            result.primal_residual,
            result.x_error,
            result.input.data(),
            result.inputs.data(),
            result.states.data(),
            result.outputs.data(),
            result.input_multipliers.data(),
            result.rate_multipliers.data(),
            result.output_multipliers.data()};
  }

  pathwise_status feedback_gain(bool by_rows, Scalar* entries) noexcept {
    if (entries == nullptr) return PATHWISE_STATUS_INVALID_INPUT;
    auto gain = matrix(entries, m(), n(), by_rows);
    return static_cast<pathwise_status>(solver().feedback_gain(gain));
  }

 private:
  using Input = decltype(Solver::Result::input);
  using States = decltype(Solver::Result::states);
  using State = Eigen::Matrix<Scalar, States::RowsAtCompileTime, 1, Eigen::ColMajor,
                              States::MaxRowsAtCompileTime, 1>;
  template <typename Vector>
  using VectorMap = Eigen::Map<const Vector>;
  static constexpr bool has_model = (Settable<Solver>::fields & mpc_field::model) != 0;

  struct Lengths {
    const int* first;
    int count;
    [[nodiscard]] const int* begin() const noexcept { return first; }
    [[nodiscard]] int size() const noexcept { return count; }
  };

  int n() noexcept { return solver().states(); }
  int m() noexcept { return solver().inputs(); }
  int p() noexcept { return solver().outputs(); }

  // Of a weight, or of a stage's vector.
  int size_of(Fields field) noexcept {
    using namespace mpc_field;
    if ((field & (state_weight | terminal_weight | state_reference | disturbance)) != 0) return n();
    const int of_inputs = input_weight | rate_weight | input_reference | input_limits | rate_limits;
    return (field & of_inputs) != 0 ? m() : p();
  }

  // One type for both orders, so that each setter is compiled once.
  template <typename Element>
  static auto matrix(Element* entries, int rows, int cols, bool by_rows) noexcept {
    using Plain = Eigen::MatrixX<Scalar>;
    using Stride = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
    return Eigen::Map<std::conditional_t<std::is_const_v<Element>, const Plain, Plain>, 0, Stride>(
        entries, rows, cols, by_rows ? Stride(1, cols) : Stride(rows, 1));
  }

  template <Fields Field, int ByStage, typename Call>
  void set(bool is_given, [[maybe_unused]] Call call) noexcept {
    constexpr int allowed = ByStage != 0 ? Settable<Solver>::by_stage : Settable<Solver>::fields;
    constexpr std::string_view name = mpc_field::name(Field);
    if (!this->accepts(name, (allowed & Field) != 0, is_given)) return;
    if constexpr ((allowed & Field) != 0) call(solver());
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
