// Semidefinite programs.
#pragma once

#include "sdp/sdp_cases.hpp"
#include "stress/entrant.hpp"

namespace pathwise::test::stress {

// A result in natural units, in the shape that `is_proved` reads.
struct SdpOutcome {
  DynamicSdp::Result found;
  BlockMatrix y;

  [[nodiscard]] const DynamicSdp::Result& result() const { return found; }
  [[nodiscard]] int blocks() const { return static_cast<int>(y.size()); }
  [[nodiscard]] const MatrixXd& multiplier(int block) const { return y[block]; }
};

struct SemidefiniteCase {
  using Reference = DynamicSdp;
  enum Field : std::uint8_t { cost, constant };
  static constexpr int fields = 2;
  static constexpr int exact_variables = 3, exact_order = 6;

  Setting setting;
  Answer expected;
  SdpCase plain;
  SdpUnits units;

  SemidefiniteCase(Random& random, const Setting& drawn)
      : setting(drawn),
        plain(draw(random)),
        units(random, plain.variables(), plain.orders, setting.decades) {
    expected.status = plain.status;
    expected.objective = plain.objective;
  }

  SdpCase draw(Random& random) {
    const int kind = random.integer(0, 5);
    const bool has_thin_conflict = kind == 2;
    std::vector<int> orders(setting.size(random, 2, 3, 2));
    for (int& order : orders) order = setting.size(random, 1, 3, has_thin_conflict ? 2 : 3);
    const int variables = setting.size(random, 1, 5, exact_variables);
    const Status status = kind == 0   ? Status::infeasible
                          : kind == 1 ? Status::unbounded
                                      : Status::optimal;
    SdpCase made = random_sdp(random, variables, orders, status, random.chance(0.5));
    if (has_thin_conflict) add_conflict(made, random);
    if (kind == 3 && variables > 1) add_near_copy(made);
    return made;
  }

  // a'x >= b + gap and a'x <= b.
  void add_conflict(SdpCase& made, Random& random) {
    const VectorXd row = random.vector(made.variables());
    const double limit = random.normal();
    for (const double sign : {1, -1}) {
      made.orders.push_back(1);
      made.constant.emplace_back(MatrixXd::Constant(1, 1, sign * limit + setting.gap / 2));
      for (int k = 0; k < made.variables(); ++k)
        made.coefficients[k].emplace_back(MatrixXd::Constant(1, 1, sign * row(k)));
    }
    made.status = Status::infeasible;
    expected.margin = setting.gap / (1 + std::abs(limit));
  }

  // The second variable becomes almost the first, which leaves the optimum where it is. In float
  // the difference must outlast the rounding of the data, or that would no longer hold.
  void add_near_copy(SdpCase& made) const {
    const double difference =
        std::max(1 / std::sqrt(setting.condition), setting.is_float ? 1e-3 : 0);
    for (MatrixXd& block : made.coefficients[1]) block *= difference;
    add_to(made.coefficients[1], 1, made.coefficients[0]);
    made.cost(1) = made.cost(0) + difference * made.cost(1);
  }

  bool change(int field, Random& random, double step) {
    if (field == cost) return nudge(plain.cost, random, step);
    return nudge(plain.constant[0].diagonal(), random, step);
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const SdpCase given = plain.rescaled(units);
    if (field == cost) return solver.set_gradient(given.cost.cast<Scalar>());
    if (field == constant) return solver.set_constant(0, given.constant[0].cast<Scalar>());
    solver.resize(given.variables(), given.orders);
    given.set_data(solver);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    Answer answer(result.status);
    if (!answer.is_claim()) return answer;
    SdpOutcome outcome{{}, multiplier_of(solver)};
    outcome.found.status = result.status;
    outcome.found.x = wide(result.x).cwiseProduct(units.variables);
    outcome.found.ray = wide(result.ray).cwiseProduct(units.variables) * units.cost;
    for (int b = 0; b < outcome.blocks(); ++b)
      outcome.y[b].array() *= units.entries[b].array() / (result.has_solution() ? units.cost : 1);
    answer.objective = plain.cost.dot(outcome.found.x);
    if (result.status == Status::infeasible)
      answer.margin = 1 / std::sqrt(inner(outcome.y, outcome.y));
    if (result.status == Status::unbounded) answer.margin = 1 / outcome.found.ray.norm();
    // The proof of a thin conflict is huge, so its sums can vanish only beside their terms.
    const bool is_thin_proof =
        result.status == Status::infeasible && answer.margin <= setting.accuracy() &&
        is_above(outcome.y, setting.cancellation() / answer.margin) &&
        inner(plain.constant, outcome.y) > 0 &&
        plain.traces(outcome.y).norm() <= setting.cancellation() / answer.margin;
    answer.require(is_thin_proof || is_proved(plain, outcome, setting.accuracy()),
                   "the proof fails");
    return answer;
  }
};

}  // namespace pathwise::test::stress
