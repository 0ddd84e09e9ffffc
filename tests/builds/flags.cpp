// Built with -ffast-math -fno-finite-math-only and EIGEN_DEFAULT_TO_ROW_MAJOR.
#include <doctest/doctest.h>

#include <cstdlib>

#include "pathwise/lcp.hpp"
#include "pathwise/qp.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {
namespace {

static_assert(Eigen::MatrixXf::IsRowMajor);

struct SmallTraits : qp::DefaultTraits {
  static constexpr bool has_fallback = false;
};

struct Spoiler {
  float value;
  Fault fault;
};

// Made at run time, as a sensor's would be.
const Spoiler spoilers[] = {{std::strtof("nan", nullptr), Fault::not_a_number},
                            {std::strtof("inf", nullptr), Fault::infinite},
                            {std::strtof("-inf", nullptr), Fault::infinite}};

TEST_CASE("a QP is solved, and every NaN and infinity is found") {
  qp::Solver<float, dynamic, dynamic, SmallTraits> solver(3, 2);
  Eigen::Matrix3f h = Eigen::Matrix3f::Identity();
  Eigen::Vector3f g(-3, -2, 1);
  Eigen::Matrix<float, 2, 3> a{{1, 2, 0}, {0, 0, 1}};
  Eigen::Vector2f lower(-1e20F, -5), upper(2, 5);
  const auto solve = [&]() -> const auto& {
    solver.set_hessian(h);
    solver.set_gradient(g);
    solver.set_rows(a);
    solver.set_row_limits(lower, upper);
    return solver.solve();
  };
  for (const Spoiler& spoiler : spoilers) {
    const auto check = [&](float& entry, const InputError& expected) {
      const float kept = std::exchange(entry, spoiler.value);
      check_refusal(solve(), expected);
      entry = kept;
      CHECK(solve().has_solution());
      CHECK(solver.result().x.isApprox(Eigen::Vector3f(2, 0, -1), 1e-4F));
    };
    check(h(1, 1), {"hessian", spoiler.fault, 1, 1});
    check(h(0, 2), {"hessian", spoiler.fault, 0, 2});
    check(g(2), {"gradient", spoiler.fault, 2});
    check(a(0, 1), {"rows", spoiler.fault, 0, 1});
    if (!(spoiler.value > 0)) check(upper(0), {"row_limits", spoiler.fault, 0});
  }
}

TEST_CASE("an LCP's matrix is not transposed, and every NaN and infinity is found") {
  lcp::Solver<float, 2> solver;
  for (const Spoiler& spoiler : spoilers) {
    solver.set_matrix(Eigen::Matrix2f{{3, spoiler.value}, {0, 1}});
    solver.set_offset(Eigen::Vector2f(-5, spoiler.value));
    check_refusal(solver.solve(), {"matrix", spoiler.fault, 0, 1});
    solver.set_matrix(Eigen::Matrix2f{{3, 1}, {0, 1}});
    check_refusal(solver.solve(), {"offset", spoiler.fault, 1});
  }
  solver.set_offset(Eigen::Vector2f(-5, -2));
  CHECK(solver.solve().has_solution());
  CHECK(solver.result().x.isApprox(Eigen::Vector2f(1, 2), 1e-4F));
}

}  // namespace
}  // namespace pathwise::test
