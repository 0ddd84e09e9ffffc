// qpOASES with its options for MPC, and its class for bounds alone where there are no rows.
#include <memory>
#include <qpOASES.hpp>

#include "qp/peers.hpp"

namespace pathwise::bench {
namespace {

class Qpoases {
 public:
  Qpoases(const Workload& workload, StartKind start)
      : workload_(workload),
        start_(start),
        box_(workload.variables, qpOASES::HST_POSDEF),
        general_(workload.variables, workload.rows,
                 workload.is_singular ? qpOASES::HST_SEMIDEF : qpOASES::HST_POSDEF),
        x_(workload.variables),
        y_(workload.variables + workload.rows) {
    qpOASES::Options options;
    options.setToMPC();
    options.printLevel = qpOASES::PL_NONE;
    // The preset stops 2e-7 from the end of the homotopy, which is too early for some workloads.
    options.terminationTolerance = 1e-10;
    // It takes equal limits to be equalities for ever, which does not suit contacts that change.
    if (workload.matrix_varies()) options.enableEqualities = qpOASES::BT_FALSE;
    box_.setOptions(options);
    general_.setOptions(options);
  }

  void solve(int index) {
    const Tick& tick = workload_.ticks[index];
    if (!tick.hessian.empty()) hessian_ = tick.hessian.data();
    const StartKind start = index == 0 ? StartKind::cold : start_;
    // The class for bounds fails on some guessed working sets.
    const bool is_box = workload_.rows == 0 && start_ != StartKind::shifted;
    status_ = is_box ? solve_box(tick, start) : solve_general(tick, start);
    (is_box ? box_ : general_).getPrimalSolution(x_.data());
  }

  [[nodiscard]] double error(int index) const {
    return status_ == qpOASES::SUCCESSFUL_RETURN ? workload_.error(index, x_.data()) : no_answer;
  }

 private:
  qpOASES::returnValue solve_box(const Tick& tick, StartKind start) {
    const double *g = tick.gradient.data(), *lower = tick.lower.data(), *upper = tick.upper.data();
    int steps = 1000;
    if (start == StartKind::warm && tick.hessian.empty()) {
      return box_.hotstart(g, lower, upper, steps);
    }
    if (start == StartKind::warm) box_.getBounds(bounds_);
    box_.reset();
    return box_.init(hessian_, g, lower, upper, steps, nullptr, nullptr, nullptr,
                     start == StartKind::warm ? &bounds_ : nullptr);
  }

  qpOASES::returnValue solve_general(const Tick& tick, StartKind start) {
    const int bounds = workload_.bounds;
    const double *g = tick.gradient.data(),
                 *rows = (tick.matrix.empty() ? workload_.matrix : tick.matrix).data();
    const double* lower = bounds > 0 ? tick.lower.data() : nullptr;
    const double* upper = bounds > 0 ? tick.upper.data() : nullptr;
    const double *row_lower = tick.lower.data() + bounds, *row_upper = tick.upper.data() + bounds;
    int steps = 1000;
    if (start == StartKind::cold) {
      general_.reset();
      return general_.init(hessian_, g, rows, lower, upper, row_lower, row_upper, steps);
    }
    if (!tick.hessian.empty()) {
      return general_.hotstart(hessian_, g, rows, lower, upper, row_lower, row_upper, steps);
    }
    if (start == StartKind::warm) {
      return general_.hotstart(g, lower, upper, row_lower, row_upper, steps);
    }
    guess_shifted_states();
    return general_.hotstart(g, lower, upper, row_lower, row_upper, steps, nullptr, &bounds_,
                             &constraints_);
  }

  void guess_shifted_states() {
    const int variables = workload_.variables, bounds = workload_.bounds;
    general_.getDualSolution(y_.data());
    const auto state = [&](int constraint) {
      const double* multipliers = &y_[variables - bounds];
      const double y = multipliers[workload_.one_stage_later(constraint)];
      // qpOASES keeps the old multiplier, so it goes wrong if a guess changes sides.
      if (y * multipliers[constraint] < 0) return qpOASES::ST_INACTIVE;
      return y > 0 ? qpOASES::ST_LOWER : y < 0 ? qpOASES::ST_UPPER : qpOASES::ST_INACTIVE;
    };
    bounds_.init(variables);
    for (int j = 0; j < variables; ++j) {
      bounds_.setupBound(j, j < bounds ? state(j) : qpOASES::ST_INACTIVE);
    }
    constraints_.init(workload_.rows);
    for (int i = 0; i < workload_.rows; ++i) constraints_.setupConstraint(i, state(bounds + i));
  }

  const Workload& workload_;
  StartKind start_;
  qpOASES::QProblemB box_;
  qpOASES::SQProblem general_;
  qpOASES::Bounds bounds_;
  qpOASES::Constraints constraints_;
  const double* hessian_ = nullptr;
  std::vector<double> x_, y_;
  qpOASES::returnValue status_ = qpOASES::SUCCESSFUL_RETURN;
};

}  // namespace

Contender qpoases_contender(const Workload& workload, StartKind start) {
  return contender_of(row_name("qpoases", start), std::make_shared<Qpoases>(workload, start));
}

}  // namespace pathwise::bench
