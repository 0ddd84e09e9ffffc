// `--method penalty`: LPs and QPs on the exact-penalty path.
#include "methods.hpp"
#include "qp_loader.hpp"

namespace pathwise::cli {
namespace {

template <typename Scalar>
Report solve_by_penalty_in(const host::MpsModel& model, const SolveContext& context) {
  auto& solver = context.kept<QpLoader<Scalar>>().load(model);
  const auto options = context.request.options<qp::Options<Scalar>>();
  return constrained_report_of(solver.solve(options, context.progress));
}

}  // namespace

Report solve_by_penalty(const host::MpsModel& model, const SolveContext& context) {
  check_order(model.variable_count(), context.file, "penalty");
  return context.request.uses_float ? solve_by_penalty_in<float>(model, context)
                                    : solve_by_penalty_in<double>(model, context);
}

}  // namespace pathwise::cli
