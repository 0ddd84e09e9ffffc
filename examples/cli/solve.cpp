// `pathwise solve`: problem files in, one report each out.
#include "solve.hpp"

#include <memory>

#include "command.hpp"
#include "host/input_file.hpp"
#include "host/sdpa.hpp"
#include "methods.hpp"
#include "semidefinite.hpp"
#include "soft_rows.hpp"
#include "time_limit.hpp"

namespace pathwise::cli {
namespace {

Report solve_mps_text(std::string_view text, const std::string& file, const SolveRequest& request,
                      std::any& memory) {
  const host::MpsModel model = softened(host::parse_mps(text, file), request.soft_weight);
  print_warnings(model.warnings);
  Progress progress(file);
  Report report = solve_model(model, {request, file, progress, memory});
  report.seconds = progress.seconds();
  return report;
}

// A bad file is reported here, and does not stop the others.
int solve_file(const std::string& file, const SolveRequest& request, std::any& memory,
               Alarm& alarm) {
  Report report;
  try {
    const std::string text = host::load_file(file);
    const auto solve = host::is_sdpa(text, file) ? solve_sdpa_text : solve_mps_text;
    report = solve(text, file, request, memory);
  } catch (const host::FileError& error) {
    alarm.stop();
    print_error(error.what());
    return exit_bad_input;
  }
  alarm.stop();
  return print_report(report, request.as_json);
}

int solve_files(SolveRequest& request) {
  std::any memory;
  return run_in_time(
      request.files, request.time_limit,
      [&](const std::string& file, Alarm& alarm) {
        request.deadline = alarm.deadline();
        const int exit_status = solve_file(file, request, memory, alarm);
        if (!request.is_warm) memory.reset();
        return exit_status;
      },
      [&](const Report& report) { return print_report(report, request.as_json); });
}

}  // namespace

Command solve_command() {
  const auto request = std::make_shared<SolveRequest>();
  return {
      "solve",
      "Solve the problems in MPS, QPS and SDPA files",
      {
          {"FILE", &request->files, "Problem files, plain or gzipped; - is standard input"},
          {"--method NAME", &request->method, "In place of the automatic choice", method_names()},
          {"--kernel NAME", &request->kernel,
           "For an LP, the published algorithm with psi1 to psi10, as psi10:p=1,sigma=1.5"},
          {"--soft WEIGHT", &request->soft_weight,
           "Let rows be violated, at this cost a unit; bounds stay hard"},
          {"--float", &request->uses_float, "Solve in single precision"},
          {"--warm", &request->is_warm, "Treat the files as ticks of one loop"},
          {"--tolerance T", &request->tolerance, "The relative accuracy behind 'optimal'"},
          {"--iteration-limit N", &request->iteration_limit, "For each problem"},
          {"--time-limit SECONDS", &request->time_limit, "For each file, with its reading"},
          {"--json", &request->as_json, "Print one JSON object a line, to full precision"},
      },
      [request] { return solve_files(*request); }};
}

}  // namespace pathwise::cli
