// `pathwise solve` and `pathwise path` on a file with QCMATRIX sections.
#pragma once

#include <functional>
#include <optional>

#include "host/mps.hpp"
#include "pathwise/path.hpp"
#include "report.hpp"
#include "solve.hpp"

namespace pathwise::cli {

using PathObserver = std::function<void(const PathPoint<double>&)>;

[[nodiscard]] Report solve_qcqp(const host::MpsModel& model, const SolveContext& context);

// The observer sees the quadratic rows as rows, with the file's numbers and signs.
[[nodiscard]] Report trace_qcqp(const host::MpsModel& model, const PathObserver& observer);

}  // namespace pathwise::cli
