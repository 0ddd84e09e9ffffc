#include "pathwise/log.hpp"

#include <doctest/doctest.h>

#include <Eigen/Core>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "pathwise/qp_types.hpp"
#include "support/effort.hpp"
#include "support/random.hpp"

namespace pathwise::test {
namespace {

std::string unread_log;

template <typename... Parts>
std::string logged(const Parts&... parts) {
  log_line(parts...);
  return std::exchange(unread_log, "");
}

TEST_CASE("a log line joins text, integers, enumerators and vectors") {
  CHECK(logged() == "\n");
  CHECK(logged("row ", 0, ',', std::string_view("abc", 2), true) == "row 0,abtrue\n");
  CHECK(logged(Status::time_limit, std::int8_t{-7}) == "time_limit-7\n");
  CHECK(logged(std::numeric_limits<std::int64_t>::min()) == "-9223372036854775808\n");
  CHECK(logged(std::numeric_limits<std::uint64_t>::max()) == "18446744073709551615\n");
  CHECK(logged(Eigen::Vector2f(1, -0.5F)) == "[1.0000e+00 -5.0000e-01]\n");
  CHECK(logged(std::string(200, 'x')) == std::string(200, 'x') + '\n');
}

TEST_CASE("a logged input error names its place, and both sizes") {
  CHECK(logged(InputError{}) == "none\n");
  CHECK(logged(InputError{"rows", Fault::infinite, 2, 0}) == "rows[2][0]: infinite\n");
  CHECK(logged(InputError{"rows", Fault::wrong_size, -1, -1, {3, 2}, {2, 3}}) ==
        "rows: wrong_size, expected 3 by 2, given 2 by 3\n");
  CHECK(logged(InputError{"size", Fault::over_capacity, 1, -1, {8}, {9}}) ==
        "size[1]: over_capacity, at most 8, given 9\n");
}

TEST_CASE("a logged number has five digits, at any size") {
  CHECK(logged(0.0, ' ', 99999.7, ' ', -1.23456e-7F) == "0.0000e+00 1.0000e+05 -1.2346e-07\n");
  CHECK(logged(std::numeric_limits<double>::max()) == "1.7977e+308\n");
  CHECK(logged(std::numeric_limits<double>::denorm_min()) == "4.9407e-324\n");
  CHECK(logged(std::numeric_limits<float>::max()) == "3.4028e+38\n");
  CHECK(logged(-std::numeric_limits<float>::infinity()) == "-inf\n");
  CHECK(logged(std::numeric_limits<double>::quiet_NaN()) == "nan\n");
  Random random(1);
  for (int trial = 0; trial < trials(2000); ++trial) {
    const auto value = static_cast<float>(random.scale(37));
    CHECK(std::abs(std::stod(logged(value)) / static_cast<double>(value) - 1) < 5.1e-5);
  }
}

TEST_CASE("the log observer writes the fields that a report has") {
  qp::Iteration<float> iteration;
  iteration.primal_residual = 0.5F;
  iteration.kind = ConstraintKind::row;
  iteration.index = 3;
  LogObserver{}(iteration);
  CHECK(std::exchange(unread_log, "") ==
        "number=0 kind=row index=3 state=inside active=0 primal_residual=5.0000e-01 "
        "mean_product=0.0000e+00 step_length=0.0000e+00\n");
  LogObserver{}(PathPoint<double>{});
  CHECK(std::exchange(unread_log, "") ==
        "event=start rho=0.0000e+00 kind=none index=-1 state=inside\n");
}

}  // namespace
}  // namespace pathwise::test

// Takes the place of the desktop's log in this program.
void pathwise::port::write_log(const char* text, std::size_t length) noexcept {
  test::unread_log.append(text, length);
}
