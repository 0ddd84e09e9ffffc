// `pathwise denoise`: total-variation denoising and deblurring of a grey image.
#include <memory>

#include "command.hpp"
#include "console.hpp"
#include "host/file_name.hpp"
#include "host/image.hpp"
#include "host/input_file.hpp"
#include "host/output_file.hpp"
#include "host/text.hpp"
#include "pathwise/deblur.hpp"
#include "pathwise/total_variation.hpp"
#include "report.hpp"
#include "time_limit.hpp"

namespace pathwise::cli {
namespace {

struct DenoiseRequest {
  std::string input, output, kernel;
  std::string loss = "squared";
  std::optional<double> rho, blur, time_limit;
  bool as_json = false;
};

constexpr int widest_kernel = 301;

total_variation::Loss loss_of(const DenoiseRequest& request) {
  return request.loss == "poisson" ? total_variation::Loss::poisson
                                   : total_variation::Loss::squared;
}

// Out to three deviations.
Eigen::MatrixXd gaussian_kernel(double deviation) {
  if (!(deviation > 0 && 3 * deviation <= (widest_kernel - 1) / 2.0))
    throw std::invalid_argument("--blur must be above 0, and at most 50 pixels");
  const double radius = std::ceil(3 * deviation);
  const Eigen::ArrayXd offsets = Eigen::ArrayXd::LinSpaced(int(2 * radius + 1), -radius, radius);
  const Eigen::VectorXd profile = (-(offsets / deviation).square() / 2).exp();
  return profile.lazyProduct(profile.transpose());
}

// The picture, in the middle of a square.
Eigen::MatrixXd read_kernel(const std::string& file) {
  const Eigen::MatrixXd levels = host::parse_image(host::load_file(file), file).levels;
  const auto side = std::max(levels.rows(), levels.cols());
  if (levels.rows() % 2 == 0 || levels.cols() % 2 == 0 || side > widest_kernel) {
    throw host::FileError(file,
                          "a point's image needs a middle pixel, so its sides must be odd, "
                          "and at most " +
                              std::to_string(widest_kernel));
  }
  if (levels.sum() == 0) throw host::FileError(file, "a point's image cannot be all black");
  Eigen::MatrixXd kernel = Eigen::MatrixXd::Zero(side, side);
  kernel.block((side - levels.rows()) / 2, (side - levels.cols()) / 2, levels.rows(),
               levels.cols()) = levels;
  return kernel;
}

// Replaces the image by the answer.
template <typename Result>
Report take_answer(host::Image& image, const DenoiseRequest& request, const Result& result,
                   const char* method, const Progress& progress) {
  image.levels = result.x;
  Report report;
  report.name = host::file_stem(request.input);
  report.file = request.input;
  report.size =
      std::to_string(result.x.cols()) + " x " + std::to_string(result.x.rows()) + " pixels";
  report.method = method;
  report.seconds = progress.seconds();
  report.status = result.status;
  report.error = result.error;
  report.iterations = result.iterations;
  report.objective = result.objective;
  if (request.as_json) report.x = numbers_of(result.x.template reshaped<Eigen::RowMajor>());
  report.extras.push_back({"rho", request.rho.value_or(0)});
  return report;
}

Report denoise_image(host::Image& image, const DenoiseRequest& request) {
  const double rho = request.rho.value_or(0);
  total_variation::Solver<double, dynamic, dynamic> solver(int(image.levels.rows()),
                                                           int(image.levels.cols()));
  solver.set_image(image.levels);
  solver.set_loss(loss_of(request));
  solver.set_rho(rho);

  Progress progress(request.input);
  const auto& result = solver.solve({}, [&](const total_variation::Iteration<double>& step) {
    progress.update([&] {
      return "rho " + host::format_number(step.rho, 4) + " of " + host::format_number(rho) +
             ", after " + counted(step.number, "step");
    });
  });
  Report report = take_answer(image, request, result, "penalty", progress);
  if (result.has_solution() && result.rho < rho) report.extras.push_back({"flat_from", result.rho});
  return report;
}

Report deblur_image(host::Image& image, const DenoiseRequest& request) {
  if (request.blur && !request.kernel.empty())
    throw std::invalid_argument("give --blur or --psf, not both");
  const double rho = request.rho.value_or(0);
  if (!std::isnormal(rho))
    throw std::invalid_argument("with a blur, --rho must be above 0, and finite");
  const Eigen::MatrixXd kernel =
      request.blur ? gaussian_kernel(*request.blur) : read_kernel(request.kernel);
  deblur::Solver<double, dynamic, dynamic, dynamic> solver(
      int(image.levels.rows()), int(image.levels.cols()), int(kernel.rows()));
  solver.set_image(image.levels);
  solver.set_kernel(kernel / kernel.sum());
  solver.set_loss(loss_of(request));
  solver.set_rho(rho);

  Progress progress(request.input);
  const auto& result = solver.solve({}, [&](const deblur::Iteration<double>& step) {
    progress.update([&] {
      return "gap " + host::format_number(step.gap, 2) + ", after " + counted(step.number, "step");
    });
  });
  return take_answer(image, request, result, "primal-dual", progress);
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
    const bool is_blurred = request.blur || !request.kernel.empty();
    const Report report = (is_blurred ? deblur_image : denoise_image)(image, request);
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
          "Smooth or deblur a grey image and keep its edges, by total variation",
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
              {"--blur SIGMA", &request->blur, "Undo a Gaussian blur of this deviation, in pixels"},
              {"--psf FILE", &request->kernel, "Undo the blur that makes this image of a point"},
              {"--time-limit SECONDS", &request->time_limit, "For the reading and the solve"},
              {"--json", &request->as_json, "Print a JSON object, with the unrounded image as x"},
          },
          [request] { return denoise(*request); }};
}

}  // namespace pathwise::cli
