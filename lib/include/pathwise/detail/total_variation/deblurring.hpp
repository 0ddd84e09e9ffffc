// Takes primal-dual steps until a dual bound proves the objective of the deblurred image.
#pragma once

#include "pathwise/deblur_types.hpp"
#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/total_variation/gap.hpp"
#include "pathwise/detail/verdict.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar, int Height, int Width, int Side>
class Deblurring {
  using Options = deblur::Options<Scalar>;
  using Result = deblur::Result<Scalar, Height, Width>;

 public:
  void resize(int height, int width, int side) {
    const bool is_same = !size_error_ && height == result_.x.rows() && width == result_.x.cols() &&
                         side == problem_.blur.kernel().rows();
    const bool is_even = side > 0 && side % 2 == 0;
    size_error_ = first_size_error(
        {positive_size_fault<Height>(height), width_fault<Width>(height, width),
         is_even ? SizeFault{Fault::wrong_size, side + 1, side} : positive_size_fault<Side>(side)});
    if (!size_error_ && width == 0) size_error_ = {"size", Fault::not_positive, 1};
    if (size_error_ || is_same) return;
    problem_.blur.reset(height, width, side);
    problem_.image.reset(height, width);
    method_.reset(height, width);
    scratch_.reset(height, width);
    changes_.reset(image_field | kernel_field | rho_field);
    mark_not_run(result_);
    result_.x.setZero(height, width);
    has_point_ = false;
  }

  template <typename Derived>
  void set_image(const Eigen::MatrixBase<Derived>& image) noexcept {
    take(image_field, problem_.image(), image);
  }
  template <typename Derived>
  void set_kernel(const Eigen::MatrixBase<Derived>& kernel) noexcept {
    take(kernel_field, problem_.blur.kernel(), kernel);
  }
  void set_loss(Loss loss) noexcept {
    if (std::exchange(problem_.loss, loss) == loss) return;
    changes_.record(loss_field, true);
    has_point_ = false;
  }
  void set_rho(Scalar rho) noexcept {
    changes_.record(rho_field, true);
    problem_.rho = rho;
  }

  template <typename Observer>
  void solve(const Options& options, Observer& observer) noexcept {
    if (!accept_input(check_input(options), result_)) return;
    // A flat image is its own answer, which no iterate would come near in a relative sense.
    const bool is_flat = problem_.image().minCoeff() == problem_.image().maxCoeff();
    const bool is_cold = !has_point_ || is_flat || options.start == Start::cold;
    if (changes_.has(kernel_field)) problem_.blur.survey();
    if (is_cold) method_.start_cold(problem_);
    if (is_cold || changes_.has(any_field)) method_.start(problem_);
    changes_.clear();

    Budget budget(options.iteration_limit, automatic_steps, options.deadline);
    Verdict verdict = go_on;
    for (bool can_step = true; !verdict;) {
      for (int k = 0; k < steps_between_looks && (can_step = budget.spend()); ++k)
        method_.step(problem_);
      const Scalar gap = measure();
      observer(static_cast<const deblur::Iteration<Scalar>&>(
          deblur::Iteration<Scalar>{budget.used(), gap}));
      if (gap <= options.tolerance) {
        verdict = Status::optimal;
      } else if (!method_.point.x().allFinite()) {
        verdict = Status::numerical_failure;
      } else if (!can_step) {
        verdict = budget.stop_status();
      }
    }
    result_.status = *verdict;
    result_.iterations = budget.used();
    result_.x = method_.point.x().matrix();
    has_point_ = result_.status != Status::numerical_failure;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  static constexpr Fields image_field = 1, kernel_field = 2, rho_field = 4, loss_field = 8,
                          any_field = 15;

  template <typename Derived>
  void take(Fields field, ImageView<Scalar> out, const Eigen::MatrixBase<Derived>& given) noexcept {
    if (changes_.record(field, has_shape(given, int(out.rows()), int(out.cols()))))
      out.matrix() = dense::without_temporary(given.derived());
  }

  [[nodiscard]] InputError check_input(const Options& options) noexcept {
    if (const InputError error = check_options(options)) return error;
    if (size_error_) return size_error_;
    const auto name = [](Fields field) {
      return field == image_field ? "image" : field == kernel_field ? "kernel" : "rho";
    };
    if (const InputError error = changes_.find_error(name)) return error;
    if (problem_.loss > Loss::poisson) return {"loss", Fault::out_of_range};
    if (const Fault fault = coefficient_fault(problem_.rho); fault != Fault::none)
      return {"rho", fault};
    if (problem_.rho <= 0) return {"rho", Fault::not_positive};
    const auto kernel = problem_.blur.kernel();
    // Its entries obey what counts do.
    if (const InputError error = find_level_error("kernel", Loss::poisson, kernel.data(),
                                                  int(kernel.rows()), int(kernel.size())))
      return error;
    if (kernel.sum() == 0) return {"kernel", Fault::not_positive};
    const auto w = problem_.image();
    return find_level_error("image", problem_.loss, w.data(), int(w.rows()), int(w.size()));
  }

  // Returns the gap as a share of the objective, beyond what the rounding of the levels can cause.
  [[nodiscard]] Scalar measure() noexcept {
    const auto [objective, bound, floor] =
        measure_gap(problem_, method_.point, method_.scratch(), scratch_());
    result_.objective = objective + floor;
    result_.objective_bound = bound + floor;
    const Scalar noise = epsilon<Scalar> * problem_.rho * method_.point.x().abs().sum();
    return objective - bound <= noise ? 0 : (objective - bound - noise) / objective;
  }

  using Problem = BlurredProblem<Scalar, Height, Width, Side>;

  Problem problem_;
  PrimalDual<Problem> method_;
  typename Problem::Levels scratch_;
  Changes changes_;
  InputError size_error_{"size", Fault::not_set};
  Result result_;
  bool has_point_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
