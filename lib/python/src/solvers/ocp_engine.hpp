// ocp::Solver, with or without cones.
#pragma once

#include "pathwise/ocp.hpp"
#include "solvers/stagewise.hpp"

namespace pathwise::python {
namespace {

template <typename Traits>
class OcpEngine : public Adapter<ocp::Solver<Scalar, dynamic, dynamic, dynamic, dynamic, Traits>> {
  using Base = Adapter<ocp::Solver<Scalar, dynamic, dynamic, dynamic, dynamic, Traits>>;

 public:
  using Base::Base;

  void set(const Call& call) override {
    const Arguments given = arguments_of(call);
    if (!set_vector(call, given) && !set_pair(call, given) &&
        !set_model_or_weight(solver_, call, given))
      set_matrix(call, given);
  }

  void run(const Call& call, const Options& given, Record& record) override {
    auto options = Base::options_from(given);
    options.shift = given.own_flag;
    if (call.name == "solve") {
      const auto& result = Base::begin_record(solver_.solve(options), record);
      record_plan(result, record);
      PATHWISE_RECORD(costates);
      PATHWISE_RECORD(state_multipliers);
      PATHWISE_RECORD(row_multipliers);
    } else if (call.name == "prepare") {
      record.error = solver_.prepare(options);
    } else if (call.name == "feedback_gain") {
      record_feedback_gain(solver_, record);
    } else if (call.name == "first_state_sensitivity") {
      Matrix changes = Matrix::Zero(solver_.inputs(), solver_.horizon());
      record.status = solver_.first_state_sensitivity(arguments_of(call).vector(0), changes);
      record.add("value", changes);
    } else {
      Base::refuse_name(call);
    }
  }

 protected:
  using Base::arguments_of, Base::solver_;

 private:
  bool set_vector(const Call& call, const Arguments& given) {
    const int nx = solver_.states(), nu = solver_.inputs();
    if (call.name == "first_state") {
      solver_.set_first_state(given.vector(0));
    } else if (call.name == "disturbance") {
      PATHWISE_SET_AT(call, solver_.set_disturbance, given.columns(0, nx));
    } else if (call.name == "state_gradient") {
      PATHWISE_SET_AT(call, solver_.set_state_gradient, given.columns(0, nx));
    } else if (call.name == "input_gradient") {
      PATHWISE_SET_AT(call, solver_.set_input_gradient, given.columns(0, nu));
    } else {
      return false;
    }
    return true;
  }

  bool set_pair(const Call& call, const Arguments& given) {
    const int nx = solver_.states(), nu = solver_.inputs(), m = solver_.rows();
    if (call.name == "input_limits") {
      PATHWISE_SET_AT(call, solver_.set_input_limits, given.columns(0, nu), given.columns(1, nu));
    } else if (call.name == "state_limits") {
      PATHWISE_SET_AT(call, solver_.set_state_limits, given.columns(0, nx), given.columns(1, nx));
    } else if (call.name == "row_limits") {
      PATHWISE_SET_AT(call, solver_.set_row_limits, given.columns(0, m), given.columns(1, m));
    } else if (call.name == "input_penalties") {
      PATHWISE_SET_AT(call, solver_.set_input_penalties, given.columns(0, nu),
                      given.columns(1, nu));
    } else if (call.name == "state_penalties") {
      PATHWISE_SET_AT(call, solver_.set_state_penalties, given.columns(0, nx),
                      given.columns(1, nx));
    } else if (call.name == "row_penalties") {
      PATHWISE_SET_AT(call, solver_.set_row_penalties, given.columns(0, m), given.columns(1, m));
    } else {
      return false;
    }
    return true;
  }

  void set_matrix(const Call& call, const Arguments& given) {
    const int nx = solver_.states(), nu = solver_.inputs(), m = solver_.rows();
    if (call.name == "cross_weight") {
      PATHWISE_SET_AT(call, solver_.set_cross_weight, given.matrix(0, nu));
    } else if (call.name == "rows") {
      PATHWISE_SET_AT(call, solver_.set_rows, given.matrix(0, m), given.matrix(1, m));
    } else if (call.name == "terminal_rows") {
      solver_.set_terminal_rows(given.matrix(0, m));
    } else if (call.name == "arrival_cost") {
      solver_.set_arrival_cost(given.weight(0, nx), given.vector(1, nx));
    } else {
      Base::refuse_name(call);
    }
  }
};

}  // namespace
}  // namespace pathwise::python
