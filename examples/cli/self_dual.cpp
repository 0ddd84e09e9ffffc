// `pathwise solve` on an LP's self-dual embedding: the methods self-dual and kantorovich.
#include <algorithm>

#include "host/numbers.hpp"
#include "methods.hpp"
#include "pathwise/lp.hpp"
#include "soft_rows.hpp"

namespace pathwise::cli {
namespace {

template <Method Chosen>
struct LpTraits : lp::DefaultTraits {
  static constexpr Method method = Chosen;
};

template <typename Scalar>
struct KernelParameter {
  std::string name;
  Scalar* value;
  std::string range;
};

// Those that this kernel has, and the algorithm's own.
template <typename Scalar>
std::vector<KernelParameter<Scalar>> parameters_of(lp::Kernel<Scalar>& kernel,
                                                   lp::KernelOptions<Scalar>& options) {
  std::vector<KernelParameter<Scalar>> parameters;
  const int number = kernel.number;
  if (number >= 8) parameters.push_back({"p", &kernel.p, "from 0 to 1"});
  if (number == 2 || number == 7 || number == 9) parameters.push_back({"q", &kernel.q, "above 1"});
  if (number == 10) parameters.push_back({"sigma", &kernel.sigma, "at least 1"});
  parameters.push_back({"tau", &options.tau, "above 0"});
  parameters.push_back({"theta", &options.theta, "between 0 and 1"});
  parameters.push_back({"epsilon", &options.epsilon, "between 0 and 1"});
  return parameters;
}

// What `--kernel` asks for, as in "psi10:p=1,sigma=1.5,theta=0.9".
template <typename Scalar>
void read_kernel(const SolveContext& context, lp::Kernel<Scalar>& kernel,
                 lp::KernelOptions<Scalar>& options) {
  const auto refusal = [&](const std::string& cause) {
    return host::FileError(context.file, "--kernel: " + cause);
  };
  const auto cut_at = [](char mark, std::string_view text) {
    const std::size_t at = std::min(text.find(mark), text.size());
    return std::pair(text.substr(0, at), text.substr(std::min(at + 1, text.size())));
  };
  const auto [name, settings] = cut_at(':', context.request.kernel);
  for (kernel.number = 1; name != "psi" + std::to_string(kernel.number); ++kernel.number) {
    if (kernel.number == 10) throw refusal(host::in_quotes(name) + " is not one of psi1 to psi10");
  }
  const std::vector<KernelParameter<Scalar>> parameters = parameters_of(kernel, options);
  std::vector<std::string> keys(parameters.size());
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = parameters[i].name;

  for (const std::string_view setting : host::split(settings, ",")) {
    const auto [key, word] = cut_at('=', setting);
    const auto found = std::find(keys.begin(), keys.end(), key);
    if (found == keys.end())
      throw refusal(std::string(name) + " takes " + listed(keys) + ", and not " +
                    host::in_quotes(key));
    const KernelParameter<Scalar>& parameter = parameters[found - keys.begin()];
    const std::optional<double> value = host::parse_number(word);
    if (!value) throw refusal(host::in_quotes(setting) + " does not give a number");
    *parameter.value = static_cast<Scalar>(*value);
    if (kernel.check() || options.check())
      throw refusal(parameter.name + " must be " + parameter.range);
  }
}

template <typename Scalar, Method Chosen>
Report solve_hard_lp(const host::MpsModel& model, const SolveContext& context) {
  lp::Solver<Scalar, dynamic, dynamic, LpTraits<Chosen>> solver(model.variable_count(),
                                                                model.row_count());
  solver.set_gradient(model.gradient.cast<Scalar>());
  solver.set_rows(model.rows.cast<Scalar>());
  solver.set_row_limits(model.row_lower.cast<Scalar>(), model.row_upper.cast<Scalar>());
  solver.set_bounds(model.lower.cast<Scalar>(), model.upper.cast<Scalar>());

  const auto show = [&](const lp::Iteration<Scalar>& now) {
    context.progress.update([&] {
      return "iteration " + std::to_string(now.number) + ", objective " +
             host::format_number(model.file_objective(static_cast<double>(now.objective)), 9) +
             ", gap " + host::format_number(static_cast<double>(now.gap), 2);
    });
  };
  auto options = context.request.options<lp::KernelOptions<Scalar>>();
  if constexpr (Chosen == Method::self_dual) {
    if (!context.request.kernel.empty()) {
      lp::Kernel<Scalar> kernel;
      read_kernel(context, kernel, options);
      return constrained_report_of(solver.solve_with_kernel(kernel, options, show));
    }
  }
  Report report = constrained_report_of(solver.solve(options, show));
  if constexpr (Chosen == Method::kantorovich)
    report.extras.push_back(
        {"iteration_bound",
         lp::iteration_bound(solver.variables(), solver.rows(), options.kantorovich)});
  return report;
}

template <Method Chosen>
Report solve_lp(const host::MpsModel& model, const SolveContext& context) {
  const SolveRequest& request = context.request;
  const auto solve =
      request.uses_float ? solve_hard_lp<float, Chosen> : solve_hard_lp<double, Chosen>;
  if (!model.has_soft_rows()) return solve(model, context);
  return solve_with_slack_columns(model, context.file,
                                  [&](const host::MpsModel& wide) { return solve(wide, context); });
}

}  // namespace

Report solve_by_self_dual(const host::MpsModel& model, const SolveContext& context) {
  return solve_lp<Method::self_dual>(model, context);
}

Report solve_lp_by_kantorovich(const host::MpsModel& model, const SolveContext& context) {
  return solve_lp<Method::kantorovich>(model, context);
}

}  // namespace pathwise::cli
