// LPs, by every method.
#include "pathwise/lp.hpp"

#include "lp/problems.hpp"
#include "stress/qp_case.hpp"

namespace pathwise::test::stress {

// An LP's multipliers are not exactly zero off their limits. Its claim is on the duality gap.
inline double lp_error(const QpProblem& problem, const QpAnswer& answer) {
  const VectorXd pull = problem.a.transpose().lazyProduct(answer.y);
  const double objective = problem.g.dot(answer.x);
  return std::max(
      {relative_error(-problem.g - answer.z, pull), infeasibility_of(problem, answer.x),
       std::abs(objective + weighted_limits(problem, answer)) / (1 + std::abs(objective))});
}

struct LpCase : LinearCase {
  using Reference = lp::Solver<double, dynamic, dynamic>;
  static constexpr int fields = 4;
  static constexpr int exact_variables = 5, exact_rows = 7, most = 10;

  static constexpr bool has_extremes = true;

  LpCase(Random& random, const Setting& drawn) : LinearCase(drawn) {
    LpShape shape = random_lp_shape(random, most - 1);
    const int kind = random.integer(0, 4);
    if (setting.is_exact) {
      shape.rows = exact_rows - (kind == 0 ? 1 : 0);
      shape.variables = exact_variables - (kind == 1 ? 1 : 0);
    }
    const Lp lp = setting.is_extreme ? faint_lp(random, shape)
                  : kind == 0        ? infeasible_lp(random, shape, setting.gap)
                  : kind == 1        ? unbounded_lp(random, shape)
                                     : solvable_lp(random, shape);
    plain = QpProblem(static_cast<int>(lp.rows.cols()), static_cast<int>(lp.rows.rows()));
    plain.g = lp.gradient;
    // Entries go up to 9, and so do those of x.
    constexpr double row_size = 64;
    plain.a = lp.rows / row_size;
    plain.row_lower = lp.row_lower / row_size;
    plain.row_upper = lp.row_upper / row_size;
    plain.lower = lp.lower;
    plain.upper = lp.upper;
    if (!setting.is_extreme) expected.status = lp.status;
    expected.objective = lp.objective;
    if (kind == 0) expected.margin = setting.gap / row_size;
    // The objective is a difference of terms of this size.
    const double cost_size = std::exp2(std::ceil(std::log2(1 + largest(plain.g))));
    plain.g /= cost_size;
    expected.objective /= cost_size;
    draw_units(random);
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    set_linear_part<Scalar>(solver, field, given());
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    Promise promise = Promise::of<decltype(options.tolerance)>();
    promise.tolerance = static_cast<double>(options.tolerance);
    promise.is_all_flat = true;
    return judge_exactly(solver.solve(options), lp_error, promise);
  }

 private:
  // Something that decides the answer is between the data's rounding and the tolerance, or near it.
  [[nodiscard]] Lp faint_lp(Random& random, LpShape shape) const {
    const double faintness = std::exp2(-random.integer(10, setting.is_float ? 19 : 44));
    const double far = std::exp2(random.integer(0, setting.is_float ? 20 : 36));
    const int kind = random.integer(0, 6);
    const bool adds_row = kind == 1 || kind == 4, adds_variable = kind <= 3;
    if (setting.is_exact) {
      shape.rows = exact_rows - (adds_row ? 1 : 0);
      shape.variables = exact_variables - (adds_variable ? 1 : 0);
    }
    Lp lp = adds_variable ? unbounded_lp(random, shape, kind == 3 ? 0 : faintness)
            : kind == 4   ? infeasible_lp(random, shape, faintness)
                          : solvable_lp(random, shape);
    if (kind == 1) lp = with_end_to_ray(lp, far);
    if (kind == 2) lp = with_far_limits(lp, 1024 * far);
    // Level rows and costs get a tilt, and dependent rows become nearly so.
    const auto tilt = [&](auto& entries) {
      for (double& entry : entries.reshaped()) entry *= 1 + faintness * small_integer(random, 0.3);
    };
    if (kind == 3 || kind == 5) tilt(lp.rows);
    if (kind == 6) tilt(lp.gradient);
    // Units that are not powers of two round all of the data.
    return random.chance(0.3) ? rescaled(random, lp, 1) : lp;
  }
};

void enter_lp(Entrants& entrants) {
  enter<LpCase>(entrants, "lp/self-dual/double", 6);
#ifdef PATHWISE_LONG_STRESS
  constexpr int cap = up_to(LpCase::most);
  using SafeFast = By<lp::DefaultTraits, Method::safe_fast>;
  using Kantorovich = By<lp::DefaultTraits, Method::kantorovich>;
  enter<LpCase, lp::Solver<float, cap, cap>>(entrants, "lp/self-dual/float-cap", 6);
  enter<LpCase, lp::Solver<double, LpCase::exact_variables, LpCase::exact_rows, SafeFast>,
        Sizes::exact>(entrants, "lp/safe-fast/double-exact", 2);
  enter<LpCase, lp::Solver<double, cap, cap, Kantorovich>>(entrants, "lp/kantorovich/double-cap",
                                                           2);
#endif
}

}  // namespace pathwise::test::stress
