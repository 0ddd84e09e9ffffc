// An MPC tick against its exact answer: the problem condensed in the inputs, in quadruple
// precision.
#pragma once

#include "mpc/problem.hpp"
#include "support/exact_qp.hpp"

// Widening a double to a Quad is the point here.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdouble-promotion"

namespace pathwise::test {

// The data as a solver of this scalar stores it.
template <typename Scalar>
MpcProblem stored_as(MpcProblem p) {
  const auto round = [](auto& matrix) {
    for (double& entry : matrix.reshaped()) {
      // GCC 12 can vectorize the two conversions away.
      const volatile auto stored = static_cast<Scalar>(entry);
      entry = static_cast<double>(stored);
    }
  };
  for (int k = 0; k < p.horizon; ++k) round(p.a[k]), round(p.b[k]);
  for (MatrixXd* matrix : {&p.q, &p.r, &p.p, &p.c, &p.state_reference, &p.input_reference,
                           &p.disturbance, &p.penalties})
    round(*matrix);
  for (Range* range : {&p.input_limits, &p.rate_limits, &p.output_limits})
    round(range->lower), round(range->upper);
  round(p.state), round(p.previous_input);
  return p;
}

// A result in plain types, so that the checks are compiled once.
struct MpcTick {
  Status status;
  bool has_least_violation;
  double objective, x_error;
  MatrixXd inputs, states;

  template <typename Result>
  explicit MpcTick(const Result& result)
      : status(result.status),
        has_least_violation(result.has_least_violation),
        objective(static_cast<double>(result.objective)),
        x_error(static_cast<double>(result.x_error)),
        inputs(result.inputs.template cast<double>()),
        states(result.states.template cast<double>()) {}
};

class ExactMpc {
 public:
  // The problem is as stored, and has its terminal weight.
  ExactMpc(MpcProblem problem, const Promise& promise)
      : p_(std::move(problem)),
        promise_(promise),
        qp_(condense(p_)),
        solution_(solve_exactly(qp_, promise.rounding)) {}

  [[nodiscard]] const ExactSolution& solution() const { return solution_; }

  // The first promise that the tick breaks, if any.
  [[nodiscard]] std::string flaw_of(const MpcTick& tick) const {
    if (std::string flaw = flaw_of_inputs(tick.inputs); !flaw.empty()) return flaw;
    if (tick.status == Status::optimal) return flaw_of_optimal(tick);
    if (tick.status == Status::infeasible && solution_.status == Status::optimal &&
        solve_exactly(with_outputs_moved(-100 * promise_.tolerance)).status == Status::optimal)
      return "the tick is feasible";
    if (tick.has_least_violation) return flaw_of_least_violation(tick);
    const MatrixXd reference = saturated(p_.input_reference);
    return violation_of(tick.inputs) <= violation_of(reference) + violation_noise(tick.inputs)
               ? ""
               : "the input reference violates less";
  }

  // The sum over the hard outputs, on the exact model.
  [[nodiscard]] double violation_of(const MatrixXd& inputs) const {
    const QuadVector u = inputs.reshaped().cast<Quad>();
    Quad sum = 0;
    for (int k = first_output(); k < qp_.limits(); ++k)
      sum += qp_.is_hard(k) ? qp_.violation(k, u) : 0;
    return static_cast<double>(sum);
  }

  // Of inputs, relative to the size that the promise gives the exact ones.
  [[nodiscard]] double error_of(const MatrixXd& inputs, const QuadVector& exact) const {
    const double distance = largest((inputs.reshaped().cast<Quad>() - exact).cast<double>());
    return distance / size_of(exact);
  }

 private:
  // The rows are the rates, and then the outputs.
  static QuadQp condense(const MpcProblem& p) {
    const int m = p.inputs, n = m * p.horizon;
    QuadQp qp(n, n + p.outputs * p.horizon);
    // The state is map * [inputs; 1].
    QuadMatrix map = QuadMatrix::Zero(p.states, n + 1), cost = QuadMatrix::Zero(n + 1, n + 1);
    map.col(n) = p.state.cast<Quad>();
    const auto product = [](const QuadMatrix& left, const QuadMatrix& right) {
      return QuadMatrix(left.lazyProduct(right));
    };
    const auto charge = [&](QuadMatrix error, const VectorXd& reference, const MatrixXd& weight) {
      error.col(n) -= reference.cast<Quad>();
      cost += product(error.transpose(), product(weight.cast<Quad>(), error));
    };
    const auto limit = [&](int index, const Range& range, int i, int k, Quad offset) {
      qp.set_limits(index, range.lower(i, k) - offset, range.upper(i, k) - offset);
    };
    for (int k = 0; k < p.horizon; ++k) {
      QuadMatrix input = QuadMatrix::Zero(m, n + 1);
      for (int i = 0; i < m; ++i) {
        const int j = k * m + i;
        input(i, j) = qp.a(j, j) = 1;
        if (k > 0) qp.a(j, j - m) = -1;
        limit(j, p.input_limits, i, k, 0);
        limit(n + j, p.rate_limits, i, k, k > 0 ? 0 : -p.previous_input[i]);
      }
      map = product(p.a[k].cast<Quad>(), map) + product(p.b[k].cast<Quad>(), input);
      map.col(n) += p.disturbance.col(k).cast<Quad>();
      charge(input, p.input_reference.col(k), p.r);
      charge(map, p.state_reference.col(k), k + 1 < p.horizon ? p.q : p.p);
      const QuadMatrix outputs = product(p.c.cast<Quad>(), map);
      for (int i = 0; i < p.outputs; ++i) {
        const int row = n + k * p.outputs + i;
        qp.a.row(row) = outputs.row(i).head(n);
        qp.weights[row] = p.penalties(i, k);
        limit(n + row, p.output_limits, i, k, outputs(i, n));
      }
    }
    cost = QuadMatrix((cost + cost.transpose()) / Quad(2));
    qp.h = cost.topLeftCorner(n, n);
    qp.g = cost.col(n).head(n);
    qp.constant = cost(n, n) / 2;
    return qp;
  }

  static std::string off_by(const std::string& what, double share) {
    return what + " is off by " + std::to_string(share) + " times what is allowed";
  }

  [[nodiscard]] int first_output() const { return 2 * qp_.variables(); }

  [[nodiscard]] double size_of(const QuadVector& inputs) const {
    QuadQp free(qp_.variables(), 0);
    free.h = qp_.h;
    free.g = qp_.g;
    const double step = largest(solve_exactly(free).x.cast<double>());
    const Eigen::ArrayXXd ranges = p_.input_limits.upper - p_.input_limits.lower;
    const double range = (ranges < endless).select(ranges, 0).maxCoeff();
    const double floor = range > 0 ? std::min(range, step) / 10 : promise_.epsilon * step;
    return std::max({largest(inputs.cast<double>()), floor, promise_.least_size()});
  }

  // Each rate and output gets this share of its limit and its terms more room.
  [[nodiscard]] QuadQp with_outputs_moved(double share) const {
    QuadQp moved = qp_;
    for (int k = qp_.variables(); k < qp_.limits(); ++k) {
      const Quad room = share * qp_.value(k, solution_.x).terms;
      moved.set_limits(k, qp_.least(k) - room, std::max(qp_.most(k) + room, qp_.least(k) - room));
    }
    return moved;
  }

  [[nodiscard]] MatrixXd saturated(MatrixXd inputs) const {
    for (int k = 0; k < p_.horizon; ++k) {
      const VectorXd before = k > 0 ? VectorXd(inputs.col(k - 1)) : p_.previous_input;
      inputs.col(k) = inputs.col(k)
                          .cwiseMax(before + p_.rate_limits.lower.col(k))
                          .cwiseMin(before + p_.rate_limits.upper.col(k))
                          .cwiseMax(p_.input_limits.lower.col(k))
                          .cwiseMin(p_.input_limits.upper.col(k));
    }
    return inputs;
  }

  [[nodiscard]] std::string flaw_of_inputs(const MatrixXd& inputs) const {
    if (!(inputs.array() >= p_.input_limits.lower.array() &&
          inputs.array() <= p_.input_limits.upper.array())
             .all())
      return "an input is outside its limits";
    const MatrixXd moved = saturated(inputs) - inputs;
    const double size = std::max(largest(inputs.reshaped()), largest(p_.previous_input));
    return largest(moved.reshaped()) <= promise_.tolerance * size ? ""
                                                                  : "a rate is outside its limits";
  }

  // The size of the terms of the state after stage k.
  [[nodiscard]] VectorXd state_terms(const MpcTick& tick, int k) const {
    return times(p_.a[k].cwiseAbs(), tick.states.col(k).cwiseAbs()) +
           times(p_.b[k].cwiseAbs(), tick.inputs.col(k).cwiseAbs()) +
           p_.disturbance.col(k).cwiseAbs() + tick.states.col(k + 1).cwiseAbs();
  }

  [[nodiscard]] std::string flaw_of_stages(const MpcTick& tick) const {
    if (tick.states.col(0) != p_.state) return "the plan starts elsewhere";
    // What rounding an input of the promised size does, where a limit's own terms vanish.
    const double input_rounding = promise_.epsilon * size_of(tick.inputs.reshaped().cast<Quad>());
    for (int k = 0; k < p_.horizon; ++k) {
      const VectorXd terms = state_terms(tick, k).array() + promise_.least_size();
      const VectorXd miss = times(p_.a[k], tick.states.col(k)) +
                            times(p_.b[k], tick.inputs.col(k)) + p_.disturbance.col(k) -
                            tick.states.col(k + 1);
      if (const double share = largest(miss.cwiseQuotient(terms)) / promise_.tolerance; share > 1)
        return off_by("the model", share);
      for (int i = 0; i < p_.outputs; ++i) {
        const double value = p_.c.row(i).dot(tick.states.col(k + 1));
        const double beyond =
            std::max(value - p_.output_limits.upper(i, k), p_.output_limits.lower(i, k) - value);
        const QuadSum response =
            qp_.value(first_output() + k * p_.outputs + i, QuadVector::Ones(qp_.variables()));
        const double allowed = promise_.tolerance * p_.c.row(i).cwiseAbs().dot(terms) +
                               input_rounding * static_cast<double>(response.terms);
        if (p_.penalties(i, k) == endless && beyond > allowed)
          return off_by("an output", beyond / allowed);
      }
    }
    return {};
  }

  [[nodiscard]] std::string flaw_of_optimal(const MpcTick& tick) const {
    if (std::string flaw = flaw_of_stages(tick); !flaw.empty()) return flaw;
    if (solution_.status != Status::optimal) return {};
    const double error = error_of(tick.inputs, solution_.x);
    if (error > promise_.accuracy) return off_by("an input", error / promise_.accuracy);
    if (error > 10 * tick.x_error) return off_by("x_error", error / (10 * tick.x_error));

    // A heavy weight magnifies the rounding of an output that is on its limit.
    double allowed = promise_.accuracy * static_cast<double>(solution_.objective);
    for (int k = 0; k < p_.horizon; ++k) {
      const VectorXd terms = times(p_.c.cwiseAbs(), state_terms(tick, k));
      for (int i = 0; i < p_.outputs; ++i) {
        if (p_.penalties(i, k) < endless)
          allowed += promise_.tolerance * p_.penalties(i, k) * terms[i];
      }
    }
    const double off = std::abs(tick.objective - static_cast<double>(solution_.objective));
    return off <= allowed + promise_.least_size() ? "" : off_by("the objective", off / allowed);
  }

  // What an error of the accuracy in each input can add to the sum of violations.
  [[nodiscard]] double violation_noise(const MatrixXd& inputs) const {
    const QuadVector errors = QuadVector::Constant(
        qp_.variables(), promise_.accuracy * size_of(inputs.reshaped().cast<Quad>()));
    Quad sum = 0;
    for (int k = first_output(); k < qp_.limits(); ++k)
      sum += qp_.is_hard(k) ? qp_.value(k, errors).terms : 0;
    return static_cast<double>(sum);
  }

  // Against the plan for a weight far beyond any that the solver could use.
  [[nodiscard]] std::string flaw_of_least_violation(const MpcTick& tick) const {
    QuadQp heavy = qp_;
    const QuadVector u = tick.inputs.reshaped().cast<Quad>();
    Quad pull = 0;
    auto shortest = static_cast<Quad>(endless);
    for (int j = 0; j < qp_.variables(); ++j) pull = std::max(pull, qp_.slope(j, u, {}).terms);
    for (int k = first_output(); k < qp_.limits(); ++k) {
      const Quad length = qp_.value(k, QuadVector::Ones(u.size())).terms;
      if (qp_.is_hard(k) && length > 0) shortest = std::min(shortest, length);
    }
    for (int k = first_output(); k < qp_.limits(); ++k) {
      if (qp_.is_hard(k)) heavy.weights[k - qp_.variables()] = 1e12 * pull / shortest;
    }
    const ExactSolution best = solve_exactly(heavy);
    if (best.status != Status::optimal) return {};
    const MatrixXd inputs = best.x.cast<double>().reshaped(p_.inputs, p_.horizon);
    const double excess = violation_of(tick.inputs) - violation_of(inputs);
    if (const double noise = violation_noise(inputs); excess > noise)
      return off_by("the least violation", excess / noise);
    // A plan may cost less than that one for a violation that is larger within the noise.
    const double cost = static_cast<double>(qp_.objective(best.x));
    const double dearer = static_cast<double>(qp_.objective(u)) - cost;
    return error_of(tick.inputs, best.x) <= 2 * promise_.accuracy ||
                   dearer <= promise_.accuracy * cost
               ? ""
               : "a plan of the least violation costs less";
  }

  MpcProblem p_;
  Promise promise_;
  QuadQp qp_;
  ExactSolution solution_;
};

}  // namespace pathwise::test

#pragma GCC diagnostic pop
