// The algebra of the second-order cone, against its definitions.
#include <doctest/doctest.h>

#include <Eigen/Core>

#include "pathwise/detail/interior/second_order.hpp"
#include "support/random.hpp"

namespace {

using Cone = pathwise::detail::interior::SecondOrder<double>;
using Eigen::VectorXd;

VectorXd jordan_product(const VectorXd& a, const VectorXd& b) {
  VectorXd product = a[0] * b + b[0] * a;
  product[0] = a.dot(b);
  return product;
}

VectorXd inner_point(pathwise::test::Random& random, int size) {
  VectorXd a = random.vector(size);
  a[0] = a.tail(size - 1).norm() + std::exp(random.normal());
  return a;
}

}  // namespace

TEST_CASE("a second-order cone's scaling, products and steps meet their definitions") {
  pathwise::test::Random random(1);
  for (int size = 1; size <= 6; ++size) {
    const VectorXd x = inner_point(random, size), y = inner_point(random, size);
    VectorXd scaling(Cone::scaling_size(size)), a(size), v(size), weighed(size), scaled(size);
    const Cone cone(x.data(), y.data(), scaling.data(), size);
    REQUIRE(cone.scale());
    const VectorXd lambda = Eigen::Map<const VectorXd>(cone.lambda(), size);
    cone.apply_inverse(scaled, x);
    CHECK(scaled.isApprox(lambda));
    cone.apply_inverse(scaled, lambda);
    CHECK(scaled.isApprox(y));

    // W v = W^-1 W^2 v, so a v that is made as W^-1 b has W v = b.
    const VectorXd u = random.vector(size), b = random.vector(size);
    cone.apply_inverse(v, b);
    cone.apply_inverse(scaled, u);
    cone.aim(a, 2);
    cone.subtract_product(a, u, v);
    const VectorXd left = a + jordan_product(lambda, lambda) + jordan_product(scaled, b);
    CHECK(left.isApprox(2 * VectorXd::Unit(size, 0)));
    a = jordan_product(lambda, scaled + b);
    cone.offset(a, a);
    cone.weigh(weighed, u);
    CHECK((a - weighed).isApprox(v));

    const VectorXd fall = u - 3 * x;
    const double step = cone.step_to_boundary(fall, v);
    const VectorXd x_end = x + step * fall, y_end = y + step * v;
    CHECK(std::abs(std::min(Cone::least_eigenvalue(x_end), Cone::least_eigenvalue(y_end))) < 1e-12);
    CHECK(cone.products_after(0, u, v).least ==
          doctest::Approx(Cone::least_eigenvalue(jordan_product(lambda, lambda))));

    VectorXd nearest = u;
    Cone::project(nearest);
    CHECK(Cone::least_eigenvalue(nearest) > -1e-14);
    CHECK(Cone::least_eigenvalue(VectorXd(nearest - u)) > -1e-14);
    CHECK(std::abs(nearest.dot(nearest - u)) < 1e-14);
  }
}
