#include <doctest/doctest.h>

#include <string>

#include "pathwise/path.hpp"
#include "pathwise/status.hpp"

namespace pathwise::test {

TEST_CASE("enumerators print as they are spelt") {
  CHECK(std::string(to_string(Status::not_run)) == "not_run");
  CHECK(std::string(to_string(Status::numerical_failure)) == "numerical_failure");
  CHECK(std::string(to_string(Status::infeasible_linearization)) == "infeasible_linearization");
  CHECK(std::string(to_string(Fault::not_supported)) == "not_supported");
  CHECK(std::string(to_string(ConstraintState::below)) == "below");
  CHECK(std::string(to_string(ConstraintState::above)) == "above");
  CHECK(std::string(to_string(PathEvent::end)) == "end");
  CHECK(std::string(to_string(ConstraintKind::function)) == "function");
  CHECK(std::string(to_string(static_cast<Status>(200))) == "unknown");
}

}  // namespace pathwise::test
