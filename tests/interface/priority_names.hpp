// The names of the norms, weights and damping of priorities.
#pragma once

#include "names.hpp"
#include "pathwise/priority.hpp"

namespace pathwise::test::priorities {

extern priority::Solver<float, 2, 3> s;

NUMBER(priority::Norm::absolute, 0);
NUMBER(priority::Norm::squared, 1);
CALL(void, s.set_level_norm(0, priority::Norm::squared));
CALL(void, s.set_level_damping(0, 0.5F));
CALL(void, s.set_row_weight(0, 2.0F));
CALL(void, s.set_row_weights(1), s.set_row_weights(std::declval<const Eigen::Vector3f&>()));

}  // namespace pathwise::test::priorities
