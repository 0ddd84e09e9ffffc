// mpc::Solver, with or without cones.
#pragma once

#include "pathwise/mpc.hpp"
#include "solvers/stagewise.hpp"

namespace pathwise::python {
namespace {

struct MpcTraits : mpc::DefaultTraits {
  static constexpr bool has_rate_limits = true;
};

template <typename Traits>
class MpcEngine : public Adapter<mpc::Solver<Scalar, dynamic, dynamic, dynamic, dynamic, Traits>> {
  using Base = Adapter<mpc::Solver<Scalar, dynamic, dynamic, dynamic, dynamic, Traits>>;

 public:
  using Base::Base;

  void set(const Call& call) override {
    const Arguments given = arguments_of(call);
    if (!set_signal(call, given) && !set_limits(call, given) &&
        !set_model_or_weight(solver_, call, given))
      set_structure(call, given);
  }

  void run(const Call& call, const Options& given, Record& record) override {
    auto options = Base::options_from(given);
    options.shift = given.own_flag;
    if (call.name == "state") {
      record_tick(solver_.solve(arguments_of(call).vector(0), options), record);
    } else if (call.name == "resume") {
      record_tick(solver_.resume(options), record);
    } else if (call.name == "prepare") {
      record.error = solver_.prepare();
    } else if (call.name == "feedback_gain") {
      record_feedback_gain(solver_, record);
    } else if (call.name == "terminal_weight") {
      record.error = solver_.prepare();
      record.add("value", Matrix(solver_.terminal_weight()));
    } else {
      Base::refuse_name(call);
    }
  }

 protected:
  using Base::arguments_of, Base::solver_;

 private:
  bool set_signal(const Call& call, const Arguments& given) {
    const int nx = solver_.states(), nu = solver_.inputs(), ny = solver_.outputs();
    if (call.name == "state_reference") {
      solver_.set_state_reference(given.columns(0, nx));
    } else if (call.name == "input_reference") {
      solver_.set_input_reference(given.columns(0, nu));
    } else if (call.name == "output_reference") {
      solver_.set_output_reference(given.columns(0, ny));
    } else if (call.name == "disturbance") {
      solver_.set_disturbance(given.columns(0, nx));
    } else if (call.name == "output_disturbance") {
      solver_.set_output_disturbance(given.columns(0, ny));
    } else if (call.name == "previous_input") {
      solver_.set_previous_input(given.vector(0, nu));
    } else {
      return false;
    }
    return true;
  }

  bool set_limits(const Call& call, const Arguments& given) {
    const int nu = solver_.inputs(), ny = solver_.outputs();
    if (call.name == "input_limits") {
      solver_.set_input_limits(given.columns(0, nu), given.columns(1, nu));
    } else if (call.name == "rate_limits") {
      solver_.set_rate_limits(given.columns(0, nu), given.columns(1, nu));
    } else if (call.name == "output_limits") {
      solver_.set_output_limits(given.columns(0, ny), given.columns(1, ny));
    } else if (call.name == "output_penalties") {
      solver_.set_output_penalties(given.columns(0, ny), given.columns(1, ny));
    } else {
      return false;
    }
    return true;
  }

  void set_structure(const Call& call, const Arguments& given) {
    const int nx = solver_.states(), nu = solver_.inputs(), ny = solver_.outputs();
    if (call.name == "continuous_model") {
      PATHWISE_SET_AT(call, solver_.set_continuous_model, given.matrix(0, nx), given.matrix(1, nx),
                      given.number(2));
    } else if (call.name == "output_matrix" && call.count == 1) {
      solver_.set_output_matrix(given.matrix(0, ny));
    } else if (call.name == "output_matrix") {
      PATHWISE_SET_AT(call, solver_.set_output_matrix, given.matrix(0, ny), given.matrix(1, ny));
    } else if (call.name == "output_weight") {
      PATHWISE_SET_AT(call, solver_.set_output_weight, given.weight(0, ny));
    } else if (call.name == "rate_weight") {
      PATHWISE_SET_AT(call, solver_.set_rate_weight, given.weight(0, nu));
    } else if (call.name == "control_horizon") {
      solver_.set_control_horizon(given.integer(0));
    } else if (call.name == "move_blocks") {
      solver_.set_move_blocks(given.integers(0));
    } else {
      Base::refuse_name(call);
    }
  }

  static void record_tick(const typename Base::Solver::Result& result, Record& record) {
    Base::begin_record(result, record);
    PATHWISE_RECORD(input);
    record_plan(result, record);
    PATHWISE_RECORD(outputs);
    PATHWISE_RECORD(rate_multipliers);
    PATHWISE_RECORD(output_multipliers);
    PATHWISE_RECORD(plan_age);
    PATHWISE_RECORD(has_least_violation);
    record.add("_terminal_weight", static_cast<int>(result.terminal_weight));
  }
};

}  // namespace
}  // namespace pathwise::python
