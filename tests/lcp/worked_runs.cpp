// The two loops, unscaled, on runs that are worked out in full.
#include <doctest/doctest.h>

#include <vector>

#include "pathwise/detail/interior/kantorovich.hpp"
#include "pathwise/detail/interior/safe_fast.hpp"

namespace pathwise::test {
namespace {

namespace interior = detail::interior;
using detail::Outcome;
using interior::Coupling;
using Pair = interior::PrimalDual<double, 2>;
using Steps = std::vector<interior::Step<double>>;

// y = Mx + q in two variables, by Cramer's rule.
struct PlaneSystem {
  Eigen::Matrix2d m;
  Eigen::Vector2d q;
  double last_mu = 0;
  Eigen::Vector2d residual{0, 0};
  int factorizations = 0;

  bool measure(const Pair& at) {
    residual = at.y.eigen() - m * at.x.eigen() - q;
    return at.mean_product() < last_mu;
  }
  bool factorize(const Pair& /*at*/) { return ++factorizations > 0; }
  void solve(const Pair& at, const Pair::Products& a, double share, Pair& direction) const {
    Eigen::Matrix2d k = m;
    k.diagonal() += at.y.eigen().cwiseQuotient(at.x.eigen());
    const Eigen::Vector2d b = share * residual + a.eigen().cwiseQuotient(at.x.eigen());
    const double determinant = k(0, 0) * k(1, 1) - k(0, 1) * k(1, 0);
    direction.x[0] = (b(0) * k(1, 1) - k(0, 1) * b(1)) / determinant;
    direction.x[1] = (k(0, 0) * b(1) - b(0) * k(1, 0)) / determinant;
    for (int i = 0; i < 2; ++i) direction.y[i] = (a[i] - at.y[i] * direction.x[i]) / at.x[i];
  }
};

Steps safe_fast_steps(PlaneSystem system, Pair& end) {
  interior::SafeFast<Pair> method;
  method.reset(2, 0);
  method.point().x.eigen().setConstant(10);
  method.point().y.eigen().setConstant(30);
  const Deadline never;
  detail::Budget budget(100, 0, never);
  Steps steps;
  const auto record = [&](const auto& step) { steps.push_back(step); };
  CHECK(method.run(system, budget, false, record) == Outcome::finished);
  end = method.point();
  return steps;
}

// y = [2 1; 1 2] x - 2e from x = y = e, which ends at x = (2/3, 2/3).
Steps kantorovich_steps(KantorovichOptions<double> options, int* factorizations = nullptr) {
  PlaneSystem system{Eigen::Matrix2d{{2, 1}, {1, 2}}, {-2, -2}};
  options.epsilon = 1e-8;
  interior::Kantorovich<Pair> method;
  method.restart(1, Coupling::monotone, options);
  method.point().x.eigen().setOnes();
  method.point().y.eigen().setOnes();
  const Deadline never;
  detail::Budget budget(1000, 0, never);
  Steps steps;
  const auto record = [&](const auto& step) { steps.push_back(step); };
  CHECK(method.run(system, budget, record) == Outcome::blocked);
  CHECK((method.point().x.eigen().array() - 2.0 / 3).abs().maxCoeff() < 1e-8);
  const interior::Neighbourhood<double> neighbourhood(2, Coupling::monotone, options);
  for (const auto& step : steps) CHECK(step.length >= neighbourhood.least_cut());
  if (factorizations != nullptr) *factorizations = system.factorizations;
  return steps;
}

constexpr KantorovichOptions<double> short_steps(double kappa1, double kappa2) {
  KantorovichOptions<double> options;
  options.kappa1 = kappa1;
  options.kappa2 = kappa2;
  options.long_steps = false;
  return options;
}

TEST_CASE("five safe steps and four fast ones solve M = [2 1; 1 2], q = (-5, -6)") {
  Pair end;
  const Steps steps = safe_fast_steps({Eigen::Matrix2d{{2, 1}, {1, 2}}, {-5, -6}, 1e-15}, end);
  const std::vector<double> expected{74.55832,   18.56302,    4.184907,    0.6861945,
                                     0.06032542, 2.855319e-3, 1.038346e-5, 1.40725e-10};
  REQUIRE(steps.size() == 9);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK(steps[i].mean_product / expected[i] == doctest::Approx(1).epsilon(2e-6));
    CHECK(steps[i].is_fast == (i >= 5));
  }
  CHECK(steps[8].mean_product < 1e-19);
  // The tail is superlinear: ln mu grows by a factor near 2.
  for (std::size_t i = 6; i < 9; ++i)
    CHECK(std::log(steps[i].mean_product) / std::log(steps[i - 1].mean_product) > 1.8);
  CHECK((end.x.eigen() - Eigen::Vector2d(4.0 / 3, 7.0 / 3)).norm() < 1e-14);
}

TEST_CASE("with no strictly complementary solution each step divides mu by four") {
  Pair end;
  const Steps steps = safe_fast_steps({Eigen::Matrix2d::Identity(), {0, -1}, 1e-12}, end);
  for (std::size_t i = steps.size() - 5; i < steps.size(); ++i) {
    CHECK_FALSE(steps[i].is_fast);
    CHECK(steps[i - 1].mean_product / steps[i].mean_product == doctest::Approx(4).epsilon(0.03));
  }
}

TEST_CASE("Potra's pair takes 101 of its 239 iterations") {
  static_assert(interior::Neighbourhood<double>(2, Coupling::monotone, short_steps(0.12, 0.24))
                    .iteration_bound(1e-8) == 239);
  const Steps steps = kantorovich_steps(short_steps(0.12, 0.24));
  CHECK(steps.size() == 101);
  CHECK(steps[0].length == doctest::Approx(0.2146625258).epsilon(1e-9));
  CHECK(kantorovich_steps({}).size() < 10);
}

TEST_CASE("a narrow kappa1 takes further Newton steps, or simplified ones") {
  KantorovichOptions<double> options = short_steps(0.001, 0.49);
  int factorizations = 0;
  const auto iterations = static_cast<int>(kantorovich_steps(options, &factorizations).size());
  CHECK(factorizations > iterations);
  options.simplified_newton = true;
  const auto simplified = static_cast<int>(kantorovich_steps(options, &factorizations).size());
  CHECK(factorizations == simplified);
}

TEST_CASE("the constants of Potra's Corollaries 5.6 and 5.7") {
  struct Row {
    Coupling coupling;
    double kappa1, kappa2, chi;
    int newton, simplified;
  };
  for (const Row& row : {Row{Coupling::monotone, 0.12, 0.24, 0.10940, 1, 1},
                         Row{Coupling::monotone, 0.21, 0.42, 0.17666, 2, 5},
                         Row{Coupling::monotone, 0.24, 0.48, 0.19612, 3, 12},
                         Row{Coupling::monotone, 0.245, 0.49, 0.19921, 4, 18},
                         Row{Coupling::skew, 0.125, 0.25, 0.11698, 1, 1},
                         Row{Coupling::skew, 0.215, 0.43, 0.19093, 2, 5},
                         Row{Coupling::skew, 0.24, 0.48, 0.20992, 3, 10},
                         Row{Coupling::skew, 0.245, 0.49, 0.21364, 4, 16},
                         Row{Coupling::skew, 0.12, 0.24, 0.11261, 1, 1}}) {
    const interior::Neighbourhood<double> pair(2, row.coupling,
                                               short_steps(row.kappa1, row.kappa2));
    CHECK(std::abs(pair.chi() - row.chi) < 1e-5);
    CHECK(pair.newton_steps(false) == row.newton);
    CHECK(pair.newton_steps(true) == row.simplified);
  }
}

TEST_CASE("the wide pair lowers the bound") {
  constexpr interior::Neighbourhood<double> wide(64, Coupling::monotone, {});
  CHECK(wide.kappa1() == doctest::Approx(0.151324276).epsilon(1e-9));
  CHECK(wide.iteration_bound(1e-16) == 1060);
  CHECK(interior::Neighbourhood<float>(64, Coupling::monotone, {}).iteration_bound(1e-16F) == 1060);
  CHECK(interior::Neighbourhood<double>(69, Coupling::skew, {}).iteration_bound(1e-10) == 696);
  CHECK(interior::Neighbourhood<double>(64, Coupling::monotone, short_steps(0.12, 0.24))
            .iteration_bound(1e-16) == 2959);
}

}  // namespace
}  // namespace pathwise::test
