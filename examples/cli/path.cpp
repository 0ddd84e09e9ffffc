// `pathwise path`: traces a QP's exact-penalty path, and writes it as CSV and SVG.
#include "pathwise/path.hpp"

#include <memory>

#include "command.hpp"
#include "host/output_file.hpp"
#include "host/size_limit.hpp"
#include "host/text.hpp"
#include "methods.hpp"
#include "qp_loader.hpp"
#include "quadratic_rows.hpp"
#include "soft_rows.hpp"
#include "time_limit.hpp"
#include "trace.hpp"

namespace pathwise::cli {
namespace {

struct PathRequest {
  std::string file, csv, svg;
  std::optional<double> soft_weight, time_limit;
  bool as_json = false;
};

double total_violation(const Eigen::VectorXd& values, const Eigen::VectorXd& lower,
                       const Eigen::VectorXd& upper) {
  return (lower - values).cwiseMax(values - upper).cwiseMax(0.0).sum();
}

TracePoint summary_of(const PathPoint<double>& point, const host::MpsModel& model) {
  TracePoint record;
  record.rho = point.rho;
  record.event = to_string(point.event);
  if (point.kind != ConstraintKind::none) {
    const auto& names = point.kind == ConstraintKind::row ? model.row_names : model.variable_names;
    record.constraint = to_string(point.kind) + (" " + names[point.index]);
    record.state = to_string(point.state);
  }
  const Eigen::VectorXd x = point.x;
  const double curved = model.has_hessian() ? x.dot(model.hessian.lazyProduct(x)) / 2 : 0;
  record.objective = model.file_objective(curved + model.gradient.dot(x));
  Eigen::VectorXd values = model.rows.lazyProduct(x);
  for (const host::QuadraticRow& quadratic : model.quadratic_rows) {
    values[quadratic.row] += x.dot(quadratic.matrix.lazyProduct(x));
  }
  record.violation = total_violation(values, model.row_lower, model.row_upper) +
                     total_violation(x, model.lower, model.upper);
  return record;
}

[[noreturn]] void refuse_singular(const std::string& file) {
  throw host::FileError(file,
                        "the path starts at the objective's free minimum, so it needs a "
                        "positive definite Hessian; 'pathwise solve' does not");
}

Report follow_path(const host::MpsModel& model, const PathRequest& request, Trace& trace) {
  const bool keeps_vectors = !request.csv.empty() || !request.svg.empty();
  double entries = 0;
  Progress progress(request.file);
  const auto observer = [&](const PathPoint<double>& point) {
    progress.update([&] { return "rho " + host::format_number(point.rho, 4); });
    if (keeps_vectors) entries += 2 * model.variable_count() + model.row_count();
    if (entries > host::max_dense_entries) return;
    TracePoint& record = trace.points.emplace_back(summary_of(point, model));
    if (!keeps_vectors) return;
    record.x = numbers_of(point.x);
    record.row_multipliers = numbers_of(point.row_multipliers);
    record.bound_multipliers = numbers_of(point.bound_multipliers);
  };
  QpLoader<double> loader;
  Report report = model.quadratic_rows.empty()
                      ? constrained_report_of(loader.load(model).trace_path(observer))
                      : trace_qcqp(model, observer);
  if (report.error.fault == Fault::not_supported) refuse_singular(request.file);
  if (entries > host::max_dense_entries) {
    throw host::FileError(request.file, "the path's record is " + host::why_too_large(entries));
  }
  report.method = "penalty";
  report.seconds = progress.seconds();
  if (!trace.points.empty()) report.extras.push_back({"last_rho", trace.points.back().rho});
  describe_model(model, request.file, report);
  return report;
}

int trace_file(const PathRequest& request, Alarm& alarm) {
  for (const std::string& output : {request.csv, request.svg}) {
    if (host::is_same_file(output, request.file)) {
      throw host::FileError(output, "is the input, and will not be overwritten");
    }
  }
  const host::MpsModel model = softened(host::read_mps(request.file), request.soft_weight);
  print_warnings(model.warnings);
  if (model.has_quadratic_weights())
    throw host::FileError(request.file, "a path cannot be traced with quadratic weights");
  if (!model.has_hessian() && model.quadratic_rows.empty()) refuse_singular(request.file);
  check_order(model.variable_count(), request.file, "penalty");

  Trace trace{model.name, model.variable_names, model.row_names, {}};
  const Report report = follow_path(model, request, trace);
  alarm.stop();

  // A path that broke off is not written, lest it be taken for the whole.
  std::vector<host::OutputFile> outputs;
  const bool is_whole = report.status == Status::optimal || report.status == Status::infeasible;
  if (is_whole && !request.csv.empty()) outputs.push_back({request.csv, trace_csv(trace)});
  if (is_whole && !request.svg.empty()) outputs.push_back({request.svg, trace_svg(trace)});
  host::write_files(outputs);
  if (!is_whole && !(request.csv + request.svg).empty()) {
    print_error(request.file + ": the path did not reach its end, so no file is written");
  }

  if (is_whole &&
      (host::is_standard_output(request.csv) || host::is_standard_output(request.svg))) {
    return conclude(report);
  }
  const int exit_status = print_report(report, request.as_json);
  if (!request.as_json && !trace.points.empty()) host::write_file("-", "\n" + trace_table(trace));
  return exit_status;
}

int run_path(const PathRequest& request) {
  return run_in_time(
      {request.file}, request.time_limit,
      [&](const std::string& /*file*/, Alarm& alarm) { return trace_file(request, alarm); },
      [&](const Report& report) { return print_report(report, request.as_json); });
}

}  // namespace

Command path_command() {
  const auto request = std::make_shared<PathRequest>();
  return {"path",
          "Trace a QP's solution as the penalty weight rises from 0",
          {
              {"FILE", &request->file,
               "A QPS file with a positive definite Hessian, or with quadratic rows"},
              {"--csv OUT", &request->csv,
               "Write every event, x and multiplier; - for standard output"},
              {"--svg OUT", &request->svg, "Plot the path"},
              {"--soft WEIGHT", &request->soft_weight, "Stop each row's penalty at this weight"},
              {"--time-limit SECONDS", &request->time_limit, "For the reading and the trace"},
              {"--json", &request->as_json, "Print the result as one JSON object"},
          },
          [request] { return run_path(*request); }};
}

}  // namespace pathwise::cli
