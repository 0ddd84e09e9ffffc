// The ways to solve an MPS or QPS file, and the choice among them.
#pragma once

#include <string>
#include <vector>

#include "host/mps.hpp"
#include "report.hpp"
#include "solve.hpp"

namespace pathwise::cli {

[[nodiscard]] std::vector<std::string> method_names();

// By the method asked for, or else the best that takes this problem and these options, and the next
// best if that fails. Throws FileError if there is none.
[[nodiscard]] Report solve_model(const host::MpsModel& model, const SolveContext& context);

// Gives a solver's report the file's names, and its objective the file's constant and sense.
void describe_model(const host::MpsModel& model, const std::string& file, Report& report);

// Throws FileError if a square matrix of this order is over the size limit.
void check_order(int order, const std::string& file, const std::string& method);

// Each method is in the file of its name, and reports on the minimization as the model holds it.
[[nodiscard]] Report solve_by_penalty(const host::MpsModel& model, const SolveContext& context);
[[nodiscard]] Report solve_by_safe_fast(const host::MpsModel& model, const SolveContext& context);
[[nodiscard]] Report solve_qp_by_kantorovich(const host::MpsModel& model,
                                             const SolveContext& context);
[[nodiscard]] Report solve_cones(const host::MpsModel& model, const SolveContext& context);
[[nodiscard]] Report solve_by_self_dual(const host::MpsModel& model, const SolveContext& context);
[[nodiscard]] Report solve_lp_by_kantorovich(const host::MpsModel& model,
                                             const SolveContext& context);

}  // namespace pathwise::cli
