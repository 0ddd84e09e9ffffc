// Moving-horizon estimates against the Kalman filter, and against their own optimality conditions.
#include <doctest/doctest.h>

#include <Eigen/LU>
#include <memory>
#include <random>
#include <string>

#include "pathwise/mhe.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

using Eigen::Matrix2d, Eigen::Vector2d;
constexpr double missing = mhe::missing<double>, endless = std::numeric_limits<double>::infinity();

// Linear, unless it has a bend. It has no value for an input under -10.
struct Oscillator {
  template <typename T>
  Eigen::Vector<T, 2> operator()(const Eigen::Vector<T, 2>& x, const Eigen::Vector<T, 1>& u) const {
    using std::sin, std::sqrt;
    if (u[0] < -10) return {sqrt(u[0]), x[1]};
    return a * x + Eigen::Vector<T, 2>(bend * sin(x[0] * x[1]), u[0]);
  }
  template <typename T>
  [[nodiscard]] Eigen::Vector<T, 2> output(const Eigen::Vector<T, 2>& x,
                                           const Eigen::Vector<T, 1>& u) const {
    return c * x + Eigen::Vector<T, 2>(bend * x[1] * x[1], 0.5 * u[0]);
  }

  Matrix2d a{{0.95, 0.2}, {-0.3, 0.9}}, c{{1, 0}, {0.5, 2}};
  double bend = 0;
};

struct Discrete : mhe::DefaultTraits {
  static constexpr nmpc::Integrator integrator = nmpc::Integrator::discrete;
};
using Estimator = mhe::Estimator<double, Oscillator, 2, 1, dynamic, 2, Discrete>;

struct Setting {
  [[nodiscard]] std::unique_ptr<Estimator> estimator(int window) const {
    auto made = std::make_unique<Estimator>(model, window);
    made->set_process_noise(q);
    made->set_measurement_noise(r);
    made->set_prior(mean, p);
    return made;
  }

  Oscillator model;
  Matrix2d q{{0.02, 0.01}, {0.01, 0.03}}, r{{0.1, -0.05}, {-0.05, 0.2}}, p{{2, 0.3}, {0.3, 1}};
  Vector2d mean{0.5, -1};
};

// The textbook filter, on the entries that came.
void filter(Setting& s, double u, const Vector2d& y) {
  s.mean = s.model.a * s.mean + Vector2d(0, u);
  s.p = s.model.a * s.p * s.model.a.transpose() + s.q;
  Matrix2d c = s.model.c, r = s.r;
  Vector2d miss = y - c * s.mean - Vector2d(0, 0.5 * u);
  for (int i = 0; i < 2; ++i) {
    if (!std::isnan(y[i])) continue;
    c.row(i).setZero();
    miss[i] = r(0, 1) = r(1, 0) = 0;
  }
  const Matrix2d gain = s.p * c.transpose() * (c * s.p * c.transpose() + r).inverse();
  s.mean += gain * miss;
  s.p -= gain * c * s.p;
}

}  // namespace

TEST_CASE("on a linear model the estimator is the Kalman filter, and does not allocate") {
  std::mt19937 engine(2);
  const auto noise = [&] { return double(engine() % 2001) / 1000 - 1; };
  for (const int window : {1, 2, 7}) {
    for (const bool is_singular : {false, true}) {
      Setting kalman;
      if (is_singular) kalman.p = kalman.q = Matrix2d{{0.01, 0.02}, {0.02, 0.04}};
      const auto estimator = kalman.estimator(window);
      for (int tick = 0; tick < 40; ++tick) {
        const double u = noise();
        const Vector2d y(tick % 3 == 2 ? missing : noise(), tick % 4 == 1 ? missing : noise());
        if (tick == 20) {
          estimator->set_process_noise(kalman.q *= 3);
          estimator->set_measurement_noise(kalman.r /= 5);
        }
        filter(kalman, u, y);
        CHECK(allocations_during([&] { estimator->update(u, y); }) == 0);
        const auto& result = estimator->result();
        CHECK(result.status == Status::stepped);
        CHECK(result.samples == std::min(tick + 1, window));
        CHECK((result.state - kalman.mean).norm() < 1e-12);
        CHECK((result.covariance - kalman.p).norm() < 1e-12);
      }
    }
  }
}

TEST_CASE("converged estimates are the most likely states within their limits") {
  constexpr int window = 6;
  Setting s;
  s.model.bend = 0.3;
  const auto estimator = s.estimator(window);
  estimator->set_state_limits(Vector2d(0.1, -endless), Vector2d(endless, 0.2));
  const Eigen::Matrix<double, 2, window> ys{{0.9, 0.3, -0.2, -0.4, 0.1, 0.6},
                                            {-1, -1.5, 0.3, 1.4, 1.8, 0.2}};
  const Eigen::Vector<double, 1> u(0.1);
  Estimator::Options options;
  options.converge = true;
  for (int k = 0; k < window; ++k)
    REQUIRE(estimator->update(u, ys.col(k), options).status == Status::converged);

  const auto cost = [&](const Eigen::Matrix2Xd& x) {
    const auto square = [](const Vector2d& v, const Matrix2d& covariance) {
      return v.dot(covariance.inverse() * v) / 2;
    };
    double sum = square(x.col(0) - s.mean, s.p);
    for (int k = 0; k < window; ++k) {
      sum += square(x.col(k + 1) - s.model(Vector2d(x.col(k)), u), s.q) +
             square(ys.col(k) - s.model.output(Vector2d(x.col(k + 1)), u), s.r);
    }
    return sum;
  };
  const Eigen::Matrix2Xd x = estimator->result().states;
  CHECK(estimator->result().objective == doctest::Approx(cost(x)).epsilon(1e-9));
  int on_limits = 0;
  for (int j = 0; j < x.size(); ++j) {
    Eigen::Matrix2Xd ahead = x, behind = x;
    ahead(j) += 1e-5;
    behind(j) -= 1e-5;
    const double inward = (j % 2 == 0 ? 1 : -1) * (cost(ahead) - cost(behind)) / 2e-5;
    const double room = j % 2 == 0 ? x(j) - 0.1 : 0.2 - x(j);
    CHECK(room >= 0);
    CHECK((room < 1e-7 ? -inward : std::abs(inward)) < 1e-5);
    on_limits += room < 1e-7 && inward > 0.1 ? 1 : 0;
  }
  CHECK(on_limits >= 2);
}

TEST_CASE("an update that is refused is named, and leaves no trace") {
  Setting kalman;
  const auto estimator = kalman.estimator(3);
  const auto& result = estimator->result();
  const Vector2d y(0.2, 0.4);
  const auto check_refusal = [&](const std::string& field, Fault fault) {
    CHECK(result.status == Status::invalid_input);
    CHECK(std::string(result.error.field) == field);
    CHECK(result.error.fault == fault);
    estimator->set_process_noise(kalman.q);
    estimator->set_measurement_noise(kalman.r);
    estimator->set_state_limits(-endless, endless);
    filter(kalman, 0, y);
    CHECK((estimator->update(0, y).state - kalman.mean).norm() < 1e-12);
  };
  estimator->update(missing, y);
  check_refusal("input", Fault::not_a_number);
  estimator->update(0, Vector2d(0, endless));
  check_refusal("measurement", Fault::infinite);
  estimator->update(0, Eigen::VectorXd::Zero(3));
  check_refusal("measurement", Fault::wrong_size);
  estimator->update(-11, y);
  CHECK(result.error.stage == 2);
  check_refusal("model", Fault::not_a_number);
  estimator->set_process_noise(-1);
  estimator->update(0, y);
  check_refusal("process_noise", Fault::not_semidefinite);
  estimator->set_measurement_noise(Matrix2d::Ones());
  estimator->update(0, y);
  check_refusal("measurement_noise", Fault::not_positive);
  estimator->set_state_limits(1, 0);
  estimator->update(0, y);
  check_refusal("state_limits", Fault::lower_above_upper);

  estimator->resize(4);
  CHECK(estimator->update(0, y).error.fault == Fault::not_set);
  CHECK(std::string(Estimator().update(0, y).error.field) == "size");
}

TEST_CASE("an update with no solution gives a state within the limits, and the next recovers") {
  Setting s;
  s.q = s.p = Matrix2d::Zero();
  const auto estimator = s.estimator(3);
  const auto& result = estimator->result();
  const Vector2d y(0.2, 0.4);
  estimator->set_state_limits(0, 1);
  CHECK(estimator->update(0, y).status == Status::infeasible_linearization);
  CHECK(result.states.minCoeff() >= 0);

  estimator->set_process_noise(1);
  estimator->set_prior(s.mean, 1);
  Estimator::Options hurried;
  hurried.iteration_limit = 0;
  CHECK(estimator->update(0, -y, hurried).status == Status::iteration_limit);
  CHECK(result.states.minCoeff() >= 0);
  CHECK(estimator->update(0, y).status == Status::stepped);

  s.model.c(0, 0) = missing;
  estimator->set_model(s.model);
  CHECK(std::string(estimator->update(0, y).error.field) == "output");
  CHECK(result.state.allFinite());
  estimator->set_model({});
  CHECK(estimator->update(0, y).status == Status::stepped);
}

}  // namespace pathwise::test
