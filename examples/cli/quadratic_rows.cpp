#include "quadratic_rows.hpp"

#include "methods.hpp"
#include "qcqp_loader.hpp"

namespace pathwise::cli {
namespace {

template <typename Scalar>
Report solve_qcqp_in(const host::MpsModel& model, const SolveContext& context) {
  auto& loader = context.kept<QcqpLoader<Scalar>>();
  loader.load(model).solve(context.request.options<qcqp::Options<Scalar>>(), context.progress);
  return loader.report();
}

}  // namespace

Report solve_qcqp(const host::MpsModel& model, const SolveContext& context) {
  check_order(model.variable_count(), context.file, "penalty");
  return context.request.uses_float ? solve_qcqp_in<float>(model, context)
                                    : solve_qcqp_in<double>(model, context);
}

Report trace_qcqp(const host::MpsModel& model, const PathObserver& observer) {
  QcqpLoader<double> loader;
  auto& solver = loader.load(model);
  // A first trace finds how long the path is, so that the second can show its curves.
  constexpr int steps = 100;
  double last_rho = 0;
  solver.trace_path(PathObserver([&](const PathPoint<double>& point) { last_rho = point.rho; }));
  qcqp::Options<double> options;
  if (last_rho > 0) options.longest_step = last_rho / steps;
  options.start = Start::cold;

  solver.trace_path(PathObserver([&](const PathPoint<double>& point) {
                      const Numbers y =
                          loader.merged(point.row_multipliers, point.function_multipliers);
                      const bool is_quadratic = point.kind == ConstraintKind::function;
                      const int sign = is_quadratic && loader.is_negated(point.index) ? -1 : 1;
                      observer({point.event,
                                point.rho,
                                is_quadratic ? ConstraintKind::row : point.kind,
                                is_quadratic ? loader.row_of(point.index) : point.index,
                                static_cast<ConstraintState>(sign * static_cast<int>(point.state)),
                                point.x,
                                {y.data(), point.row_multipliers.size()},
                                point.bound_multipliers});
                    }),
                    options);
  Report report = loader.report();
  if (solver.result().fading > 0) report.extras.push_back({"fading", solver.result().fading});
  return report;
}

}  // namespace pathwise::cli
