// `--method safe-fast` and `kantorovich`: QPs on the central path.
#include <algorithm>

#include "methods.hpp"
#include "qp_loader.hpp"

namespace pathwise::cli {
namespace {

template <Method Chosen>
struct CentralPathTraits : qp::DefaultTraits {
  static constexpr Method method = Chosen;
};

template <typename Scalar, Method Chosen>
Report follow_central_path_in(const host::MpsModel& model, const SolveContext& context) {
  using Loader = QpLoader<Scalar, CentralPathTraits<Chosen>>;
  auto& solver = context.kept<Loader>().load(model);
  const auto options = context.request.options<qp::Options<Scalar>>();
  Report report = constrained_report_of(solver.solve(options, context.progress));
  if constexpr (Chosen == Method::kantorovich) {
    report.extras.push_back(
        {"iteration_bound", qp::iteration_bound<Scalar>(solver.variables(), solver.rows())});
  }
  return report;
}

template <Method Chosen>
Report follow_central_path(const host::MpsModel& model, const SolveContext& context,
                           const std::string& name) {
  check_order(model.variable_count() + std::min(model.variable_count(), model.row_count()),
              context.file, name);
  return context.request.uses_float ? follow_central_path_in<float, Chosen>(model, context)
                                    : follow_central_path_in<double, Chosen>(model, context);
}

}  // namespace

Report solve_by_safe_fast(const host::MpsModel& model, const SolveContext& context) {
  return follow_central_path<Method::safe_fast>(model, context, "safe-fast");
}

Report solve_qp_by_kantorovich(const host::MpsModel& model, const SolveContext& context) {
  return follow_central_path<Method::kantorovich>(model, context, "kantorovich");
}

}  // namespace pathwise::cli
