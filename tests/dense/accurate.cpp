#include "pathwise/detail/dense/accurate.hpp"

#include <doctest/doctest.h>

#include <random>

namespace {

using namespace pathwise::detail;

// (a + 1)(a - 1) - a a = -1, where a has all the digits of its type and so no product is exact.
TEST_CASE_TEMPLATE("products that cancel leave their exact sum", Scalar, float, double) {
  std::mt19937_64 random(1);
  constexpr int pairs = 9, digits = std::numeric_limits<Scalar>::digits;
  for (int trial = 0; trial < 100; ++trial) {
    dense::Vector<Scalar, 2 * pairs> left, right, one;
    AccurateVector<decltype(left)> sums;
    for (auto* vector : {&left, &right, &one}) vector->reset(2 * pairs);
    sums.reset(2 * pairs);
    for (int i = 0; i < pairs; ++i) {
      const auto a = static_cast<Scalar>(random() >> (68 - digits));
      left[i] = a + 1;
      right[i] = a - 1;
      left[pairs + i] = -a;
      right[pairs + i] = a;
    }
    CHECK(accurate_dot(left, right).value() == -pairs);

    sums.add_scaled(right[0], left);
    sums.add_scaled(right[pairs], right);
    one[0] = 1;
    one[pairs] = -1;
    // (a - 1)(a + 1) + a (a - 1) + (a - 1) a - a a, less 2 a (a - 1).
    AccurateSum<Scalar> total = sums.dot(one);
    total.add_product(-2 * right[pairs], right[0]);
    CHECK(total.value() == -1);
  }
}

TEST_CASE_TEMPLATE("a difference from a limit keeps what the sum rounded away", Scalar, float,
                   double) {
  AccurateSum<Scalar> sum;
  sum.add(1);
  sum.add(epsilon<Scalar> / 64);
  CHECK(sum.minus(1) == epsilon<Scalar> / 64);
  CHECK(sum.minus(infinity<Scalar>) == -infinity<Scalar>);
}

}  // namespace
