// The landing and the trot with round cones. The peers get each with its states as variables, after
// the inputs, and with no force at all for a foot that swings. Errors are those of all the inputs.
#include "landing/landing.hpp"
#include "reference.hpp"
#include "trot/trot_cones.hpp"

namespace pathwise::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// x_k+1 = A x_k + B u_k + d, where B's inputs begin at `input`, and x_k+1 at `state`.
void add_step(Program& program, const MatrixXd& a, const MatrixXd& b, const VectorXd& d, int input,
              int state, const VectorXd* start) {
  const int n = static_cast<int>(a.rows());
  MatrixXd& rows = program.equalities.emplace_back(program.blank(n));
  rows.middleCols(input, b.cols()) = b;
  rows.middleCols(state, n) = -MatrixXd::Identity(n, n);
  rows.rightCols(1) = d;
  if (start != nullptr) {
    rows.rightCols(1) += a.lazyProduct(*start);
  } else {
    rows.middleCols(state - n, n) = a;
  }
}

// The first of these variables, times `slope`, is at least the norm of the others.
void add_cone(Program& program, double slope, std::initializer_list<int> variables) {
  MatrixXd& rows = program.cones.emplace_back(program.blank(static_cast<int>(variables.size())));
  int i = 0;
  for (const int j : variables) rows(i++, j) = 1;
  rows.row(0) *= slope;
}

void add_limit(Program& program, int variable, double sign, double limit) {
  MatrixXd& row = program.inequalities.emplace_back(program.blank(1));
  row(0, variable) = sign;
  row(0, row.cols() - 1) = -sign * limit;
}

// A workload has `ticks`, `inputs`, program(tick), and a `Loop` with solve(tick) and plan(tick).
template <typename Workload>
void measure_horizon(Benchmark& benchmark, const std::string& name, const Workload& workload) {
  std::vector<VectorXd> answers(Workload::ticks);
  for (int tick = 0; tick < Workload::ticks; ++tick)
    answers[tick] = solve_densely(workload.program(tick)).head(Workload::inputs);
  const auto error_of = [&](int tick, const VectorXd& x) {
    if (x.size() == 0) return no_answer;
    return (x.head(Workload::inputs) - answers[tick]).cwiseAbs().maxCoeff() /
           answers[tick].cwiseAbs().maxCoeff();
  };
  std::vector<Contender> contenders;
  for (const Start start : {Start::warm, Start::cold}) {
    const auto loop = std::make_shared<typename Workload::Loop>(workload);
    contenders.push_back({start == Start::warm ? "pathwise" : "pathwise cold",
                          {},
                          [=](int tick) { loop->solve(tick, start); },
                          [=](int tick) { return error_of(tick, loop->plan(tick)); }});
  }
  add_peers(
      contenders, Workload::ticks, [&](int tick) { return workload.program(tick); }, error_of);
  benchmark.measure(name, Workload::ticks, contenders);
}

// The four cases in turn. The first tick is not timed, so the last repeats it.
struct Landings {
  using Landing = example::Landing<double>;
  static constexpr int ticks = Landing::cases + 1, inputs = 4 * Landing::horizon;

  struct Loop {
    Landing::Solver solver;

    explicit Loop(const Landings& /*workload*/) { Landing::describe(solver); }
    void solve(int tick, Start start) {
      Landing::Solver::Options options;
      options.start = start;
      options.shift = false;
      solver.set_first_state(Landing::start(tick % Landing::cases));
      solver.solve(options);
    }
    [[nodiscard]] VectorXd plan(int /*tick*/) const {
      return solver.result().has_solution() ? solver.result().inputs.reshaped() : VectorXd();
    }
  };

  [[nodiscard]] static Program program(int tick) {
    Program made(inputs + 6 * Landing::horizon);
    const Eigen::Matrix3d one = Eigen::Matrix3d::Identity();
    MatrixXd a = MatrixXd::Identity(6, 6), b(6, 3);
    a.topRightCorner<3, 3>() = one;
    b << one / 2, one;
    const VectorXd start = Landing::start(tick % Landing::cases);
    for (int k = 0; k < Landing::horizon; ++k) {
      const int u = 4 * k, throttle = u + Landing::throttle, x = inputs + 6 * k;
      made.costs[throttle] = 1;
      add_step(made, a, b, -9.81 * b.col(2), u, x, k == 0 ? &start : nullptr);
      add_limit(made, throttle, 1, Landing::least_throttle);
      add_limit(made, throttle, -1, Landing::most_throttle);
      add_cone(made, 1, {throttle, u, u + 1, u + 2});
      if (k + 1 < Landing::horizon) add_cone(made, 1, {x + 2, x, x + 1});
    }
    made.equalities.emplace_back(made.blank(6))
        .middleCols(inputs + 6 * (Landing::horizon - 1), 6)
        .setIdentity();
    return made;
  }
};

// The closed loop is run once, and then every solver replays what it set.
struct Trots {
  using Trot = example::TrotCones;
  static constexpr int ticks = Trot::ticks, inputs = 6 * Trot::horizon;

  // Takes the controller's calls.
  struct Tick {
    Trot::Vector state, weights, disturbance;
    Trot::Square a, b;
    Trot::Stages lower, upper, reference;
    double input_weight = 0;

    template <typename Diagonal>
    void set_state_weight(const Diagonal& weight) {
      weights = weight.diagonal();
    }
    template <typename Diagonal>
    void set_terminal_weight(const Diagonal& /*the_same*/) {}
    void set_input_weight(double weight) { input_weight = weight; }
    void set_disturbance(const Trot::Vector& d) { disturbance = d; }
    void set_continuous_model(const Trot::Square& state_rates, const Trot::Square& input_rates,
                              double /*step*/) {
      a = state_rates;
      b = input_rates;
    }
    void set_input_limits(const Trot::Stages& low, const Trot::Stages& high) {
      lower = low;
      upper = high;
    }
    void set_state_reference(const Trot::Stages& states) { reference = states; }

    // The forces of the feet that stand at stage k.
    [[nodiscard]] std::vector<int> standing(int k) const {
      std::vector<int> forces;
      for (int j = 0; j < upper.rows(); ++j) {
        if (upper(j, k) > 0) forces.push_back(j);
      }
      return forces;
    }
  };

  struct Loop {
    const Trots& workload;
    Trot::Mpc mpc;

    explicit Loop(const Trots& recorded) : workload(recorded) { Trot::describe(mpc); }
    void solve(int tick, Start start) {
      const Tick& now = workload.record[tick];
      mpc.set_continuous_model(now.a, now.b, Trot::step);
      mpc.set_input_limits(now.lower, now.upper);
      mpc.set_state_reference(now.reference);
      Trot::Mpc::Options options;
      options.start = start;
      mpc.solve(now.state, options);
    }
    [[nodiscard]] VectorXd plan(int tick) const {
      if (!mpc.result().has_solution()) return {};
      VectorXd forces(inputs);
      for (int k = 0, next = 0; k < Trot::horizon; ++k) {
        for (const int j : workload.record[tick].standing(k))
          forces[next++] = mpc.result().inputs(j, k);
      }
      return forces;
    }
  };

  std::vector<Tick> record;

  Trots() {
    const auto loop = std::make_unique<Loop>(*this);
    for (Trot robot; robot.tick < ticks; robot.move_to(loop->mpc.result().states.col(1))) {
      Tick& now = record.emplace_back();
      now.state = robot.state;
      Trot::describe_body(now);
      robot.look_ahead(now);
      loop->solve(robot.tick, Start::warm);
    }
  }

  [[nodiscard]] Program program(int tick) const {
    const Tick& now = record[tick];
    // The square of the continuous A is zero, so these are the exact hold.
    const MatrixXd a = Trot::Square::Identity() + Trot::step * now.a;
    const MatrixXd b = Trot::step * (now.b + Trot::step / 2 * now.a.lazyProduct(now.b));
    const VectorXd start = now.state;
    Program made(inputs + 12 * Trot::horizon);
    made.weights.head(inputs).setConstant(now.input_weight);
    for (int k = 0; k < Trot::horizon; ++k) {
      const int u = 6 * k, x = inputs + 12 * k;
      const std::vector<int> forces = now.standing(k);
      made.weights.segment<12>(x) = now.weights;
      made.targets.segment<12>(x) = now.reference.col(k);
      MatrixXd pushes(12, 6);
      for (int j = 0; j < 6; ++j) pushes.col(j) = b.col(forces[j]);
      add_step(made, a, pushes, now.disturbance, u, x, k == 0 ? &start : nullptr);
      for (const int foot : {0, 3}) {
        add_cone(made, Trot::friction, {u + foot + 2, u + foot, u + foot + 1});
        add_limit(made, u + foot + 2, -1, now.upper(forces[foot + 2], k));
      }
    }
    return made;
  }
};

}  // namespace

void measure_landing(Benchmark& benchmark) { measure_horizon(benchmark, "landing", Landings{}); }
void measure_trot(Benchmark& benchmark) { measure_horizon(benchmark, "trot-cones", Trots{}); }

}  // namespace pathwise::bench
