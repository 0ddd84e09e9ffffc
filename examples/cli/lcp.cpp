// `pathwise lcp`: a linear complementarity problem in two Matrix Market files.
#include "pathwise/lcp.hpp"

#include <memory>

#include "command.hpp"
#include "host/file_name.hpp"
#include "host/matrix_market.hpp"
#include "report.hpp"
#include "solve.hpp"
#include "time_limit.hpp"

namespace pathwise::cli {
namespace {

struct LcpRequest : SolveRequest {
  std::string matrix_file, offset_file;
};

template <Method Named>
struct LcpTraits : lcp::DefaultTraits {
  static constexpr Method method = Named;
};

using LcpResult = lcp::Result<double, dynamic>;

template <Method Named>
LcpResult solve_lcp_by(const host::LcpModel& model, const LcpRequest& request, Progress& progress) {
  lcp::Solver<double, dynamic, LcpTraits<Named>> solver(static_cast<int>(model.offset.size()));
  solver.set_matrix(model.matrix);
  solver.set_offset(model.offset);
  return solver.solve(request.options<lcp::Options<double>>(), progress);
}

LcpResult solve_lcp(const host::LcpModel& model, const LcpRequest& request, Progress& progress) {
  const auto solve = request.method == "lemke"         ? solve_lcp_by<Method::lemke>
                     : request.method == "safe-fast"   ? solve_lcp_by<Method::safe_fast>
                     : request.method == "kantorovich" ? solve_lcp_by<Method::kantorovich>
                                                       : solve_lcp_by<Method::automatic>;
  return solve(model, request, progress);
}

// The multipliers are those of the rows Mx >= -q and the bounds x >= 0, in the signs of `solve`.
Report lcp_report(const host::LcpModel& model, const LcpResult& result) {
  Report report;
  report.status = result.status;
  report.error = result.error;
  report.iterations = result.iterations;
  report.objective = model.offset.dot(result.x);
  report.x = numbers_of(result.x);
  const bool is_infeasible = result.status == Status::infeasible;
  for (int i = 0; i < result.x.size(); ++i) {
    const double column = model.matrix.col(i).dot(result.certificate);
    report.row_multipliers.push_back(0 - result.certificate[i]);
    report.bound_multipliers.push_back(std::min(0.0, is_infeasible ? column : -result.w[i]));
  }
  report.extras.push_back({"w", numbers_of(result.w)});
  if (is_infeasible) {
    report.extras.push_back({"certificate", numbers_of(result.certificate)});
  } else {
    report.extras.push_back({"residual", result.residual});
  }
  return report;
}

// "mmc" for "data/mmc.M.mtx".
std::string lcp_name(const std::string& matrix_file) {
  const std::string stem = host::file_stem(matrix_file);
  return host::file_ending(stem) == ".m" ? host::file_stem(stem) : stem;
}

Report solve_lcp_files(const LcpRequest& request) {
  const host::LcpModel model = host::read_lcp(request.matrix_file, request.offset_file);
  const auto order = static_cast<int>(model.offset.size());
  Report report;
  {
    Progress progress(request.matrix_file);
    report = lcp_report(model, solve_lcp(model, request, progress));
    report.seconds = progress.seconds();
  }
  report.file = request.matrix_file;
  report.size = counted(order, "complementary pair");
  report.method = request.method.empty() ? "automatic" : request.method;
  if (request.method == "kantorovich") {
    report.extras.push_back({"iteration_bound", lcp::iteration_bound<double>(order)});
  }
  return report;
}

int run_lcp(LcpRequest& request) {
  const auto print = [&](Report report) {
    report.name = lcp_name(request.matrix_file);
    return print_report(report, request.as_json);
  };
  const auto work = [&](const std::string& /*file*/, Alarm& alarm) {
    request.deadline = alarm.deadline();
    Report report = solve_lcp_files(request);
    alarm.stop();
    return print(std::move(report));
  };
  return run_in_time({request.matrix_file}, request.time_limit, work, print);
}

}  // namespace

Command lcp_command() {
  const auto request = std::make_shared<LcpRequest>();
  return {"lcp",
          "Find x >= 0 with w = Mx + q >= 0 and x'w = 0",
          {
              {"M", &request->matrix_file, "The square matrix, in Matrix Market format"},
              {"q", &request->offset_file, "The vector, in Matrix Market format"},
              {"--method NAME",
               &request->method,
               "In place of the automatic choice",
               {"lemke", "safe-fast", "kantorovich"}},
              {"--tolerance T", &request->tolerance, "The relative accuracy behind 'optimal'"},
              {"--iteration-limit N", &request->iteration_limit, "On pivots and steps together"},
              {"--time-limit SECONDS", &request->time_limit, "For the reading and the solve"},
              {"--json", &request->as_json, "Print one JSON object, to full precision"},
          },
          [request] { return run_lcp(*request); }};
}

}  // namespace pathwise::cli
