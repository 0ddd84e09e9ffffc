// qp::Solver, with or without quadratic weights.
#pragma once

#include "pathwise/qps.hpp"
#include "solvers/linear.hpp"

namespace pathwise::python {
namespace {

template <typename Traits>
class QpEngine final : public Adapter<qp::Solver<Scalar, dynamic, dynamic, Traits>> {
  using Base = Adapter<qp::Solver<Scalar, dynamic, dynamic, Traits>>;
  using Base::solver_;

 public:
  using Base::Base;

  void set(const Call& call) override {
    const Arguments given = this->arguments_of(call);
    if (set_quadratic_data(solver_, call, given)) return;
    if (call.name == "shift") return solver_.shift(given.integer(0), given.integer(1));
    if (call.name != "row_weights") Base::refuse_name(call);
    if (call.count == 1) return set_row_weights(solver_, call, given);
    if constexpr (Traits::quadratic_rows == 0) {
      call.refuse(": a quadratic weight needs a solver made with quadratic_rows=True");
    } else {
      const int m = solver_.rows();
      call.index ? solver_.set_row_weight(*call.index, given.number(0), given.number(1))
                 : solver_.set_row_weights(given.vector(0, m), given.vector(1, m));
    }
  }

  void run(const Call& call, const Options& options, Record& record) override {
    if (call.name == "solve") {
      solve(options, record);
    } else if (call.name == "prepare") {
      record.error = solver_.prepare();
    } else if (call.name == "qps") {
      std::string text;
      record.error = qp::write_qps(
          solver_, [&](const char* line, std::size_t length) { text.append(line, length); });
      record.add("value", text);
    } else {
      differentiate(call, record);
    }
  }

 private:
  void solve(const Options& given, Record& record) {
    auto options = Base::options_from(given);
    options.find_least_violation = given.own_flag;
    const auto& result = Base::begin_record(solver_.solve(options), record);
    record_point(result, record);
    record_multipliers(result, record);
    PATHWISE_RECORD(objective_bound);
    PATHWISE_RECORD(has_least_violation);
  }

  void differentiate(const Call& call, Record& record) {
    const MatrixView changes = this->arguments_of(call).matrix(0, 0);
    Matrix dx = Matrix::Zero(solver_.variables(), changes.cols());
    if (call.name == "gradient_sensitivity") {
      record.status = solver_.gradient_sensitivity(changes, dx);
    } else if (call.name == "row_limit_sensitivity") {
      record.status = solver_.row_limit_sensitivity(changes, dx);
    } else if (call.name == "bound_sensitivity") {
      record.status = solver_.bound_sensitivity(changes, dx);
    } else {
      Base::refuse_name(call);
    }
    record.add("value", dx);
  }
};

}  // namespace
}  // namespace pathwise::python
