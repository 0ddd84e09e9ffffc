#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "support/shared_data.hpp"

int main(int argc, char** argv) {
  constexpr int skipped = 77;  // As CTest is told. A failure comes first.
  const int status = doctest::Context(argc, argv).run();
  return status == 0 && pathwise::test::has_missed_data() ? skipped : status;
}
