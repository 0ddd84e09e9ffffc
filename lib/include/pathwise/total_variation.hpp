// Denoises a signal or an image w exactly, by following the path of
//
//   minimize  loss(x) + rho * (sum of |x_i - x_j| over neighbours in a column or a row)
//
// up from x = w, in memory linear in the pixels. docs/regularization.md is the manual.
#pragma once

#include <cstdint>

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/total_variation/check.hpp"
#include "pathwise/detail/total_variation/forest_path.hpp"
#include "pathwise/options.hpp"
#include "pathwise/path.hpp"
#include "pathwise/sizes.hpp"

namespace pathwise::PATHWISE_TARGET::total_variation {

enum class Loss : std::uint8_t {
  squared = 0,  // The sum of (x - w)^2 / 2.
  poisson = 1,  // The sum of x - w ln x, for w > 0.
};

struct DefaultTraits {
  static constexpr Method method = Method::automatic;  // Or `penalty`, which is the same.
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // Of events; automatic is 200 for each pixel.
  Deadline deadline;
  // For `optimal`, a pixel's dual residual is at most this share of rho plus the range of w (with
  // Poisson's loss, plus 1 + w / x), and neighbours that differ by this share of the range have a
  // multiplier of +-rho.
  Scalar tolerance = detail::by_precision<Scalar>(1e-3, 1e-9);
  Start start = Start::warm;  // Warm goes on from the last rho, if that is not too far.
};

// What the observer of `solve` sees.
template <typename Scalar>
struct Iteration {
  int number = 0;  // From 1.
  Scalar rho = 0;
};

template <typename Scalar, int Height, int Width>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  // x is the solution for this rho. It is less than the one asked for after an early stop, and
  // when x became flat there, as it then stays.
  Scalar rho = 0;
  detail::EigenMatrix<Scalar, Height, Width> x;
  // For pixel p, counted column by column, entry 2p belongs to x_p less the pixel below it and
  // 2p + 1 to x_p less the pixel to its right. Each is within +-rho, and 0 at the border.
  detail::EigenVector<Scalar, detail::product_kind(2, detail::product_kind(Height, Width))>
      row_multipliers;
  Scalar dual_residual = 0;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

// A signal is an image of one column.
template <typename Scalar, int Height, int Width = 1, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Height, Width>>,
               detail::PenaltyOnly<Traits> {
 public:
  using Options = total_variation::Options<Scalar>;
  using Result = total_variation::Result<Scalar, Height, Width>;
  using Iteration = total_variation::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Height>(), detail::Extent<Width>()) {}
  explicit Solver(int height, int width = 1) { resize(height, width); }

  // A new size clears the image; the present size changes nothing. Errors name "size", with index 0
  // for the height and 1 for the width.
  void resize(int height, int width = 1) {
    const bool is_same = !size_error_ && height == this->height() && width == this->width();
    size_error_ = check_sizes(height, width);
    if (size_error_ || is_same) return;
    grid_ = {height, width};
    path_.reset(grid_);
    image_.reset(static_cast<std::size_t>(grid_.pixels()));
    image_fault_ = grid_.pixels() > 0 ? Fault::not_set : Fault::none;
    is_under_way_ = false;
    detail::mark_not_run(result_);
    result_.x.setZero(height, width);
    result_.row_multipliers.setZero(2 * grid_.pixels());
  }

  [[nodiscard]] int height() const noexcept { return grid_.height(); }
  [[nodiscard]] int width() const noexcept { return grid_.width(); }

  // w, which is required. Errors name "image".
  template <typename Derived>
  void set_image(const Eigen::MatrixBase<Derived>& image) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Height, Width, Derived>()) {
      is_under_way_ = false;
      image_fits_ = detail::has_shape(image, height(), width());
      image_fault_ = image_fits_ ? Fault::none : Fault::wrong_size;
      if (!image_fits_) return;
      Eigen::Map<decltype(result_.x)>(image_.data(), height(), width()) =
          detail::dense::without_temporary(image.derived());
    }
  }

  // Squared until set. Errors name "loss".
  void set_loss(Loss loss) noexcept {
    is_under_way_ = is_under_way_ && loss == loss_;
    loss_ = loss;
  }

  // Required. An infinite one asks for the whole path. Errors name "rho".
  void set_rho(Scalar rho) noexcept {
    rho_ = rho;
    has_rho_ = true;
  }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      if (!begin(options)) return result_;
      follow(options, [&](int number, const Event& event) {
        const Iteration iteration{number, event.rho};
        observer(iteration);
      });
    }
    return result_;
  }

  // Solves from rho = 0, and shows the observer a PathPoint at each event. Its x lists the pixels
  // column by column, which takes a pass over them all; its multipliers are empty.
  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (detail::observes_path<Observer, Scalar>()) {
      const bool resumes = detail::is_limit(result_.status);
      if (!resumes || options.start == Start::cold || rho_ < path_.rho()) is_under_way_ = false;
      const bool is_new = !is_under_way_;
      if (!begin(options)) return result_;
      if (is_new) show(observer, PathEvent::start);
      follow(options, [&](int /*number*/, const Event& event) {
        const auto state =
            event.sign == 0 ? ConstraintState::at_upper : ConstraintState(2 * event.sign);
        show(observer, event.sign == 0 ? PathEvent::hit : PathEvent::exit, event.edge, state);
      });
      if (result_.has_solution()) show(observer, PathEvent::end);
    }
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  using Event = detail::penalty::total_variation::Event<Scalar>;
  static constexpr int pixel_kind = detail::product_kind(Height, Width);
  static constexpr int most_pixels = 1 << 28;

  static InputError check_sizes(int height, int width) noexcept {
    const bool is_too_large = width > 0 && std::int64_t{height} * width > most_pixels;
    return detail::first_size_error(
        {detail::size_fault<Height>(height),
         is_too_large ? detail::SizeFault{Fault::over_capacity, most_pixels / height, width}
                      : detail::size_fault<Width>(width)});
  }

  [[nodiscard]] InputError check_input() const noexcept {
    if (size_error_) return size_error_;
    if (image_fault_ == Fault::wrong_size) return image_fits_.error("image");
    if (image_fault_ != Fault::none) return {"image", image_fault_};
    if (loss_ != Loss::squared && loss_ != Loss::poisson) return {"loss", Fault::out_of_range};
    if (!has_rho_) return {"rho", Fault::not_set};
    if (!(rho_ >= 0)) return {"rho", rho_ < 0 ? Fault::negative : Fault::not_a_number};
    for (int p = 0; p < grid_.pixels() && !is_under_way_; ++p) {
      Fault fault = detail::coefficient_fault(image_[p]);
      if (fault == Fault::none && loss_ == Loss::poisson && image_[p] <= 0) {
        fault = Fault::not_positive;
      }
      if (fault != Fault::none) return {"image", fault, p % height(), p / height()};
    }
    return {};
  }

  bool begin(const Options& options) noexcept {
    const InputError error = detail::check_options(options);
    if (!detail::accept_input(error ? error : check_input(), result_)) return false;
    if (!is_under_way_ || options.start == Start::cold || rho_ < path_.rho()) {
      path_.start(image_.data(), loss_ == Loss::poisson);
    }
    is_under_way_ = true;
    return true;
  }

  template <typename OnEvent>
  void follow(const Options& options, OnEvent on_event) {
    const int automatic_limit = 200 * std::min(grid_.pixels(), 10'000'000);
    detail::Budget budget(options.iteration_limit, automatic_limit, options.deadline);
    bool has_arrived = !path_.has_event_by(rho_);
    while (!has_arrived && budget.spend()) {
      on_event(budget.used(), path_.take_event());
      has_arrived = !path_.has_event_by(rho_);
    }
    if (has_arrived) path_.move_to(rho_);

    path_.write_levels(result_.x.data());
    path_.write_multipliers(result_.row_multipliers.data());
    result_.rho = path_.rho();
    const auto check = detail::check_total_variation(
        grid_, loss_ == Loss::poisson, result_.rho, image_.data(), result_.x.data(),
        result_.row_multipliers.data(), options.tolerance);
    const Scalar* const x = result_.x.data();
    const bool answers_rho =
        result_.rho == rho_ || result_.x.size() == 0 || std::equal(x + 1, x + grid_.pixels(), x);
    result_.status = !has_arrived                 ? budget.stop_status()
                     : check.holds && answers_rho ? Status::optimal
                                                  : Status::numerical_failure;
    result_.iterations = budget.used();
    result_.objective = check.objective;
    result_.dual_residual = check.dual_residual;
    is_under_way_ = result_.status != Status::numerical_failure;
  }

  template <typename Observer>
  void show(Observer& observer, PathEvent event, int edge = -1,
            ConstraintState state = ConstraintState::inside) {
    path_.write_levels(result_.x.data());
    const PathPoint<Scalar> point{
        event, path_.rho(), edge < 0 ? ConstraintKind::none : ConstraintKind::row,
        edge,  state,       {result_.x.data(), grid_.pixels()}};
    observer(point);
  }

  detail::penalty::total_variation::Grid grid_;
  detail::penalty::total_variation::ForestPath<Scalar, pixel_kind> path_;
  detail::dense::Array<Scalar, pixel_kind> image_;
  Scalar rho_ = 0;
  Loss loss_ = Loss::squared;
  Fault image_fault_ = Fault::none;
  detail::Fit image_fits_;
  InputError size_error_{"size", Fault::not_set};
  bool has_rho_ = false;
  bool is_under_way_ = false;  // The path stands on the present image and loss.
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::total_variation
