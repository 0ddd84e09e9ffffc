// What qp::write_qps writes is read back exactly.
#include <doctest/doctest.h>

#include <cstdlib>

#include "mps_sample.hpp"
#include "pathwise/qps.hpp"
#include "refusal.hpp"
#include "support/heap_watch.hpp"
#include "support/random.hpp"

namespace pathwise::test {
namespace {

struct WithQuadraticRows : qp::DefaultTraits {
  static constexpr int quadratic_rows = automatic;
};

template <typename Solver>
std::string qps_of(const Solver& solver) {
  std::string text;
  text.reserve(1 << 16);
  const auto append = [&](const char* part, std::size_t length) { text.append(part, length); };
  CHECK(allocations_during([&] { (void)qp::write_qps(solver, append); }) == 0);
  return text;
}

template <typename Real>
void check_spelling(Real value) {
  detail::QpsLine line;
  line.put(value);
  const std::string text(line.text(), line.length());
  CAPTURE(text);
  REQUIRE(std::strtod(text.c_str(), nullptr) == static_cast<double>(value));
}

}  // namespace

TEST_CASE_TEMPLATE("a written number is read as the same double", Real, float, double) {
  using Limits = std::numeric_limits<Real>;
  Random random(1);
  for (const Real value : {Real(0), Real(-1), Real(1e10), Limits::max(), Limits::denorm_min()})
    check_spelling(value);
  for (int power = Limits::min_exponent - Limits::digits; power < Limits::max_exponent; ++power) {
    const Real edge = std::ldexp(Real(1), power);
    for (const Real value :
         {edge, std::nextafter(edge, Real(0)), -edge * static_cast<Real>(random.uniform(1, 1.99))})
      check_spelling(value);
  }
}

TEST_CASE("a written QP is read back exactly, with every kind of limit and weight") {
  constexpr float none = std::numeric_limits<float>::infinity();
  Random random(2);
  Eigen::MatrixXf hessian = random.semidefinite(5, 5, 10).cast<float>();
  hessian(1, 0) = std::nextafter(hessian(0, 1), none);
  hessian(2, 3) = hessian(3, 2) = 0;
  Eigen::MatrixXf rows = random.matrix(7, 5).cast<float>();
  rows.row(1).setZero();
  rows.col(2).setZero();
  const Eigen::VectorXf gradient = random.vector(5).cast<float>();
  Eigen::VectorXf row_lower(7), row_upper(7), linear(7), quadratic(7), lower(5), upper(5);
  row_lower << -none, -none, 0.3F, 0.7F, -1e7F, -9e19F, 1e-3F;
  row_upper << none, 0.1F, none, 0.7F, 1e-9F, 9e19F, 0.3F;
  linear << none, 0, 2.1F, none, 3, none, 0;
  quadratic << 0, 0, 0, 0, 0.7F, 0, 5;
  lower << -none, -none, -0.1F, 0.3F, -2;
  upper << none, -0.2F, none, 0.3F, -1;

  qp::Solver<float, 5, 7, WithQuadraticRows> solver;
  CHECK(qps_of(solver).empty());
  CHECK(qp::write_qps(solver, [](const char*, std::size_t) {}).fault == Fault::not_set);
  solver.set_hessian(Eigen::Matrix<float, 5, 5, Eigen::RowMajor>(hessian));
  solver.set_gradient(gradient);
  solver.set_rows(rows);
  solver.set_row_limits(row_lower, row_upper);
  solver.set_row_weights(linear, quadratic);
  solver.set_bounds(lower, upper);

  const host::MpsModel model = model_of(qps_of(solver));
  CHECK(model.warnings.empty());
  CHECK(model.hessian == hessian.cast<double>());
  CHECK(model.gradient == gradient.cast<double>());
  CHECK(model.rows == rows.cast<double>());
  CHECK(model.row_lower == row_lower.cast<double>());
  CHECK(model.row_upper == row_upper.cast<double>());
  CHECK(model.row_weights == linear.cast<double>());
  CHECK(model.quadratic_row_weights == quadratic.cast<double>());
  CHECK(model.lower == lower.cast<double>());
  CHECK(model.upper == upper.cast<double>());

  const auto check_refused = [&](float low, float high, const char* cause) {
    solver.set_row_limits(6, low, high);
    const std::string text = qps_of(solver);
    CHECK_THROWS_WITH((void)model_of(text), doctest::Contains(cause));
  };
  check_refused(2, 1, "no value of 'r6'");
  check_refused(0, std::numeric_limits<float>::quiet_NaN(), "'nan' is not a number");
}

TEST_CASE("our comment lines are checked like any other") {
  const auto with = [](const std::string& comment) {
    return model_of(sample_qps.substr(0, sample_qps.find("ENDATA")) + comment + "\nENDATA\n");
  };
  CHECK(!model_of(sample_qps).has_soft_rows());
  CHECK(with("*pathwise:weight NEED 3").row_weights[1] == 3);
  const host::MpsModel edited = with("*pathwise:limits CAP 1 5");
  CHECK(edited.row_upper[0] == 4);
  CHECK(edited.warnings.size() == 1);
  check_refusal([&] { (void)with("*pathwise:weight NEED -3"); }, 23, "negative weight");
  check_refusal([&] { (void)with("*pathwise:weight OTHER 3"); }, 23, "not in ROWS");
  check_refusal([&] { (void)with("*pathwise:wait NEED 3"); }, 23, "*pathwise:weight");
}

}  // namespace pathwise::test
