// Forward differentiation and the integrators, against differences and known solutions.
#include <doctest/doctest.h>

#include "pathwise/detail/nmpc/plant.hpp"
#include "pathwise/detail/nmpc/stage.hpp"

namespace pathwise::test {
namespace {

using detail::shooting::as_variables;
using nmpc::Integrator;
using Dual3 = detail::shooting::Dual<double, 3>;

// f takes a vector of three plain or dual numbers, and returns one.
template <typename Function>
void check_slopes(const Function& f) {
  const Eigen::Vector3d at(0.3, -0.7, 1.6);
  const Dual3 found = f(as_variables<Dual3>(at, 0));
  CHECK(found.value == doctest::Approx(f(at)).epsilon(1e-13));
  for (int j = 0; j < 3; ++j) {
    const Eigen::Vector3d ahead = at + 1e-5 * Eigen::Vector3d::Unit(j), behind = 2 * at - ahead;
    CHECK(found.slopes[j] == doctest::Approx((f(ahead) - f(behind)) / 2e-5).epsilon(1e-7));
  }
}

// x' = -rate (x - y^2), y' = u y
struct Follower {
  template <typename T>
  Eigen::Vector<T, 2> operator()(const Eigen::Vector<T, 2>& x, const Eigen::Vector<T, 1>& u) const {
    return {-rate * (x[0] - x[1] * x[1]), u[0] * x[1]};
  }
  [[nodiscard]] double exact(double time) const {  // From (0, 1), with u = -1.
    return rate / (rate - 2) * (std::exp(-2 * time) - std::exp(-rate * time));
  }
  double rate = 3;
};

struct FollowerByHand {
  Eigen::Vector2d operator()(const Eigen::Vector2d& x, const Eigen::Vector<double, 1>& u) const {
    return Follower{}(x, u);
  }
  [[nodiscard]] static Eigen::Matrix<double, 2, 3> jacobian(const Eigen::Vector2d& x,
                                                            const Eigen::Vector<double, 1>& u) {
    return Eigen::Matrix<double, 2, 3>{{-3, 6 * x[1], 0}, {0, u[0], x[1]}};
  }
};

template <Integrator Which>
struct Integrating : nmpc::DefaultTraits {
  static constexpr Integrator integrator = Which;
};

// The first state after a stage of 0.5, from a vector of both states and the input.
template <Integrator Which, typename Model>
auto stage_of(const Model& model, [[maybe_unused]] int substeps) {
  return [=](const auto& at) {
    using T = typename std::decay_t<decltype(at)>::Scalar;
    detail::shooting::Plant<double, Model, 2, 1, 0, Integrating<Which>> plant(model);
    if constexpr (Which != Integrator::discrete) plant.set_step(0.5, substeps);
    Eigen::Vector<T, 2> x(at[0], at[1]);
    REQUIRE(plant.advance(x, Eigen::Vector<T, 1>(at[2]), {}));
    return x[0];
  };
}

template <Integrator Which>
double error_of(const Follower& model, int substeps) {
  return std::abs(stage_of<Which>(model, substeps)(Eigen::Vector3d(0, 1, -1)) - model.exact(0.5));
}

template <Integrator Which>
double order_of() {
  return std::log2(error_of<Which>({}, 32) / error_of<Which>({}, 64));
}

}  // namespace

TEST_CASE("dual numbers have the derivatives of every operation") {
  using namespace std;
  check_slopes([](const auto& x) { return (2 - x[0]) * x[1] / x[2] + 3 / x[0] - x[1] / 2.5 + 1; });
  check_slopes([](const auto& x) { return sin(x[0]) * cos(x[1]) + tan(x[2] - 1) - +x[0]; });
  check_slopes([](const auto& x) { return asin(x[0]) * acos(x[1]) + atan(-x[2]); });
  check_slopes([](const auto& x) { return sinh(x[0]) * cosh(x[1]) + tanh(x[2]) + erf(x[1]); });
  check_slopes([](const auto& x) { return exp(x[0]) * expm1(x[1]) + log(x[2]) * log1p(x[0]); });
  check_slopes([](const auto& x) { return log10(x[0]) * cbrt(x[1]) + sqrt(x[2]) * abs(x[1]); });
  check_slopes([](const auto& x) { return floor(x[2]) * fabs(x[0]) + ceil(x[2]) * x[1]; });
  check_slopes([](const auto& x) { return pow(x[1], 2) + pow(x[1], 3) + pow(x[0], x[2]); });
  check_slopes([](const auto& x) { return pow(2, x[1]) + atan2(x[0], x[1]) + atan2(1, x[2]); });
  check_slopes([](const auto& x) { return hypot(x[0], x[1]) + fmin(x[0], 1) * fmax(x[1], x[2]); });
  check_slopes([](auto x) { return ((x[0] += x[1]) *= x[2]) /= (x[1] -= 2); });
  check_slopes([](const auto& x) { return x[0] < 1 && x[1] != x[2] ? max(x[0], x[1]) : x[2]; });
  check_slopes([](const auto& x) {
    const Eigen::Matrix3d constant{{1, 2, 3}, {0, -1, 4}, {2, 2, 1}};
    return (0.5 * (constant * x) + x.normalized() / 2).norm();
  });
}

TEST_CASE("a quadratic drag has a derivative at rest") {
  const auto v = as_variables<Dual3>(Eigen::Vector3d(0, 0, 0), 0);
  for (int j = 0; j < 3; ++j) CHECK((v.norm() * v[0]).slopes[j] == 0);
  CHECK(std::isinf(sqrt(v[0]).slopes[0]));
}

TEST_CASE("each integrator has its order, and the derivatives of its own steps") {
  CHECK(order_of<Integrator::euler>() == doctest::Approx(1).epsilon(0.03));
  CHECK(order_of<Integrator::implicit>() == doctest::Approx(3).epsilon(0.03));
  CHECK(order_of<Integrator::rk4>() == doctest::Approx(4).epsilon(0.03));
  check_slopes(stage_of<Integrator::discrete>(Follower{}, 1));
  check_slopes(stage_of<Integrator::euler>(Follower{}, 3));
  check_slopes(stage_of<Integrator::rk4>(Follower{}, 3));
  check_slopes(stage_of<Integrator::implicit>(Follower{}, 3));
}

TEST_CASE("the implicit method takes steps that are a million time constants long") {
  const Follower stiff{1e7};
  CHECK(error_of<Integrator::implicit>(stiff, 5) < 1e-5);
  CHECK(error_of<Integrator::rk4>(stiff, 5) > 1);
  check_slopes(stage_of<Integrator::implicit>(stiff, 2));
}

TEST_CASE("a model that is no template is differentiated by its own Jacobian") {
  check_slopes(stage_of<Integrator::rk4>(FollowerByHand{}, 2));
  check_slopes(stage_of<Integrator::implicit>(FollowerByHand{}, 2));
}

}  // namespace pathwise::test
