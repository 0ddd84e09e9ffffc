#include "semidefinite.hpp"

#include "host/sdpa.hpp"
#include "pathwise/sdp.hpp"

namespace pathwise::cli {
namespace {

// With --warm, the solver of the last file and what it was given.
template <typename Scalar>
struct KeptSdp {
  sdp::Solver<Scalar, dynamic, dynamic> solver;
  host::SdpaModel model;

  void load(const host::SdpaModel& next) {
    if (next.variable_count() == model.variable_count() &&
        next.block_orders == model.block_orders) {
      for (host::SdpaModel::Entry& entry : model.entries) entry.value = 0;
      model.set_data(solver);
    } else {
      solver.resize(next.variable_count(), next.block_orders);
    }
    model = next;
    model.set_data(solver);
  }
};

template <typename Scalar>
Report solve_sdp(const host::SdpaModel& model, const SolveContext& context) {
  auto& kept = context.kept<KeptSdp<Scalar>>();
  kept.load(model);
  const auto& result =
      kept.solver.solve(context.request.options<sdp::Options<Scalar>>(), context.progress);

  Report report = report_of(result);
  report.size = counted(model.variable_count(), "variable") + ", order " +
                std::to_string(kept.solver.order()) + " in " +
                counted(kept.solver.blocks(), "block");
  report.row_multipliers = numbers_of(result.multipliers);
  report.bound_multipliers.assign(report.x.size(), 0);
  report.ray = numbers_of(result.ray);
  report.primal_residual = static_cast<double>(result.primal_residual);
  report.dual_residual = static_cast<double>(result.dual_residual);
  if (result.has_solution()) report.extras.push_back({"gap", static_cast<double>(result.gap)});
  return report;
}

}  // namespace

Report solve_sdpa_text(std::string_view text, const std::string& file, const SolveRequest& request,
                       std::any& memory) {
  const host::SdpaModel model = host::parse_sdpa(text, file);
  const auto refuse_if = [&](bool is_asked, const std::string& option) {
    if (is_asked) throw host::FileError(file, "a semidefinite program does not take " + option);
  };
  refuse_if(!request.method.empty() && request.method != "self-dual" && request.method != "penalty",
            "--method " + request.method);
  refuse_if(!request.kernel.empty(), "--kernel");
  refuse_if(request.soft_weight.has_value(), "--soft");

  Progress progress(file);
  const SolveContext context{request, file, progress, memory};
  Report report =
      request.uses_float ? solve_sdp<float>(model, context) : solve_sdp<double>(model, context);
  report.name = model.name;
  report.file = file;
  report.method = "self-dual";
  report.seconds = progress.seconds();
  return report;
}

}  // namespace pathwise::cli
