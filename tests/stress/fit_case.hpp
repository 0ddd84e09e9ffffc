// Nonnegative least squares and the generalized lasso, as families of the campaign.
#pragma once

#include "least_squares/exact_fit.hpp"
#include "least_squares/lasso_cases.hpp"
#include "pathwise/nnls.hpp"
#include "stress/entrant.hpp"

namespace pathwise::test::stress {

struct FitCase {
  enum Field : std::uint8_t { target, matrix, weight };
  static constexpr int exact_variables = 6, exact_observations = 7, exact_rows = 8, most = 20;
  static constexpr bool has_extremes = true;

  Setting setting;
  LassoCase plain;
  VectorXd variable_units;
  double target_unit;
  Answer expected;

  FitCase(Random& random, const Setting& drawn)
      : setting(drawn),
        plain(draw(random)),
        variable_units(setting.units(random, plain.a.cols())),
        target_unit(setting.unit(random)) {
    if (setting.is_extreme) make_extreme(random);
    if (setting.is_well_conditioned() || setting.is_extreme) return;
    // A target that a moderate x meets, since the best fit to any other would be enormous.
    const auto n = static_cast<int>(plain.a.cols());
    plain.a =
        MatrixXd(plain.a.lazyProduct(random.semidefinite(n, n, std::sqrt(setting.condition))));
    plain.b = plain.a.lazyProduct(VectorXd(random.vector(n).cwiseMax(0)));
  }

  // The condition is A's own, in all directions or between two columns. The misfit is anything from
  // the rounding of b to its size.
  void make_extreme(Random& random) {
    const auto m = static_cast<int>(plain.a.rows()), n = static_cast<int>(plain.a.cols());
    if (random.chance(0.6)) {
      plain.a = MatrixXd(plain.a.lazyProduct(random.semidefinite(n, n, setting.condition)));
    } else {
      const double sign = random.chance(0.5) ? 1 : -1;
      plain.a.col(0) = sign * plain.a.col(n - 1) + random.vector(m) / setting.condition;
    }
    VectorXd x = random.vector(n);
    if (random.chance(0.7)) x = x.cwiseMax(0).eval();
    plain.b = plain.a.lazyProduct(x);
    if (random.chance(0.6))
      plain.b += std::pow(setting.condition, -random.uniform()) * random.vector(m);
  }

  // For an exact size, A, b and D lose their last rows or gain rows of zeros.
  LassoCase draw(Random& random) const {
    const auto family = static_cast<Family>(random.integer(0, static_cast<int>(Family::count) - 1));
    LassoCase made = random_lasso(random, family);
    if (!setting.is_exact) return made;
    while (made.a.cols() != exact_variables) made = random_lasso(random, family);
    made.a.conservativeResizeLike(MatrixXd::Zero(exact_observations, exact_variables));
    made.b.conservativeResizeLike(VectorXd::Zero(exact_observations));
    made.d.conservativeResizeLike(MatrixXd::Zero(exact_rows, exact_variables));
    return made;
  }

  bool change(int field, Random& random, double step) {
    return field == target ? nudge(plain.b, random, step) : nudge(plain.a.col(0), random, step);
  }

  [[nodiscard]] LassoCase given() const {
    return {target_unit * plain.a * variable_units.asDiagonal(), target_unit * plain.b,
            plain.d * variable_units.asDiagonal()};
  }

  template <typename Result>
  [[nodiscard]] static Answer judge(const Result& result, const LassoCase& p, double rho,
                                    bool is_one_sided) {
    using Scalar = decltype(result.objective);
    Answer answer(result.status);
    if (result.status == Status::invalid_input) return answer;
    answer.require(result.has_solution() || !answer.is_claim(), "every fit has a solution");
    answer.objective = static_cast<double>(result.objective);
    const auto& exact = ExactFit::stored<Scalar>(p.a, p.b, p.d, rho, is_one_sided);
    answer.note_curvature(exact.curvature(), exact.promise());
    if (result.has_solution())
      answer.take(
          exact.judge({wide(result.x), static_cast<double>(result.x_error), answer.objective}));
    return answer;
  }
};

struct NonnegativeFitCase : FitCase {
  using Reference = nnls::Solver<double, dynamic, dynamic>;
  static constexpr int fields = 2;

  using FitCase::FitCase;

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const LassoCase p = given();
    if (field == every_field)
      solver.resize(static_cast<int>(p.a.cols()), static_cast<int>(p.a.rows()));
    if (field != target) solver.set_matrix(p.a.cast<Scalar>());
    if (field != matrix) solver.set_target(p.b.cast<Scalar>());
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    LassoCase p = given();
    p.d.setIdentity(p.a.cols(), p.a.cols());
    Answer answer = judge(result, p, endless, true);
    answer.require(!result.has_solution() || result.x.minCoeff() >= 0, "x is negative");
    return answer;
  }
};

// Dependent columns have no path, and are solved directly.
template <typename Solver>
struct TracingUpward : Solver {
  const auto& solve(const typename Solver::Options& options) {
    const auto& result = this->trace_path(NoObserver{}, options);
    return result.error.fault == Fault::not_supported ? Solver::solve(options) : result;
  }
};

struct PenalizedFitCase : FitCase {
  using Reference = Lasso;
  static constexpr int fields = 3;

  double rho;

  PenalizedFitCase(Random& random, const Setting& drawn)
      : FitCase(random, drawn), rho(random.scale(2)) {
    // Small enough to leave the weak directions free.
    if (setting.is_extreme) rho *= std::pow(setting.condition, -random.uniform(0, 2));
  }

  bool change(int field, Random& random, double step) {
    if (field != weight) return FitCase::change(field, random, step);
    rho *= std::exp(step * random.normal());
    return true;
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const LassoCase p = given();
    const double given_rho = rho * target_unit * target_unit;
    if (field == every_field) p.set_data(solver, given_rho);
    if (field == target) solver.set_target(p.b.cast<Scalar>());
    if (field == matrix) solver.set_matrix(p.a.cast<Scalar>());
    if (field == weight) solver.set_rho(static_cast<Scalar>(given_rho));
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    Answer answer = judge(result, given(), rho * target_unit * target_unit, false);
    if (!result.has_solution() || setting.is_extreme) return answer;
    const VectorXd x = wide(result.x).cwiseProduct(variable_units);
    const VectorXd y = wide(result.row_multipliers) / (target_unit * target_unit);
    answer.require_small(plain.error(rho, x, y), setting.accuracy(), "optimality");
    return answer;
  }
};

}  // namespace pathwise::test::stress
