#include "methods.hpp"

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "cone_rows.hpp"
#include "host/size_limit.hpp"
#include "quadratic_rows.hpp"
#include "soft_rows.hpp"

namespace pathwise::cli {
namespace {

// What a problem or a call may ask of a method, beyond a linear program in double precision.
enum Need : unsigned {
  quadratic_objective = 1U << 0,
  quadratic_rows = 1U << 1,
  soft_rows = 1U << 2,
  single_precision = 1U << 3,
  kernel_choice = 1U << 4,
  cones = 1U << 5,
};

struct SolveMethod {
  std::string name;  // Entries for different kinds of problem may share one.
  unsigned meets;
  Report (*solve)(const host::MpsModel&, const SolveContext&);
  // With no method named, the able entries are tried from the lowest rank up, until one answers.
  // One with no rank runs only when it is named, or when no other is able.
  int (*rank)(const host::MpsModel&, const SolveRequest&) = nullptr;
};

// The penalty method takes a step for each active constraint, which is quickest while there are
// few, or when the last tick shows which they are. The others take a few dozen steps at any size.
int penalty_rank(const host::MpsModel& model, const SolveRequest& request) {
  const bool is_small = model.variable_count() <= (model.has_hessian() ? 250 : 12);
  const bool gains_by_warmth =
      request.is_warm && (model.has_hessian() || model.variable_count() <= 250);
  return is_small || gains_by_warmth ? 0 : 3;
}
int self_dual_rank(const host::MpsModel& /*model*/, const SolveRequest& /*request*/) { return 1; }
int safe_fast_rank(const host::MpsModel& /*model*/, const SolveRequest& /*request*/) { return 2; }

std::vector<SolveMethod> solve_methods() {
  return {
      {"self-dual", soft_rows | single_precision | kernel_choice, solve_by_self_dual,
       self_dual_rank},
      {"penalty", quadratic_objective | soft_rows | single_precision, solve_by_penalty,
       penalty_rank},
      {"safe-fast", quadratic_objective | soft_rows | single_precision, solve_by_safe_fast,
       safe_fast_rank},
      {"penalty", quadratic_objective | quadratic_rows | soft_rows | single_precision, solve_qcqp},
      {"self-dual", quadratic_objective | quadratic_rows | cones | soft_rows | single_precision,
       solve_cones},
      {"kantorovich", soft_rows | single_precision, solve_lp_by_kantorovich},
      {"kantorovich", quadratic_objective | soft_rows | single_precision, solve_qp_by_kantorovich},
  };
}

unsigned needs_of(const host::MpsModel& model, const SolveRequest& request) {
  return (model.has_hessian() ? quadratic_objective : 0U) |
         (model.quadratic_rows.empty() ? 0U : quadratic_rows) |
         (find_cone_rows(model).has_indefinite_cone ? cones : 0U) |
         (model.has_soft_rows() ? soft_rows : 0U) | (request.uses_float ? single_precision : 0U) |
         (request.kernel.empty() ? 0U : kernel_choice);
}

std::string needs_in_words(unsigned needs) {
  std::string text;
  for (const auto& [need, words] : {std::pair{quadratic_objective, "a quadratic objective"},
                                    {quadratic_rows, "quadratic rows"},
                                    {cones, "cones"},
                                    {soft_rows, "soft rows"},
                                    {single_precision, "--float"},
                                    {kernel_choice, "--kernel"}}) {
    if ((needs & need) != 0) text.append(text.empty() ? "" : " with ").append(words);
  }
  return text;
}

// In the order in which to try them.
std::vector<SolveMethod> choose_methods(const host::MpsModel& model, const SolveContext& context) {
  const SolveRequest& request = context.request;
  const unsigned needs = needs_of(model, request);
  std::vector<SolveMethod> able;
  unsigned unmet = 0;
  for (const SolveMethod& method : solve_methods()) {
    if (!request.method.empty() && method.name != request.method) continue;
    if ((method.meets & ~needs & cones) != 0) continue;
    unmet |= needs & ~method.meets;
    if ((needs & ~method.meets) == 0) able.push_back(method);
  }
  if (able.empty()) {
    const std::string subject =
        request.method.empty() ? "no method takes " : request.method + " does not take ";
    throw host::FileError(context.file, subject + needs_in_words(unmet));
  }
  std::vector<SolveMethod> ranked;
  std::copy_if(able.begin(), able.end(), std::back_inserter(ranked),
               [](const SolveMethod& method) { return method.rank != nullptr; });
  if (!request.method.empty() || ranked.empty()) return {able.front()};
  std::sort(ranked.begin(), ranked.end(), [&](const SolveMethod& a, const SolveMethod& b) {
    return a.rank(model, request) < b.rank(model, request);
  });
  return ranked;
}

std::string size_in_words(const host::MpsModel& model) {
  return counted(model.variable_count(), "variable") + ", " + counted(model.row_count(), "row");
}

// A limit that the user set is not a failure of the method.
bool has_failed(const Report& report, const SolveRequest& request) {
  return report.status == Status::numerical_failure ||
         (report.status == Status::iteration_limit && !request.iteration_limit);
}

// With what the earlier methods have left of the user's iterations.
Report solve_next(const SolveMethod& method, const host::MpsModel& model,
                  const SolveContext& context, int iterations) {
  SolveRequest rest = context.request;
  if (rest.iteration_limit) *rest.iteration_limit -= iterations;
  Report report = method.solve(model, {rest, context.file, context.progress, context.memory});
  if (report.method.empty()) report.method = method.name;
  report.iterations += iterations;
  return report;
}

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const SolveMethod& method : solve_methods()) {
    if (std::count(names.begin(), names.end(), method.name) == 0) names.push_back(method.name);
  }
  return names;
}

Report solve_model(const host::MpsModel& model, const SolveContext& context) {
  if (model.has_quadratic_weights()) {
    Report report = solve_with_slack_columns(model, context.file, [&](const host::MpsModel& wide) {
      return solve_model(wide, context);
    });
    report.size = size_in_words(model);
    return report;
  }
  std::optional<Report> report;
  const std::vector<SolveMethod> methods = choose_methods(model, context);
  for (const SolveMethod& method : methods) {
    if (report && !has_failed(*report, context.request)) break;
    try {
      report = solve_next(method, model, context, report ? report->iterations : 0);
    } catch (const host::FileError&) {
      // A problem that is too large for one method may suit the next.
      if (!report && &method == &methods.back()) throw;
    }
  }
  describe_model(model, context.file, *report);
  return *report;
}

void describe_model(const host::MpsModel& model, const std::string& file, Report& report) {
  report.name = model.name;
  report.file = file;
  report.size = size_in_words(model);
  report.objective = model.file_objective(report.objective);
  report.variable_names = model.variable_names;
  report.row_names = model.row_names;
}

void check_order(int order, const std::string& file, const std::string& method) {
  const double entries = static_cast<double>(order) * order;
  if (entries <= host::max_dense_entries) return;
  throw host::FileError(
      file, "for the " + method + " method the problem is " + host::why_too_large(entries));
}

}  // namespace pathwise::cli
