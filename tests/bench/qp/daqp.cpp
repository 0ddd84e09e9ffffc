// DAQP, called as its generated embedded code calls it: without the timers of its outer interface,
// and without copying out x or the multipliers.
#include <algorithm>
#include <memory>

#include "qp/daqp_interface.hpp"
#include "qp/peers.hpp"

namespace pathwise::bench {
namespace {

class Daqp {
 public:
  Daqp(const Workload& workload, StartKind start)
      : workload_(workload), start_(start), constraints_(workload.bounds + workload.rows) {
    // The set-up leaves out the rows if the unconstrained minimizer is feasible. Here it is not.
    const std::vector<double> lower(constraints_, 1e10), upper(constraints_, 2e10);
    const Tick& first = workload.ticks[0];
    problem_ = {workload.variables,   constraints_,          workload.bounds,
                first.hessian.data(), first.gradient.data(), workload.matrix.data(),
                upper.data(),         lower.data()};
    daqp::setup_daqp(&problem_, &work_, nullptr);
    for (int i = 0; i < constraints_; ++i) later_.push_back(workload.one_stage_later(i));
  }
  Daqp(const Daqp&) = delete;
  ~Daqp() {
    daqp::free_daqp_workspace(&work_);
    daqp::free_daqp_ldp(&work_);
  }

  void solve(int index) {
    const Tick& tick = workload_.ticks[index];
    if (workload_.matrix_varies()) {
      // It refuses a warm start that depends on the new equalities.
      const bool is_warm = start_ == StartKind::warm && index > 0;
      is_solved_ =
          (is_warm && solve_with_equalities(tick, true)) || solve_with_equalities(tick, false);
      return;
    }
    if (start_ == StartKind::cold || index == 0) {
      std::fill_n(work_.states, constraints_, 0);
      daqp::reset_daqp_workspace(&work_);
    } else if (start_ == StartKind::shifted && work_.working_set_size > 0) {
      for (int i = 0; i < constraints_; ++i) work_.states[i] = work_.states[later_[i]];
      daqp::reset_daqp_workspace(&work_);
      daqp::daqp_activate_constraints(&work_);
    }
    is_solved_ = workload_.hessian_varies() ? solve_new_problem(tick) : solve_new_vectors(tick);
  }

  [[nodiscard]] double error(int index) const {
    return is_solved_ ? workload_.error(index, work_.x) : no_answer;
  }

 private:
  void point_at(const Tick& tick) {
    if (!tick.hessian.empty()) problem_.hessian = tick.hessian.data();
    if (!tick.matrix.empty()) problem_.rows = tick.matrix.data();
    problem_.gradient = tick.gradient.data();
    problem_.lower = tick.lower.data();
    problem_.upper = tick.upper.data();
  }

  // A warm start keeps the active inequalities that still have their limit.
  bool solve_with_equalities(const Tick& tick, bool is_warm) {
    point_at(tick);
    for (int i = 0; i < constraints_; ++i) {
      int& state = work_.states[i];
      const double limit = (state & daqp::at_lower) != 0 ? -tick.lower[i] : tick.upper[i];
      if (!is_warm || (state & daqp::fixed) != 0 || limit >= no_limit) state = 0;
    }
    problem_.states = work_.states;
    if (daqp::daqp_update_ldp(daqp::everything | daqp::new_states, &work_, &problem_) < 0)
      return false;
    return workload_.is_singular ? daqp::daqp_prox(&work_) == daqp::optimal : iterate();
  }

  bool solve_new_problem(const Tick& tick) {
    point_at(tick);
    if (daqp::daqp_update_ldp(daqp::everything, &work_, &problem_) < 0) return false;
    if (work_.singular_row == daqp::solved_by_update) {
      std::fill_n(work_.states, constraints_, 0);
      return true;
    }
    // The update empties the working set, but leaves the states.
    if (start_ != StartKind::cold && work_.working_set_size == 0) {
      daqp::daqp_activate_constraints(&work_);
    }
    return iterate();
  }

  // With bounds and an unchanged Hessian, this version's general update gives a wrong x.
  bool solve_new_vectors(const Tick& tick) {
    daqp::daqp_update_v(tick.gradient.data(), &work_, 0);
    daqp::daqp_update_d(&work_, tick.upper.data(), tick.lower.data());
    return iterate();
  }

  bool iterate() {
    if (daqp::daqp_ldp(&work_) != daqp::optimal) return false;
    daqp::ldp2qp_solution(&work_);
    return true;
  }

  const Workload& workload_;
  StartKind start_;
  int constraints_;
  std::vector<int> later_;
  daqp::Problem problem_{};
  daqp::Workspace work_{};
  bool is_solved_ = false;
};

}  // namespace

Contender daqp_contender(const Workload& workload, StartKind start) {
  return contender_of(row_name("daqp", start), std::make_shared<Daqp>(workload, start));
}

}  // namespace pathwise::bench
