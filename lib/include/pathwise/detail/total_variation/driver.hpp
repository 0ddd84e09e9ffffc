// Follows the total-variation path to the caller's rho, and checks the point on the caller's image.
// Far along the path nearly all events only reroute flow in a large tree. `solve` jumps over them.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/total_variation/forest_path.hpp"
#include "pathwise/detail/total_variation/level_sets.hpp"
#include "pathwise/detail/total_variation/loss.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar, int Height, int Width>
class Driver {
  using Options = pathwise::total_variation::Options<Scalar>;
  using Result = pathwise::total_variation::Result<Scalar, Height, Width>;

 public:
  void resize(int height, int width) {
    const bool is_same = !size_error_ && height == grid().height() && width == grid().width();
    size_error_ = first_size_error({size_fault<Height>(height), width_fault<Width>(height, width)});
    if (size_error_ || is_same) return;
    path_.reset({height, width});
    jump_.reset(grid());
    image_.reset(static_cast<std::size_t>(grid().pixels()));
    changes_.reset(grid().pixels() > 0 ? image_field : 0);
    mark_not_run(result_);
    result_.x.setZero(height, width);
    result_.row_multipliers.setZero(2 * grid().pixels());
  }

  template <typename Derived>
  void set_image(const Eigen::MatrixBase<Derived>& image) noexcept {
    if (!changes_.record(image_field, has_shape(image, grid().height(), grid().width()))) return;
    Eigen::Map<decltype(result_.x)>(image_.data(), grid().height(), grid().width()) =
        dense::without_temporary(image.derived());
  }
  void set_loss(Loss loss) noexcept {
    if (std::exchange(loss_, loss) != loss) changes_.record(loss_field, true);
  }
  void set_rho(Scalar rho) noexcept { rho_ = rho; }

  template <typename Observer>
  void solve(const Options& options, Observer& observer) noexcept {
    if (!accept_input(check_input(options), result_)) return;
    if (!can_go_on(options)) start();
    const bool is_new_goal = std::exchange(goal_, rho_) != rho_;
    if (is_new_goal)
      last_work_ = path_.work() + std::int64_t{passes_before_a_jump} * grid().pixels();
    Budget budget = budget_of(options);
    const auto report = [&](Scalar rho) {
      const pathwise::total_variation::Iteration<Scalar> iteration{budget.used(), rho};
      observer(iteration);
    };
    if (!has_jumped_) {
      const bool has_arrived =
          follow(last_work_, budget, [&](const Event<Scalar>& event) { report(event.rho); });
      if (has_arrived || path_.work() <= last_work_)
        return conclude(path_, has_arrived, budget, options);
    }
    const typename Jump::Image image{image_.data(), is_poisson()};
    if (!std::exchange(has_jumped_, true) || is_new_goal) jump_.start(image, path_.rho(), *rho_);
    while (!jump_.is_done() && budget.spend()) {
      jump_.step(image);
      report(jump_.rho());
    }
    // Half a jump is no point of the path.
    if (jump_.is_done()) return conclude(jump_, true, budget, options);
    conclude(path_, false, budget, options);
  }

  template <typename Observer>
  void trace(const Options& options, Observer& observer) noexcept {
    const bool has_stopped = is_limit(result_.status);
    if (!accept_input(check_input(options), result_)) return;
    if (!has_stopped || !can_go_on(options)) {
      start();
      show(observer, PathEvent::start);
    }
    has_jumped_ = false;
    Budget budget = budget_of(options);
    const bool has_arrived =
        follow(std::numeric_limits<std::int64_t>::max(), budget, [&](const Event<Scalar>& event) {
          const auto state =
              event.sign == 0 ? ConstraintState::at_upper : ConstraintState(2 * event.sign);
          show(observer, event.sign == 0 ? PathEvent::hit : PathEvent::exit, event.edge, state);
        });
    conclude(path_, has_arrived, budget, options);
    if (result_.has_solution()) show(observer, PathEvent::end);
  }

  [[nodiscard]] const Grid& grid() const noexcept { return path_.grid(); }
  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  static constexpr int pixel_kind = product_kind(Height, Width);
  using Jump = LevelSets<Scalar, pixel_kind>;
  static constexpr Fields image_field = 1, loss_field = 2;

  [[nodiscard]] bool has_new_data() const noexcept {
    return changes_.has(image_field | loss_field);
  }
  [[nodiscard]] bool is_poisson() const noexcept { return loss_ == Loss::poisson; }

  [[nodiscard]] InputError check_input(const Options& options) const noexcept {
    if (const InputError error = check_options(options)) return error;
    if (size_error_) return size_error_;
    if (const InputError error = changes_.find_error([](Fields) { return "image"; })) return error;
    if (loss_ > Loss::poisson) return {"loss", Fault::out_of_range};
    if (!rho_) return {"rho", Fault::not_set};
    if (!(*rho_ >= 0)) return {"rho", *rho_ < 0 ? Fault::negative : Fault::not_a_number};
    if (!has_new_data()) return {};
    return find_level_error("image", loss_, image_.data(), grid().height(), grid().pixels());
  }

  [[nodiscard]] bool can_go_on(const Options& options) const noexcept {
    return !has_new_data() && options.start == Start::warm && rho_ >= path_.rho();
  }

  void start() noexcept {
    changes_.clear();
    path_.start(image_.data(), is_poisson());
    goal_.reset();
    has_jumped_ = false;
  }

  [[nodiscard]] Budget budget_of(const Options& options) const noexcept {
    return {options.iteration_limit, 200 * std::min(grid().pixels(), 10'000'000), options.deadline};
  }

  // Returns whether the path has reached rho.
  template <typename OnEvent>
  [[nodiscard]] bool follow(std::int64_t last_work, Budget& budget, OnEvent on_event) {
    while (path_.has_event_by(*rho_)) {
      if (path_.work() > last_work || !budget.spend()) return false;
      on_event(path_.take_event());
    }
    path_.move_to(*rho_);
    return true;
  }

  template <typename Point>
  void conclude(Point& point, bool has_arrived, const Budget& budget,
                const Options& options) noexcept {
    point.write_levels(result_.x.data());
    point.write_multipliers(result_.row_multipliers.data());
    result_.rho = point.rho();
    result_.iterations = budget.used();
    const bool is_optimal = measure(*rho_, options.tolerance);
    result_.status = !has_arrived ? budget.stop_status()
                     : is_optimal ? Status::optimal
                                  : Status::numerical_failure;
    // The next solve must not build on this path.
    if (result_.status == Status::numerical_failure) changes_.record(image_field, true);
  }

  // Fills in the objective and the residual, and returns whether the result answers `goal`. Its
  // multipliers must balance the loss's gradient, and be at the cap of the right sign wherever
  // neighbours differ. Short of the goal, x must be flat.
  [[nodiscard]] bool measure(Scalar goal, Scalar tolerance) noexcept {
    const Scalar *w = image_.data(), *x = result_.x.data(), *y = result_.row_multipliers.data();
    const Scalar rho = result_.rho;
    result_.objective = result_.dual_residual = 0;
    if (grid().pixels() == 0) return true;
    const auto [least, most] = std::minmax_element(w, w + grid().pixels());
    const Scalar negligible =
        tolerance * (*most - *least) +
        2 * data_rounding<Scalar> * std::max(std::abs(*least), std::abs(*most));
    bool holds = true;
    for (int p = 0; p < grid().pixels(); ++p) {
      const Scalar ratio = is_poisson() && w[p] != 0 ? w[p] / x[p] : 0;
      Scalar residual = is_poisson() ? 1 - ratio : x[p] - w[p];
      for (int direction = 0; direction < Grid::directions; ++direction) {
        if (!grid().has_neighbour(p, direction)) continue;
        residual += direction < 2 ? y[grid().edge(p, direction)] : -y[grid().edge(p, direction)];
      }
      // The bound x >= 0 takes up any push against it.
      if (is_poisson() && x[p] == 0) residual = std::min(residual, Scalar(0));
      const Scalar of_loss = is_poisson() ? tolerance * (1 + ratio) : negligible;
      holds = holds && std::abs(residual) <= tolerance * rho + of_loss;
      result_.dual_residual = std::max(result_.dual_residual, std::abs(residual));
      result_.objective += loss_at(loss_, x[p], w[p]);
    }
    Scalar variation = 0;
    grid().for_each_edge([&](int edge, int start, int end) {
      const Scalar jump = x[start] - x[end];
      variation += std::abs(jump);
      holds = holds && (std::abs(jump) <= negligible || y[edge] == std::copysign(rho, jump));
    });
    result_.objective += rho * variation;
    return holds && std::isfinite(result_.objective) && (rho == goal || variation == 0);
  }

  template <typename Observer>
  void show(Observer& observer, PathEvent event, int edge = -1,
            ConstraintState state = ConstraintState::inside) {
    path_.write_levels(result_.x.data());
    const PathPoint<Scalar> point{
        event, path_.rho(), edge < 0 ? ConstraintKind::none : ConstraintKind::row,
        edge,  state,       {result_.x.data(), grid().pixels()}};
    observer(point);
  }

  ForestPath<Scalar, pixel_kind> path_;
  Jump jump_;
  dense::Array<Scalar, pixel_kind> image_;
  std::optional<Scalar> rho_;
  std::optional<Scalar> goal_;  // Of the last solve on this path.
  std::int64_t last_work_ = 0;  // Of the path, before that solve jumps.
  bool has_jumped_ = false;
  Loss loss_ = Loss::squared;
  Changes changes_;
  InputError size_error_{"size", Fault::not_set};
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
