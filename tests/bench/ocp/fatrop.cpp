// fatrop, through its C interface, from a cold start on each tick.
//
// It gets the form that suits it best, made before the timing: inputs that are fixed at zero are
// left out, the previous input is a state only where rates count, and each soft output has one
// slack.
#include <fatrop/ocp/OCPCInterface.h>

#include "ocp/loops.hpp"

namespace pathwise::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using test::endless;

// Each map and the cost act on (inputs, state, 1), and are stored transposed.
struct Stage {
  int inputs = 0;
  std::vector<int> free_inputs;
  MatrixXd next, cost, rows;
  std::vector<double> lower, upper;

  [[nodiscard]] int size() const { return static_cast<int>(cost.rows()) - 1; }
};

Stage make_stage(const test::MpcProblem& p, int k) {
  const bool has_rates = !p.stages[0].rate_weight.isZero(0), is_last = k == p.horizon;
  Stage stage;
  std::vector<int> soft;
  for (int i = 0; !is_last && i < p.inputs; ++i) {
    if (p.input_limits.lower(i, k) != 0 || p.input_limits.upper(i, k) != 0)
      stage.free_inputs.push_back(i);
  }
  for (int i = 0; !is_last && i < p.outputs; ++i) {
    if (p.penalties(i, k) < endless) soft.push_back(i);
  }
  const auto free = static_cast<int>(stage.free_inputs.size());
  stage.inputs = free + static_cast<int>(soft.size());
  const int states = p.states + (has_rates ? p.inputs : 0), width = stage.inputs + states + 1;
  const MatrixXd all = MatrixXd::Identity(width, width), one = all.bottomRows(1);
  const MatrixXd x = all.middleRows(stage.inputs, p.states);
  stage.cost.setZero(width, width);
  stage.rows.resize(width, 0);
  const auto charge = [&](const MatrixXd& map, const MatrixXd& weight) {
    stage.cost += map.transpose() * weight * map;
  };
  const auto limit = [&](const MatrixXd& row, double lower, double upper) {
    if (row.leftCols(width - 1).isZero(0) || (lower == -endless && upper == endless)) return;
    stage.rows.conservativeResize(width, stage.rows.cols() + 1);
    stage.rows.rightCols(1) = row.transpose();
    stage.lower.push_back(lower);
    stage.upper.push_back(upper);
  };
  if (k > 0) charge(x - p.state_reference.col(k - 1) * one, is_last ? p.p : p.stages[k - 1].q);
  if (is_last) return stage;

  const test::MpcProblem::Stage& own = p.stages[k];
  MatrixXd u = MatrixXd::Zero(p.inputs, width);
  for (int c = 0; c < free; ++c) u(stage.free_inputs[c], c) = 1;
  const MatrixXd next = p.a[k] * x + p.b[k] * u + p.disturbance.col(k) * one;
  stage.next.resize(width, states);
  stage.next << next.transpose(), u.topRows(states - p.states).transpose();
  charge(u - p.input_reference.col(k) * one, own.r);
  for (int i = 0; i < p.inputs; ++i)
    limit(u.row(i), p.input_limits.lower(i, k), p.input_limits.upper(i, k));
  if (has_rates) {
    const MatrixXd rate = u - all.middleRows(stage.inputs + p.states, p.inputs);
    charge(rate, own.rate_weight);
    for (int i = 0; i < p.inputs; ++i)
      limit(rate.row(i), p.rate_limits.lower(i, k), p.rate_limits.upper(i, k));
  }
  const MatrixXd y = own.c * next + own.d * u;
  for (int i = 0, slack = free; i < p.outputs; ++i) {
    const double lower = p.output_limits.lower(i, k), upper = p.output_limits.upper(i, k);
    if (p.penalties(i, k) == endless) {
      limit(y.row(i), lower, upper);
      continue;
    }
    // It reads limits only once, so those that move are part of the rows.
    stage.cost(slack, width - 1) = stage.cost(width - 1, slack) = p.penalties(i, k);
    limit(y.row(i) + all.row(slack) - lower * one, 0, endless);
    limit(y.row(i) - all.row(slack) - upper * one, -endless, 0);
    limit(all.row(slack++), 0, endless);
  }
  return stage;
}

class Fatrop {
 public:
  explicit Fatrop(const StagedLoop& loop) : loop_(loop) {
    for (const test::MpcProblem& p : loop.ticks) {
      std::vector<Stage>& stages = ticks_.emplace_back();
      for (int k = 0; k <= p.horizon; ++k) stages.push_back(make_stage(p, k));
      VectorXd both(p.states + p.inputs);
      both << p.state, p.previous_input;
      first_states_.emplace_back(both.head(stages.back().size()));
    }
    describe_sizes();
    describe_values();
    describe_derivatives();
    calls_.user_data = this;
    solver_ = fatrop_ocp_c_create(
        &calls_, [](const char* /*text*/, int /*length*/) {}, [] {});
    fatrop_ocp_c_set_option_int(solver_, "print_level", 0);
    fatrop_ocp_c_set_option_double(solver_, "tol", 1e-6);
  }
  Fatrop(const Fatrop&) = delete;
  Fatrop& operator=(const Fatrop&) = delete;
  ~Fatrop() { fatrop_ocp_c_destroy(solver_); }

  void solve(int tick) {
    tick_ = tick;
    status_ = fatrop_ocp_c_solve(solver_);
  }

  [[nodiscard]] double error(int tick) const {
    if (status_ != 0) return no_answer;
    const double* found = fatrop_ocp_c_get_primal(solver_)->pa;
    MatrixXd inputs = 0 * loop_.answers[tick];
    for (int k = 0; k < inputs.cols(); found += ticks_[tick][k++].size()) {
      const std::vector<int>& free = ticks_[tick][k].free_inputs;
      for (std::size_t c = 0; c < free.size(); ++c) inputs(free[c], k) = found[c];
    }
    return loop_.error(tick, inputs);
  }

 private:
  using In = const double*;
  using Given = Eigen::Map<const VectorXd>;
  using Out = Eigen::Map<VectorXd>;
  using Small = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 64>;

  static Fatrop& self(void* data) { return *static_cast<Fatrop*>(data); }
  static const Stage& at(void* data, int k) { return self(data).ticks_[self(data).tick_][k]; }
  static Given first_state(void* data) {
    const VectorXd& state = self(data).first_states_[self(data).tick_];
    return {state.data(), state.size()};
  }

  // map' * (u, x, 1)
  static Small value(const Stage& stage, const MatrixXd& map, In u, In x) {
    Small point(stage.size() + 1);
    point << Given(u, stage.inputs), Given(x, stage.size() - stage.inputs), 1;
    return map.transpose().lazyProduct(point);
  }

  // The map's coefficients, and under them a last row.
  static int pack(const MatrixXd& map, const Small& last, blasfeo_dmat* out) {
    const auto rows = static_cast<int>(map.rows()), cols = static_cast<int>(last.size());
    blasfeo_pack_dmat(rows - 1, cols, const_cast<double*>(map.data()), rows, out, 0, 0);
    blasfeo_pack_dmat(1, cols, const_cast<double*>(last.data()), 1, out, rows - 1, 0);
    return 0;
  }
  static int write(const Small& values, double* out) {
    Out(out, values.size()) = values;
    return 0;
  }

  void describe_sizes() {
    calls_.get_horizon_length = [](void* d) { return static_cast<int>(self(d).ticks_[0].size()); };
    calls_.get_nx = [](int k, void* d) { return at(d, k).size() - at(d, k).inputs; };
    calls_.get_nu = [](int k, void* d) { return at(d, k).inputs; };
    calls_.get_ng = [](int k, void* d) {
      return k == 0 ? static_cast<int>(first_state(d).size()) : 0;
    };
    calls_.get_ng_ineq = [](int k, void* d) { return static_cast<int>(at(d, k).lower.size()); };
    calls_.get_n_stage_params = [](int, void*) { return 0; };
    calls_.get_n_global_params = [](void*) { return 0; };
    calls_.get_default_stage_params = [](double*, int, void*) { return 0; };
    calls_.get_default_global_params = [](double*, void*) { return 0; };
    calls_.get_bounds = [](double* lower, double* upper, int k, void* d) {
      std::copy(at(d, k).lower.begin(), at(d, k).lower.end(), lower);
      std::copy(at(d, k).upper.begin(), at(d, k).upper.end(), upper);
      return 0;
    };
    calls_.get_initial_xk = [](double* x, int, void* d) { return write(0 * first_state(d), x); };
    calls_.get_initial_uk = [](double* u, int k, void* d) {
      return write(Small::Zero(at(d, k).inputs), u);
    };
  }

  void describe_values() {
    calls_.eval_b = [](In next, In u, In x, In, In, double* out, int k, void* d) {
      return write(value(at(d, k), at(d, k).next, u, x) - Given(next, at(d, k).next.cols()), out);
    };
    calls_.eval_g = [](In, In x, In, In, double* out, int k, void* d) {
      return k > 0 ? 0 : write(Given(x, first_state(d).size()) - first_state(d), out);
    };
    calls_.eval_gineq = [](In u, In x, In, In, double* out, int k, void* d) {
      return write(value(at(d, k), at(d, k).rows, u, x), out);
    };
    calls_.eval_rq = [](In scale, In u, In x, In, In, double* out, int k, void* d) {
      return write(*scale * value(at(d, k), at(d, k).cost, u, x).head(at(d, k).size()), out);
    };
    calls_.eval_L = [](In scale, In u, In x, In, In, double* out, int k, void* d) {
      const Stage& stage = at(d, k);
      const Small slope = value(stage, stage.cost, u, x);
      const int states = stage.size() - stage.inputs;
      *out = *scale / 2 *
             (slope.head(stage.inputs).dot(Given(u, stage.inputs)) +
              slope.segment(stage.inputs, states).dot(Given(x, states)) + slope[stage.size()]);
      return 0;
    };
  }

  void describe_derivatives() {
    calls_.eval_BAbt = [](In next, In u, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      const Stage& stage = at(d, k);
      return pack(stage.next, value(stage, stage.next, u, x) - Given(next, stage.next.cols()), out);
    };
    calls_.eval_Ggt = [](In, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      const auto states = static_cast<int>(first_state(d).size());
      if (k > 0) return 0;
      blasfeo_dgese(at(d, 0).size() + 1, states, 0, out, 0, 0);
      blasfeo_ddiare(states, 1, out, at(d, 0).inputs, 0);
      Small miss = Given(x, states) - first_state(d);
      blasfeo_pack_dmat(1, states, miss.data(), 1, out, at(d, 0).size(), 0);
      return 0;
    };
    calls_.eval_Ggt_ineq = [](In u, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      return pack(at(d, k).rows, value(at(d, k), at(d, k).rows, u, x), out);
    };
    // The last row is the gradient of the Lagrangian.
    calls_.eval_RSQrqt = [](In scale, In u, In x, In of_model, In of_first, In of_rows, In, In,
                            blasfeo_dmat* out, int k, void* d) {
      const Stage& stage = at(d, k);
      Small slope = *scale * value(stage, stage.cost, u, x);
      if (stage.next.size() > 0)
        slope += stage.next.lazyProduct(Given(of_model, stage.next.cols()));
      slope += stage.rows.lazyProduct(Given(of_rows, stage.rows.cols()));
      const Eigen::Index states = first_state(d).size();
      if (k == 0) slope.segment(stage.inputs, states) += Given(of_first, states);
      pack(stage.cost, slope.head(stage.size()), out);
      if (*scale != 1) blasfeo_dgesc(stage.size(), stage.size(), *scale, out, 0, 0);
      return 0;
    };
  }

  const StagedLoop& loop_;
  std::vector<std::vector<Stage>> ticks_;
  std::vector<VectorXd> first_states_;
  FatropOcpCInterface calls_{};
  FatropOcpCSolver* solver_ = nullptr;
  int tick_ = 0, status_ = 0;
};

}  // namespace

Contender fatrop_contender(const StagedLoop& loop) {
  Contender contender = contender_of("fatrop", std::make_shared<Fatrop>(loop));
  contender.allowed_error = 1e-2;
  return contender;
}

}  // namespace pathwise::bench
