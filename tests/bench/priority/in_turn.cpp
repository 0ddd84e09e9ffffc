// Level 0 is hard. Each later level is a least-squares QP, whose rows then keep the values that it
// reached. Each QP has a workspace and a warm start of its own, and only the rows that it needs.
#include "priority/in_turn.hpp"

#include <algorithm>

#include "qp/daqp_interface.hpp"

namespace pathwise::bench {

using example::WholeBody;

namespace {

constexpr int n = WholeBody::variables;
constexpr double no_limit = 1e30;
// A level's Hessian is singular. So it gets a proximal term around its last answer, and this
// weight.
constexpr double level_weight = 1e9;
// Values that a level has reached are rounded, and often leave a single point. As equalities
// they are refused on half of the ticks.
constexpr double leeway = 1e-9;

// The rows, and the limits that are settled so far.
struct Settled {
  Eigen::Matrix<double, WholeBody::rows, n, Eigen::RowMajor> rows;
  Eigen::Matrix<double, n + WholeBody::rows, 1> lower, upper;
};

}  // namespace

class LevelsInTurn::Qp {
 public:
  explicit Qp(int rows) : constraints_(n + rows) {
    // The set-up leaves out the rows if the unconstrained minimizer is feasible. Here it is not.
    const std::vector<double> lower(constraints_, 1e10), upper(constraints_, 2e10);
    const Settled first{WholeBody(0).matrix, {}, {}};
    problem_ = {n,
                constraints_,
                n,
                hessian_.data(),
                gradient_.data(),
                first.rows.data(),
                upper.data(),
                lower.data()};
    daqp::setup_daqp(&problem_, &work_, nullptr);
  }
  Qp(const Qp&) = delete;
  ~Qp() {
    daqp::free_daqp_workspace(&work_);
    daqp::free_daqp_ldp(&work_);
  }

  void aim_at(const WholeBody& tick, const Settled& settled, int level) {
    hessian_.setIdentity();
    gradient_ = -x;
    for (int i = 0; i < WholeBody::rows; ++i) {
      if (tick.levels[i] != level) continue;
      for (int j = 0; j < n; ++j) {
        const double entry = level_weight * settled.rows(i, j);
        if (entry == 0) continue;
        hessian_.col(j) += entry * settled.rows.row(i);
        gradient_[j] -= entry * tick.lower[i];
      }
    }
  }

  bool solve(const Settled& settled, bool is_warm) {
    problem_.rows = settled.rows.data();
    problem_.lower = settled.lower.data();
    problem_.upper = settled.upper.data();
    problem_.states = work_.states;
    for (int i = 0; i < constraints_; ++i) {
      int& state = work_.states[i];
      const double limit = (state & daqp::at_lower) != 0 ? -settled.lower[i] : settled.upper[i];
      if (!is_warm || (state & daqp::fixed) != 0 || limit >= no_limit) state = 0;
    }
    if (daqp::daqp_update_ldp(daqp::everything | daqp::new_states, &work_, &problem_) < 0 ||
        daqp::daqp_ldp(&work_) != daqp::optimal)
      return false;
    daqp::ldp2qp_solution(&work_);
    x = WholeBody::Point::Map(work_.x);
    return true;
  }

  WholeBody::Point x = WholeBody::Point::Zero();

 private:
  int constraints_;
  Eigen::Matrix<double, n, n> hessian_ = Eigen::Matrix<double, n, n>::Identity();
  WholeBody::Point gradient_ = WholeBody::Point::Zero();
  daqp::Problem problem_{};
  daqp::Workspace work_{};
};

LevelsInTurn::LevelsInTurn() {
  for (const int rows : {WholeBody::turning, WholeBody::moving, WholeBody::rows, WholeBody::rows})
    qps_.push_back(std::make_unique<Qp>(rows));
}

LevelsInTurn::~LevelsInTurn() = default;

bool LevelsInTurn::solve(const WholeBody& tick, bool is_warm) {
  const auto is_hard = tick.levels.array() == WholeBody::physics;
  Settled settled{tick.matrix, {}, {}};
  settled.lower << tick.x_lower, is_hard.select(tick.lower, -no_limit);
  settled.upper << tick.x_upper, is_hard.select(tick.upper, no_limit);
  settled.lower = settled.lower.cwiseMax(-no_limit);
  settled.upper = settled.upper.cwiseMin(no_limit);
  for (int level = WholeBody::turn; level <= WholeBody::level_count; ++level) {
    Qp& qp = *qps_[level - 1];
    if (level < WholeBody::level_count) {
      if ((tick.levels.array() != level).all()) continue;
      qp.aim_at(tick, settled, level);
    }
    // It refuses a warm start that depends on the new equalities.
    if (!(is_warm && qp.solve(settled, true)) && !qp.solve(settled, false)) return false;
    x_ = qp.x;
    for (int i = 0; i < WholeBody::rows; ++i) {
      if (tick.levels[i] != level) continue;
      const double value = settled.rows.row(i).dot(x_);
      settled.lower[n + i] = value - leeway;
      settled.upper[n + i] = value + leeway;
    }
  }
  return true;
}

}  // namespace pathwise::bench
