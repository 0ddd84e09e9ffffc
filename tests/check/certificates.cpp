#include "pathwise/detail/check/certificates.hpp"

#include <doctest/doctest.h>

#include "pathwise/detail/input/constraints.hpp"

namespace pathwise::detail {

TEST_CASE_TEMPLATE("a ray is proved down to the rounding of the data", Scalar, float, double) {
  using Pair = Eigen::Vector<Scalar, 2>;
  constexpr Scalar ulp = epsilon<Scalar>;
  Constraints<Scalar, 2, 1> x_above_y;
  x_above_y.reset(2, 1, 0);
  x_above_y.set_rows(Pair(3, -3).transpose());
  x_above_y.set_row_limits(0, 0, infinity<Scalar>);
  const auto descends = [&](const Pair& gradient, const Pair& ray) {
    return is_descending_ray(x_above_y, gradient, ray, certificate_tolerance<Scalar>);
  };
  CHECK(descends({1, -1 - 8 * ulp}, {1, 1}));
  CHECK(!descends({1, -1 - 2 * ulp}, {1, 1}));
  // All of this descent comes from crossing the row.
  CHECK(!descends({1, -1}, {1, 1 + 8 * ulp}));
  CHECK(!descends({1, -1}, {1, 2}));
}

TEST_CASE_TEMPLATE("a conflict is proved down to the rounding of the data", Scalar, float, double) {
  using Data = Constraints<Scalar, 1, 2>;
  constexpr Scalar ulp = epsilon<Scalar>;
  const auto conflicts = [](Scalar entry, Scalar lower) {  // x <= 1, and entry x >= lower.
    Data data;
    data.reset(1, 2, 0);
    data.set_rows(Eigen::Vector<Scalar, 2>(1, entry));
    data.set_row_limits(0, -infinity<Scalar>, 1);
    data.set_row_limits(1, lower, infinity<Scalar>);
    typename Data::Stacked multipliers;
    multipliers.reset(data.size());
    data.rows_of(multipliers)[0] = 1;
    data.rows_of(multipliers)[1] = -1;
    return proves_infeasible(data, multipliers, certificate_tolerance<Scalar>);
  };
  CHECK(conflicts(1, 1 + 8 * ulp));
  CHECK(!conflicts(1, 1 + 2 * ulp));
  CHECK(!conflicts(1 + 8 * ulp, 1 + 8 * ulp));
}

}  // namespace pathwise::detail
