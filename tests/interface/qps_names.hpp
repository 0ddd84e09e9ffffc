// The names of the QPS writer.
#pragma once

#include "names.hpp"
#include "pathwise/qps.hpp"

namespace pathwise::test::qps {

extern const qp::Solver<float, 2, 3> solver;

IS(InputError, qp::write_qps(solver, port::write_log));

}  // namespace pathwise::test::qps
