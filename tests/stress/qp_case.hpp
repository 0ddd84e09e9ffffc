// QPs for the campaign, and what they share with LPs and priorities.
#pragma once

#include "pathwise/qp.hpp"
#include "stress/entrant.hpp"
#include "stress/extreme_qp.hpp"

namespace pathwise::test::stress {

// The largest violation of a hard limit, over the terms of its row or 1.
inline double infeasibility_of(const QpProblem& p, const VectorXd& x) {
  double worst = std::max((p.lower - x).maxCoeff(), (x - p.upper).maxCoeff());
  for (int i = 0; i < p.rows(); ++i) {
    const double terms = p.a.row(i).cwiseAbs().dot(x.cwiseAbs());
    if (p.weights(i) == endless) worst = std::max(worst, p.violation(i, x) / std::max(1.0, terms));
  }
  return worst;
}

inline double margin_of(const QpProblem& problem, const QpAnswer& proof) {
  return -weighted_limits(problem, proof) / (proof.y.lpNorm<1>() + proof.z.lpNorm<1>());
}

inline bool is_flat_along(const MatrixXd& h, const VectorXd& ray, const Promise& promise) {
  return ray.dot(h.lazyProduct(ray)) <= promise.flat * h.diagonal().dot(ray.cwiseAbs2());
}

// A problem with linear constraints, and the units in which solvers get it.
struct LinearCase {
  enum Field : std::uint8_t { gradient, rows, row_limits, bounds, hessian };

  Setting setting;
  QpProblem plain;
  VectorXd row_units, variable_units;
  double cost_unit = 1;
  Answer expected;

  explicit LinearCase(const Setting& drawn) : setting(drawn) {}

  bool change(int field, Random& random, double step) {
    exact_.reset();
    if (field == gradient) return nudge(plain.g, random, step);
    if (field == rows) return nudge(plain.a, random, step);
    if (field == row_limits) return nudge_limits(plain.row_lower, plain.row_upper, random, step);
    if (field == bounds) return nudge_limits(plain.lower, plain.upper, random, step);
    return stiffen(plain.h, random, step);
  }

 protected:
  void draw_units(Random& random) {
    row_units = setting.units(random, plain.rows());
    variable_units = setting.units(random, plain.variables());
    cost_unit = setting.unit(random);
    // A row of zeros has no units to change. The manual gives it an absolute tolerance.
    for (int i = 0; i < plain.rows(); ++i) {
      if (plain.a.row(i).isZero(0)) row_units(i) = 1;
    }
  }

  [[nodiscard]] QpProblem given() const {
    QpProblem p = plain;
    p.h = cost_unit * scaled(variable_units, p.h, variable_units);
    p.g = cost_unit * p.g.cwiseProduct(variable_units);
    p.a = scaled(row_units, p.a, variable_units);
    p.weights = cost_unit * p.weights.cwiseQuotient(row_units);
    for (VectorXd* limits : {&p.row_lower, &p.row_upper}) limits->array() *= row_units.array();
    for (VectorXd* limits : {&p.lower, &p.upper}) limits->array() /= variable_units.array();
    return p;
  }

  template <typename Scalar, typename Solver>
  void set_linear_part(Solver& solver, int field, const QpProblem& p) const {
    const bool all = field == every_field;
    if (all) solver.resize(p.variables(), p.rows());
    if (all || field == gradient) solver.set_gradient(p.g.cast<Scalar>());
    if (all || field == rows) solver.set_rows(p.a.cast<Scalar>());
    if (all || field == row_limits)
      solver.set_row_limits(p.row_lower.cast<Scalar>(), p.row_upper.cast<Scalar>());
    if (all || field == bounds) solver.set_bounds(p.lower.cast<Scalar>(), p.upper.cast<Scalar>());
  }

  [[nodiscard]] Answer judge(Status status, double objective, QpAnswer found,
                             double (*error_of)(const QpProblem&, const QpAnswer&)) const {
    Answer answer(status);
    to_natural_units(found);
    answer.require(found.x.allFinite(), "x is not finite");
    if (status == Status::optimal) {
      answer.objective = objective / cost_unit;
      answer.require_small(error_of(plain, found), setting.accuracy(), "optimality");
      answer.require_small(
          std::abs(plain.objective(found.x) - answer.objective) / (1 + std::abs(answer.objective)),
          setting.accuracy(), "the objective at x");
    } else if (status == Status::infeasible) {
      answer.require(is_farkas_certificate(plain, found, setting.cancellation()),
                     "the proof fails");
      answer.margin = margin_of(plain, found);
    } else if (status == Status::unbounded) {
      answer.require(falls_along_ray(plain, found, setting.cancellation()), "the ray fails");
      answer.require_small(infeasibility_of(plain, found.x), setting.accuracy(), "feasibility");
      answer.margin = -plain.g.dot(found.ray) / found.ray.lpNorm<1>();
    }
    return answer;
  }

  // Against the exact answer for the data as a solver of this scalar stores it.
  template <typename Result, typename Scalar = decltype(Result::objective)>
  [[nodiscard]] Answer judge_exactly(const Result& result,
                                     double (*error_of)(const QpProblem&, const QpAnswer&),
                                     const Promise& promise = Promise::of<Scalar>()) const {
    Claim claim{wide(result.x), static_cast<double>(result.x_error),
                static_cast<double>(result.objective)};
    if (promise.is_all_flat) {
      claim.multipliers.resize(plain.variables() + plain.rows());
      claim.multipliers << wide(result.bound_multipliers), wide(result.row_multipliers);
    }
    return judge_exactly(result.status, claim, result, error_of, stored_as<Scalar>, promise);
  }

 private:
  struct Exact {
    QuadQp problem;
    ExactSolution solution;
    double epsilon;
  };

  [[nodiscard]] Answer judge_exactly(Status status, const Claim& claim, QpAnswer found,
                                     double (*error_of)(const QpProblem&, const QpAnswer&),
                                     QpProblem (*stored)(QpProblem), const Promise& promise) const {
    Answer answer(status);
    answer.require(claim.x.allFinite(), "x is not finite");
    answer.require(status != Status::not_convex, "H is convex but for its rounding");
    if (!answer.is_claim() && status != Status::numerical_failure) return answer;
    if (!exact_ || exact_->epsilon != promise.epsilon) {
      const QuadQp problem(stored(given()));
      exact_ = Exact{problem, solve_exactly(problem, promise.rounding), promise.epsilon};
    }
    const ExactSolution& exact = exact_->solution;
    answer.note_curvature(exact.curvature, promise);
    answer.is_judged = exact.status != Status::numerical_failure;

    // The units are powers of two, so these are the stored data too.
    const QpProblem p = stored(plain);
    to_natural_units(found);
    // A proof of what is not exactly so must hold within a few roundings of the data.
    const double cancellation = exact.status == status || !answer.is_judged
                                    ? setting.cancellation()
                                    : (setting.is_float ? 1e-5 : 1e-11);
    if (status == Status::optimal) {
      answer.objective = claim.objective.value_or(0) / cost_unit;
      answer.take(judge_optimal(exact_->problem, exact, claim, promise));
      // That leaves the multipliers, and the variables that a large unit makes small.
      if (!setting.is_extreme) {
        answer.require_small(error_of(p, found) / std::max(1.0, largest(found.x)),
                             setting.accuracy(), "optimality");
      }
    } else if (status == Status::infeasible) {
      answer.require(is_farkas_certificate(p, found, cancellation), "the proof fails");
      answer.margin = margin_of(p, found);
    } else if (status == Status::unbounded) {
      answer.require(falls_along_ray(p, found, cancellation), "the ray fails");
      answer.require(is_flat_along(p.h, found.ray, promise), "the ray has curvature");
      answer.require_small(infeasibility_of(p, found.x), setting.accuracy(), "feasibility");
      answer.margin = -p.g.dot(found.ray) / found.ray.lpNorm<1>();
    }
    return answer;
  }

  void to_natural_units(QpAnswer& found) const {
    found.x.array() *= variable_units.array();
    found.ray.array() *= variable_units.array();
    found.y.array() *= row_units.array() / cost_unit;
    found.z.array() /= variable_units.array() * cost_unit;
  }

  mutable std::optional<Exact> exact_;
};

struct QpCase : LinearCase {
  using Reference = qp::Solver<double, dynamic, dynamic>;
  static constexpr int fields = 5;
  static constexpr int exact_variables = 5, exact_rows = 7, most = 12;

  static constexpr bool has_extremes = true;

  QpCase(Random& random, const Setting& drawn) : LinearCase(drawn) {
    QpRecipe recipe{setting.size(random, 1, 8, exact_variables),
                    setting.size(random, 0, most, exact_rows)};
    recipe.rank = random.chance(0.5) ? -1 : random.integer(0, recipe.variables);
    recipe.condition = setting.condition;
    recipe.active = random.uniform(0, 0.7);
    for (double* share : {&recipe.degenerate, &recipe.dependent, &recipe.soft, &recipe.sparsity})
      *share = random.chance(0.5) ? random.uniform(0, 0.6) : 0;
    recipe.has_bounds = random.chance(0.6);

    const int kind = random.integer(0, 4);
    if (setting.is_extreme) {
      plain = ExtremeQp(recipe, setting, random).draw();
    } else if (kind == 0 && recipe.rows > 0) {
      --recipe.rows;
      plain = made_infeasible(build_qp(recipe, random).problem, random, setting.gap);
      expected.status = Status::infeasible;
      expected.margin = setting.gap;
    } else if (kind == 1) {
      plain = build_unbounded_qp(recipe, random);
      expected.status = Status::unbounded;
    } else {
      const BuiltQp built = build_qp(recipe, random);
      plain = built.problem;
      expected.status = Status::optimal;
      expected.objective = plain.objective(built.x);
    }
    draw_units(random);
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const QpProblem p = given();
    set_linear_part<Scalar>(solver, field, p);
    if (field == every_field || field == hessian) solver.set_hessian(p.h.cast<Scalar>());
    if (field == every_field) solver.set_row_weights(p.weights.cast<Scalar>());
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    Answer answer = judge_exactly(solver.solve(options), optimality_error);
    // Beside such a weight, float has no digit left for the rest of the objective.
    const auto weights = plain.weights.array();
    if (setting.is_float && (weights >= 1e8 && weights < endless).any())
      answer.is_borderline = true;
    return answer;
  }
};

template <typename Scalar, Method Named>
using CappedQp =
    qp::Solver<Scalar, up_to(QpCase::most), up_to(QpCase::most), By<qp::DefaultTraits, Named>>;
template <typename Scalar, Method Named>
using ExactQp =
    qp::Solver<Scalar, QpCase::exact_variables, QpCase::exact_rows, By<qp::DefaultTraits, Named>>;

}  // namespace pathwise::test::stress
