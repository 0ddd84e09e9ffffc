// A flat cost may have answers far out, and the promise allows for what rounding them can cause.
#pragma once

#include "stress/answer.hpp"

namespace pathwise::test::stress {

// Comparisons of two answers do not allow for it. So an `optimal` whose objective has such large
// `terms` is judged here, against what its construction knows.
inline void allow_for_rounding(Answer& answer, const Answer& expected, const Setting& setting,
                               double terms) {
  const double noise = (setting.is_float ? 0x1p-23 : 0x1p-52) * terms;
  answer.is_judged = noise > setting.accuracy();
  if (!answer.is_judged || !expected.is_claim()) return;
  if (expected.status != Status::optimal) {
    answer.require(expected.margin <= setting.accuracy(),
                   std::string("should be ") + to_string(expected.status));
    return;
  }
  answer.require_small(std::abs(answer.objective - expected.objective),
                       setting.accuracy() * (1 + std::abs(expected.objective)) + noise,
                       "the objective");
}

}  // namespace pathwise::test::stress
