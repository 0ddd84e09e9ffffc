// `pathwise denoise`: total-variation denoising of a grey image.
#include <memory>

#include "command.hpp"
#include "console.hpp"
#include "host/file_name.hpp"
#include "host/image.hpp"
#include "host/input_file.hpp"
#include "host/output_file.hpp"
#include "host/text.hpp"
#include "pathwise/total_variation.hpp"
#include "report.hpp"
#include "time_limit.hpp"

namespace pathwise::cli {
namespace {

struct DenoiseRequest {
  std::string input, output;
  std::string loss = "squared";
  std::optional<double> rho, time_limit;
  bool as_json = false;
};

// Replaces the image by the answer.
Report denoise_image(host::Image& image, const DenoiseRequest& request) {
  using total_variation::Loss;
  const auto height = static_cast<int>(image.levels.rows());
  const auto width = static_cast<int>(image.levels.cols());
  const double rho = request.rho.value_or(0);
  total_variation::Solver<double, dynamic, dynamic> solver(height, width);
  solver.set_image(image.levels);
  solver.set_loss(request.loss == "poisson" ? Loss::poisson : Loss::squared);
  solver.set_rho(rho);

  Progress progress(request.input);
  const auto& result = solver.solve({}, [&](const total_variation::Iteration<double>& step) {
    progress.update([&] {
      return "rho " + host::format_number(step.rho, 4) + " of " + host::format_number(rho) +
             ", after " + counted(step.number, "event");
    });
  });
  if (result.error.fault == Fault::not_positive) {
    throw host::FileError(request.input, "Poisson's loss needs levels above 0, but row " +
                                             std::to_string(result.error.index + 1) + ", column " +
                                             std::to_string(result.error.column + 1) + " is 0");
  }
  image.levels = result.x;

  Report report;
  report.name = host::file_stem(request.input);
  report.file = request.input;
  report.size = std::to_string(width) + " x " + std::to_string(height) + " pixels";
  report.method = "penalty";
  report.seconds = progress.seconds();
  report.status = result.status;
  report.error = result.error;
  report.iterations = result.iterations;
  report.objective = result.objective;
  if (request.as_json) report.x = numbers_of(result.x.reshaped<Eigen::RowMajor>());
  report.extras.push_back({"rho", rho});
  if (result.has_solution() && result.rho < rho) report.extras.push_back({"flat_from", result.rho});
  return report;
}

int denoise(const DenoiseRequest& request) {
  const bool takes_output = host::is_standard_output(request.output);
  if (takes_output && request.as_json) {
    throw std::invalid_argument("the image and --json cannot both go to standard output");
  }
  const auto print = [&](const Report& report) {
    return takes_output ? conclude(report) : print_report(report, request.as_json);
  };
  const auto work = [&](const std::string& file, Alarm& alarm) {
    host::Image image = host::parse_image(host::load_file(file), file);
    image.format = host::format_for(request.output, image.format);
    const Report report = denoise_image(image, request);
    alarm.stop();
    if (has_solution(report.status)) host::write_file(request.output, host::to_bytes(image));
    return print(report);
  };
  return run_in_time({request.input}, request.time_limit, work, print);
}

}  // namespace

Command denoise_command() {
  const auto request = std::make_shared<DenoiseRequest>();
  return {"denoise",
          "Smooth a grey image and keep its edges, by total variation",
          {
              {"IN", &request->input, "A PNG or PGM image"},
              {"OUT", &request->output, "The result, as .png or .pgm; - is standard output"},
              {"--rho R",
               &request->rho,
               "The weight of the variation; about 0.8 times the noise's deviation",
               {},
               true},
              {"--loss NAME",
               &request->loss,
               "Squared by default; Poisson for counts",
               {"squared", "poisson"}},
              {"--time-limit SECONDS", &request->time_limit, "For the reading and the solve"},
              {"--json", &request->as_json, "Print a JSON object, with the unrounded image as x"},
          },
          [request] { return denoise(*request); }};
}

}  // namespace pathwise::cli
