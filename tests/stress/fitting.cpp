// Nonnegative least squares, the generalized lasso and total variation.
#include "stress/fit_case.hpp"
#include "total_variation/denoising.hpp"

namespace pathwise::test::stress {

struct ImageCase {
  using Reference = Denoiser;
  enum Field : std::uint8_t { image, weight };
  static constexpr int fields = 2;
  static constexpr int exact_height = 3, exact_width = 4, most = 6;

  Setting setting;
  Loss loss;
  double unit, rho;
  MatrixXd plain;
  Answer expected;

  // Few levels make ties. The darkest pixel is the brightest over the root of the condition.
  ImageCase(Random& random, const Setting& drawn)
      : setting(drawn),
        loss(random.chance(0.5) ? Loss::squared : Loss::poisson),
        unit(setting.unit(random)),
        rho(0.1 * random.scale(2)) {
    const int height = setting.size(random, 1, most, exact_height);
    plain.resize(height, setting.size(random, 1, most, exact_width));
    const int levels = random.chance(0.5) ? 2 : 1000;
    for (double& pixel : plain.reshaped())
      pixel = std::pow(setting.condition, -0.5 * random.integer(0, levels) / levels);
    if (random.chance(0.3)) plain = (plain.array() < plain.mean()).select(0, plain);
  }

  bool change(int field, Random& random, double step) {
    (field == weight ? rho : plain(random.integer(0, static_cast<int>(plain.size()) - 1))) *=
        std::exp(step * random.normal());
    return true;
  }

  [[nodiscard]] double rho_unit() const { return loss == Loss::squared ? unit : 1; }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    if (field == every_field)
      solver.resize(static_cast<int>(plain.rows()), static_cast<int>(plain.cols()));
    if (field == every_field) solver.set_loss(loss);
    if (field != weight) solver.set_image((unit * plain).cast<Scalar>());
    if (field != image) solver.set_rho(static_cast<Scalar>(rho * rho_unit()));
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    Answer answer(result.status);
    if (!result.has_solution()) return answer;
    Denoiser::Result found;
    found.x = wide(result.x) / unit;
    found.row_multipliers = wide(result.row_multipliers) / rho_unit();
    answer.unique = found.x.reshaped();
    answer.require_small(duality_gap(plain, loss, rho, found), setting.accuracy(), "the gap");
    return answer;
  }
};

void enter_fitting(Entrants& entrants) {
  enter<NonnegativeFitCase>(entrants, "nnls/double", 3);
  enter<PenalizedFitCase>(entrants, "lasso/double", 2);
  enter<ImageCase>(entrants, "variation/double", 3);
#ifdef PATHWISE_LONG_STRESS
  constexpr int cap = up_to(FitCase::most), side = up_to(ImageCase::most);
  using ExactDenoiser =
      total_variation::Solver<double, ImageCase::exact_height, ImageCase::exact_width>;
  enter<NonnegativeFitCase, nnls::Solver<float, cap, cap>>(entrants, "nnls/float-cap", 3);
  enter<NonnegativeFitCase, TracingUpward<NonnegativeFitCase::Reference>>(entrants,
                                                                          "nnls/path/double", 1);
  enter<PenalizedFitCase, Tracing<Lasso>>(entrants, "lasso/path/double", 2);
  enter<PenalizedFitCase, lasso::Solver<float, cap, cap, up_to(24)>>(entrants, "lasso/float-cap",
                                                                     2);
  enter<PenalizedFitCase, Tracing<lasso::Solver<float, cap, cap, up_to(24)>>>(
      entrants, "lasso/path/float-cap", 1);
  enter<ImageCase, total_variation::Solver<float, side, side>>(entrants, "variation/float-cap", 3);
  enter<ImageCase, ExactDenoiser, Sizes::exact>(entrants, "variation/double-exact", 1);
  constexpr int variables = FitCase::exact_variables, observations = FitCase::exact_observations;
  enter<NonnegativeFitCase, nnls::Solver<double, variables, observations>, Sizes::exact>(
      entrants, "nnls/double-exact", 1);
  enter<PenalizedFitCase, lasso::Solver<double, variables, observations, FitCase::exact_rows>,
        Sizes::exact>(entrants, "lasso/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
