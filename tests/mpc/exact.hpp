// An MPC tick against its exact answer: the problem condensed in the inputs, in quadruple
// precision.
#pragma once

#include "mpc/problem.hpp"
#include "support/condensed_qp.hpp"

// Widening a double to a Quad is the point here.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdouble-promotion"

namespace pathwise::test {

// The data as a solver of this scalar stores it.
template <typename Scalar>
MpcProblem stored_as(MpcProblem p) {
  const auto round = [](auto& matrix) { round_to<Scalar>(matrix); };
  for (int k = 0; k < p.horizon; ++k) round(p.a[k]), round(p.b[k]);
  for (MatrixXd* matrix :
       {&p.q, &p.r, &p.p, &p.c, &p.state_reference, &p.input_reference, &p.disturbance,
        &p.penalties, &p.output_reference, &p.output_disturbance, &p.quadratic_penalties})
    round(*matrix);
  for (auto& [q, r, c, d, of_outputs, of_rates] : p.stages) {
    for (MatrixXd* matrix : {&q, &r, &c, &d, &of_outputs, &of_rates}) round(*matrix);
  }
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
      : p_(with_held_rates(std::move(problem))),
        promise_(promise),
        qp_(condense(p_)),
        solution_(solve_exactly(qp_, promise.rounding)) {}

  [[nodiscard]] const ExactSolution& solution() const { return solution_; }

  // The first promise that the tick breaks, if any.
  [[nodiscard]] std::string flaw_of(const MpcTick& tick) const {
    if (std::string flaw = flaw_of_inputs(tick.inputs); !flaw.empty()) return flaw;
    if (tick.status == Status::optimal) return flaw_of_optimal(tick);
    if (tick.status == Status::infeasible && solution_.status == Status::optimal &&
        is_well_feasible(qp_, solution_.x, 100 * promise_.tolerance))
      return "the tick is feasible";
    if (tick.has_least_violation) return flaw_of_least_violation(tick);
    const MatrixXd reference = saturated(p_.input_reference);
    return violation_of(tick.inputs) <= violation_of(reference) + violation_noise(tick.inputs)
               ? ""
               : "the input reference violates less";
  }

  // The sum over the hard outputs, on the exact model.
  [[nodiscard]] double violation_of(const MatrixXd& inputs) const {
    const QuadVector u = point_of(inputs);
    Quad sum = 0;
    for (int k = first_output(); k < end_of_outputs(); ++k)
      sum += qp_.is_hard(k) ? qp_.violation(k, u) : 0;
    return static_cast<double>(sum);
  }

  // Of inputs, relative to the size that the promise gives the exact ones.
  [[nodiscard]] double error_of(const MatrixXd& inputs, const QuadVector& exact) const {
    const double distance =
        largest((inputs.reshaped().cast<Quad>() - exact.head(inputs.size())).cast<double>());
    return distance / size_of(exact.head(inputs.size()));
  }

 private:
  // A stage that holds its input has a rate of zero.
  static MpcProblem with_held_rates(MpcProblem p) {
    for (int k = 0, move = 0, next = 0; k < p.horizon; ++k) {
      if (k == next && move < static_cast<int>(p.blocks.size())) {
        next += p.blocks[move++];
      } else {
        p.rate_limits.lower.col(k).setZero();
        p.rate_limits.upper.col(k).setZero();
      }
    }
    return p;
  }

  // The rows are the rates, and then the outputs.
  static QuadQp condense(const MpcProblem& p) {
    CondensedQp dense(p.inputs * p.horizon);
    QuadMatrix x = dense.constant(p.state), before = dense.constant(p.previous_input);
    std::vector<QuadMatrix> outputs;
    for (int k = 0; k < p.horizon; ++k) {
      const MpcProblem::Stage stage = p.stage(k);
      const QuadMatrix u = dense.unknowns(k * p.inputs, p.inputs), rate = u - before;
      x = dense.times(p.a[k], x) + dense.times(p.b[k], u) + dense.constant(p.disturbance.col(k));
      outputs.emplace_back(dense.times(stage.c, x) + dense.times(stage.d, u) +
                           dense.constant(p.output_disturbance.col(k)));
      dense.charge(u - dense.constant(p.input_reference.col(k)), stage.r);
      dense.charge(x - dense.constant(p.state_reference.col(k)), k + 1 < p.horizon ? stage.q : p.p);
      dense.charge(outputs[k] - dense.constant(p.output_reference.col(k)), stage.output_weight);
      dense.charge(rate, stage.rate_weight);
      for (int i = 0; i < p.inputs; ++i)
        dense.limit(rate, i, p.rate_limits.lower(i, k), p.rate_limits.upper(i, k));
      before = u;
    }
    for (int k = 0; k < p.horizon; ++k) {
      for (int i = 0; i < p.outputs; ++i) {
        dense.limit(outputs[k], i, p.output_limits.lower(i, k), p.output_limits.upper(i, k),
                    p.penalties(i, k), p.quadratic_penalties(i, k));
      }
    }
    QuadQp qp = dense.qp();
    for (int j = 0; j < p.inputs * p.horizon; ++j)
      qp.set_limits(j, p.input_limits.lower(j), p.input_limits.upper(j));
    return qp;
  }

  [[nodiscard]] int first_output() const { return qp_.variables() + p_.inputs * p_.horizon; }
  [[nodiscard]] int end_of_outputs() const { return first_output() + p_.outputs * p_.horizon; }

  // With the violations that quadratic penalties add as variables.
  [[nodiscard]] QuadVector point_of(const MatrixXd& inputs) const {
    QuadVector x = QuadVector::Zero(qp_.variables());
    x.head(inputs.size()) = inputs.reshaped().cast<Quad>();
    for (int k = end_of_outputs(); k < qp_.limits(); ++k) {
      const Quad value = qp_.value(k, x).value;
      x[inputs.size() + k - end_of_outputs()] =
          value - std::clamp(value, qp_.least(k), qp_.most(k));
    }
    return x;
  }

  [[nodiscard]] double size_of(const QuadVector& inputs) const {
    const Eigen::ArrayXXd ranges = p_.input_limits.upper - p_.input_limits.lower;
    return promised_size(qp_, inputs.cast<double>(),
                         (ranges < endless).select(ranges, 0).maxCoeff(), promise_);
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

  [[nodiscard]] VectorXd output_terms(const MpcTick& tick, int k) const {
    return times(p_.stage(k).c.cwiseAbs(), state_terms(tick, k).array() + promise_.least_size()) +
           times(p_.stage(k).d.cwiseAbs(), tick.inputs.col(k).cwiseAbs()) +
           p_.output_disturbance.col(k).cwiseAbs();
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
        const double value = p_.stage(k).c.row(i).dot(tick.states.col(k + 1)) +
                             p_.stage(k).d.row(i).dot(tick.inputs.col(k)) +
                             p_.output_disturbance(i, k);
        const double beyond =
            std::max(value - p_.output_limits.upper(i, k), p_.output_limits.lower(i, k) - value);
        const QuadSum response =
            qp_.value(first_output() + k * p_.outputs + i, QuadVector::Ones(qp_.variables()));
        const double allowed = promise_.tolerance * output_terms(tick, k)[i] +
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
      const VectorXd terms = output_terms(tick, k);
      for (int i = 0; i < p_.outputs; ++i) {
        if (p_.penalties(i, k) < endless)
          allowed += promise_.tolerance *
                     (p_.penalties(i, k) + p_.quadratic_penalties(i, k) * terms[i]) * terms[i];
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
    for (int k = first_output(); k < end_of_outputs(); ++k)
      sum += qp_.is_hard(k) ? qp_.value(k, errors).terms : 0;
    return static_cast<double>(sum);
  }

  // Against the plan for a weight far beyond any that the solver could use.
  [[nodiscard]] std::string flaw_of_least_violation(const MpcTick& tick) const {
    QuadQp heavy = qp_;
    const QuadVector u = point_of(tick.inputs);
    Quad slope = 0;
    auto shortest = static_cast<Quad>(endless);
    for (int j = 0; j < qp_.variables(); ++j) slope = std::max(slope, qp_.slope(j, u, {}).terms);
    for (int k = first_output(); k < end_of_outputs(); ++k) {
      const Quad length = qp_.value(k, QuadVector::Ones(u.size())).terms;
      if (qp_.is_hard(k) && length > 0) shortest = std::min(shortest, length);
      if (!qp_.is_hard(k)) slope += qp_.weights[k - qp_.variables()] * length;
    }
    for (int k = first_output(); k < end_of_outputs(); ++k) {
      if (qp_.is_hard(k)) heavy.weights[k - qp_.variables()] = 1e12 * slope / shortest;
    }
    const ExactSolution best = solve_exactly(heavy);
    if (best.status != Status::optimal) return {};
    const MatrixXd inputs =
        best.x.head(tick.inputs.size()).cast<double>().reshaped(p_.inputs, p_.horizon);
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
