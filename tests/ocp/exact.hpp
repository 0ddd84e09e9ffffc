// An optimal control solver's result against the exact answer of the same problem as one dense QP.
#pragma once

#include "ocp/problem.hpp"
#include "support/condensed_qp.hpp"

namespace pathwise::test {

// The data as a solver of this scalar stores it.
template <typename Scalar>
OcpProblem stored_as(OcpProblem p) {
  p.for_each_matrix(round_to<Scalar, MatrixXd>);
  return p;
}

// A result in plain types, so that the checks are compiled once.
struct OcpAnswer {
  Status status;
  double objective, objective_bound, x_error;
  MatrixXd inputs, states;

  template <typename Result>
  explicit OcpAnswer(const Result& result)
      : status(result.status),
        objective(static_cast<double>(result.objective)),
        objective_bound(static_cast<double>(result.objective_bound)),
        x_error(static_cast<double>(result.x_error)),
        inputs(result.inputs.template cast<double>()),
        states(result.states.template cast<double>()) {}
};

class ExactOcp {
 public:
  ExactOcp(OcpProblem stored, const Promise& promise)
      : p_(std::move(stored)),
        promise_(promise),
        qp_(condense(p_)),
        solution_(solve_exactly(qp_, promise.rounding)) {}

  [[nodiscard]] const ExactSolution& solution() const { return solution_; }

  // The first promise that the answer breaks, if any.
  [[nodiscard]] std::string flaw_of(const OcpAnswer& answer) const {
    const bool is_feasible = solution_.status == Status::optimal;
    if (answer.status == Status::infeasible) {
      return is_feasible && is_well_feasible(qp_, solution_.x, 100 * promise_.tolerance)
                 ? "the problem is feasible"
                 : "";
    }
    const auto least = static_cast<double>(solution_.objective);
    const double allowed = promise_.accuracy * std::abs(least) + rounding_of_objective(answer);
    if (answer.status != Status::optimal)
      return is_feasible && answer.objective_bound > least + allowed ? "the bound is too high" : "";

    if (std::string flaw = flaw_of_stages(answer); !flaw.empty() || !is_feasible) return flaw;
    const VectorXd found = unknowns_of(answer);
    const VectorXd exact = solution_.x.head(found.size()).cast<double>();
    const double error = largest(found - exact) / size_of(exact);
    if (error > promise_.accuracy) return off_by("an input", error / promise_.accuracy);
    if (error > 10 * answer.x_error) return off_by("x_error", error / (10 * answer.x_error));
    const double off = std::abs(answer.objective - objective_of(answer));
    return off <= allowed ? "" : off_by("the objective", off / allowed);
  }

 private:
  // The unknowns are the inputs, and then a free first state.
  static QuadQp condense(const OcpProblem& p) {
    CondensedQp dense(p.inputs * p.horizon + (p.is_free() ? p.states : 0));
    const auto limit = [&](const QuadMatrix& map, const OcpLimits& limits, int k) {
      for (int i = 0; i < map.rows(); ++i) {
        dense.limit(map, i, limits.lower(i, k), limits.upper(i, k), limits.linear(i, k),
                    limits.quadratic(i, k));
      }
    };
    const QuadMatrix two = dense.constant(VectorXd::Constant(1, 2));
    QuadMatrix x = dense.constant(p.first_state);
    if (p.is_free()) {
      const QuadMatrix mean = std::exchange(x, dense.unknowns(p.inputs * p.horizon, p.states));
      dense.charge(x - mean, p.arrival);
    }
    for (int k = 0; k <= p.horizon; ++k) {
      dense.charge(x, p.q[k]);
      dense.charge(x, p.state_gradient.col(k), two);
      if (k > 0 || p.is_free()) limit(x, p.state_limits, k);
      if (k == p.horizon) break;
      const QuadMatrix u = dense.unknowns(k * p.inputs, p.inputs);
      dense.charge(u, p.r[k]);
      dense.charge(u, 2 * p.s[k], x);
      dense.charge(u, p.input_gradient.col(k), two);
      limit(u, p.input_limits, k);
      limit(dense.times(p.c[k], x) + dense.times(p.d[k], u), p.row_limits, k);
      x = dense.times(p.a[k], x) + dense.times(p.b[k], u) + dense.constant(p.drift.col(k));
    }
    limit(dense.times(p.c.back(), x), p.row_limits, p.horizon);
    return dense.qp();
  }

  static MatrixXd times(const MatrixXd& left, const MatrixXd& right) {
    return left.lazyProduct(right);
  }

  [[nodiscard]] VectorXd unknowns_of(const OcpAnswer& answer) const {
    VectorXd all(answer.inputs.size() + (p_.is_free() ? p_.states : 0));
    all << answer.inputs.reshaped(), answer.states.col(0).head(p_.is_free() ? p_.states : 0);
    return all;
  }

  [[nodiscard]] double size_of(const VectorXd& unknowns) const {
    const Eigen::ArrayXXd ranges = p_.input_limits.upper - p_.input_limits.lower;
    return promised_size(qp_, unknowns, (ranges < endless).select(ranges, 0).maxCoeff(), promise_);
  }

  [[nodiscard]] VectorXd state_terms(const OcpAnswer& answer, int k) const {
    VectorXd own = answer.states.col(k).cwiseAbs().array() + promise_.least_size();
    if (k == 0) return own;
    return own + times(p_.a[k - 1].cwiseAbs(), answer.states.col(k - 1).cwiseAbs()) +
           times(p_.b[k - 1].cwiseAbs(), answer.inputs.col(k - 1).cwiseAbs()) +
           p_.drift.col(k - 1).cwiseAbs();
  }

  // Calls visit(limits, k, values, their terms) for each section of each stage.
  template <typename Visit>
  void for_each_section(const OcpAnswer& answer, Visit visit) const {
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd x = answer.states.col(k), terms = state_terms(answer, k);
      VectorXd rows = times(p_.c[k], x), row_terms = times(p_.c[k].cwiseAbs(), terms);
      if (k > 0 || p_.is_free()) visit(p_.state_limits, k, x, terms);
      if (k < p_.horizon) {
        const VectorXd u = answer.inputs.col(k);
        visit(p_.input_limits, k, u, u.cwiseAbs());
        rows += times(p_.d[k], u);
        row_terms += times(p_.d[k].cwiseAbs(), u.cwiseAbs());
      }
      visit(p_.row_limits, k, rows, row_terms);
    }
  }

  // The promise is that of the returned plan, whose small errors a heavy penalty magnifies.
  [[nodiscard]] double objective_of(const OcpAnswer& answer) const {
    const VectorXd from_mean = answer.states.col(0) - p_.first_state;
    double sum = p_.is_free() ? from_mean.dot(times(p_.arrival, from_mean).col(0)) / 2 : 0;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd x = answer.states.col(k);
      sum += x.dot((times(p_.q[k], x) / 2 + p_.state_gradient.col(k)).col(0));
      if (k == p_.horizon) break;
      const VectorXd u = answer.inputs.col(k);
      sum += u.dot((times(p_.r[k], u) / 2 + times(p_.s[k], x) + p_.input_gradient.col(k)).col(0));
    }
    for_each_section(answer, [&](const OcpLimits& limits, int k, const VectorXd& values,
                                 const VectorXd& /*terms*/) {
      for (int i = 0; i < values.size(); ++i) {
        const double beyond =
            std::max(values[i] - limits.upper(i, k), limits.lower(i, k) - values[i]);
        if (beyond > 0 && limits.linear(i, k) < endless)
          sum += (limits.linear(i, k) + limits.quadratic(i, k) * beyond / 2) * beyond;
      }
    });
    return sum;
  }

  // What rounding the plan can do to it.
  [[nodiscard]] double rounding_of_objective(const OcpAnswer& answer) const {
    double terms = 0;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd x = answer.states.col(k).cwiseAbs();
      terms += x.dot((times(p_.q[k].cwiseAbs(), x) + p_.state_gradient.col(k).cwiseAbs()).col(0));
      if (k == p_.horizon) break;
      const VectorXd u = answer.inputs.col(k).cwiseAbs();
      terms += u.dot((times(p_.r[k].cwiseAbs(), u) + p_.input_gradient.col(k).cwiseAbs()).col(0));
    }
    for_each_section(answer, [&](const OcpLimits& limits, int k, const VectorXd& /*values*/,
                                 const VectorXd& sizes) {
      for (int i = 0; i < sizes.size(); ++i) {
        const double steepest =
            limits.linear(i, k) + promise_.tolerance * limits.quadratic(i, k) * sizes[i];
        if (steepest < endless) terms += steepest * sizes[i];
      }
    });
    return promise_.tolerance * terms + promise_.least_size();
  }

  [[nodiscard]] std::string flaw_of_stages(const OcpAnswer& answer) const {
    if (!p_.is_free() && answer.states.col(0) != p_.first_state) return "the plan starts elsewhere";
    for (int k = 0; k < p_.horizon; ++k) {
      const VectorXd miss = times(p_.a[k], answer.states.col(k)) +
                            times(p_.b[k], answer.inputs.col(k)) + p_.drift.col(k) -
                            answer.states.col(k + 1);
      const double share = largest(miss.cwiseQuotient(state_terms(answer, k + 1)));
      if (share > promise_.tolerance) return off_by("the model", share / promise_.tolerance);
    }
    std::string flaw;
    for_each_section(
        answer, [&](const OcpLimits& limits, int k, const VectorXd& values, const VectorXd& terms) {
          for (int i = 0; i < values.size(); ++i) {
            const double beyond =
                std::max(values[i] - limits.upper(i, k), limits.lower(i, k) - values[i]);
            const double allowed =
                &limits == &p_.input_limits
                    ? 0
                    : promise_.tolerance * std::max(terms[i], std::abs(values[i]) + terms[i] / 10);
            if (limits.linear(i, k) == endless && beyond > allowed)
              flaw = off_by("a hard limit", beyond / allowed);
          }
        });
    return flaw;
  }

  OcpProblem p_;
  Promise promise_;
  QuadQp qp_;
  ExactSolution solution_;
};

}  // namespace pathwise::test
