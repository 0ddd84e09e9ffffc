// Seeks the saddle point of  p'Kx - loss*(p) + y'Dx  over |y| <= rho, where D takes the differences
// of neighbours. A blur couples all the trees of the exact path, so this needs only products with
// K.
//
// It is Chambolle and Pock's primal-dual step, reflected, anchored as by Halpern and restarted
// (H. Lu and J. Yang, "Restarted Halpern PDHG for Linear Programming").
#pragma once

#include "pathwise/detail/total_variation/blur.hpp"
#include "pathwise/detail/total_variation/loss.hpp"
#include "pathwise/detail/total_variation/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename ScalarType, int Height, int Width, int Side>
struct BlurredProblem {
  using Scalar = ScalarType;
  using Levels = Image<Scalar, product_kind(Height, Width)>;

  Blur<Scalar, Height, Width, Side> blur;
  Levels image;
  Loss loss = Loss::squared;
  Scalar rho = 0;
};

// `down` and `right` are y, of each pixel less the one below it and to its right. They are 0 at the
// border.
template <typename Levels>
struct SaddlePoint {
  Levels x, p, down, right;
  static constexpr Levels SaddlePoint::*parts[] = {&SaddlePoint::x, &SaddlePoint::p,
                                                   &SaddlePoint::down, &SaddlePoint::right};

  void reset(int height, int width) {
    for (const auto part : parts) (this->*part).reset(height, width);
  }

  // out += D'y
  template <typename View>
  void add_divergence(View out) noexcept {
    const auto rows = out.rows() - 1, cols = out.cols() - 1;
    out += down() + right();
    out.bottomRows(rows) -= down().topRows(rows);
    out.rightCols(cols) -= right().leftCols(cols);
  }
};

template <typename Problem>
class PrimalDual {
  using Scalar = typename Problem::Scalar;
  using Point = SaddlePoint<typename Problem::Levels>;

 public:
  void reset(int height, int width) {
    for (Point* each : {&point, &iterate_, &anchor_}) each->reset(height, width);
    scratch.reset(height, width);
  }

  void start_cold(Problem& problem) noexcept {
    for (const auto part : Point::parts) (point.*part)().setZero();
    point.x() = problem.image() / problem.blur.sum;
  }

  // Goes on from `point`, with data that may be new.
  void start(Problem& problem) noexcept {
    const auto w = problem.image();
    const Scalar range = w.maxCoeff() - w.minCoeff();
    const Scalar spread = range > 0 ? std::sqrt((w - w.mean()).square().mean()) : 1;
    const Scalar curvature = problem.loss == Loss::poisson ? 1 / (w.mean() + spread) : 1;
    scratch().setOnes();
    problem.blur.template apply<true>(anchor_.x(), scratch());
    squared_norm_ = problem.blur.sum * anchor_.x().maxCoeff();
    fit_step_ = curvature * first_fit_share<Scalar>;
    edge_step_ = std::max(problem.rho * problem.blur.sum / spread, least_size<Scalar>);
    steps_ = 0;
    restart();
  }

  void step(Problem& problem) noexcept {
    take_step(problem);
    ++steps_;
    if (++since_restart_ == 1 || since_restart_ % steps_between_looks == 0) {
      const Scalar last = std::exchange(residual_, squared_residual());
      if (since_restart_ == 1) first_residual_ = residual_;
      if (since_restart_ > 1 && has_run_its_course(last)) {
        balance_steps();
        return restart();
      }
    }
    const Scalar share = 1 / Scalar(since_restart_ + 1);
    for (const auto part : Point::parts) {
      auto z = (iterate_.*part)();
      z = (1 - share) * (2 * (point.*part)() - z) + share * (anchor_.*part)();
    }
  }

  Point point;  // The end of the last step, which is within its bounds.
  typename Problem::Levels scratch;

 private:
  // The longest that the dual steps leave stable. The square of D's norm is under 8.
  [[nodiscard]] Scalar primal_step() const noexcept {
    return 1 / (fit_step_ * squared_norm_ + 8 * edge_step_);
  }

  void take_step(Problem& problem) noexcept {
    auto x = point.x(), p = point.p(), ahead = scratch();
    problem.blur.template apply<true>(x, iterate_.p());
    iterate_.add_divergence(x);
    x = iterate_.x() - primal_step() * x;
    if (problem.loss == Loss::poisson) x = x.max(Scalar(0));
    ahead = 2 * x - iterate_.x();

    const auto rows = x.rows() - 1, cols = x.cols() - 1;
    const auto moved = [&](const auto& y, const auto& difference) {
      return (y + edge_step_ * difference).min(problem.rho).max(-problem.rho);
    };
    point.down().topRows(rows) =
        moved(iterate_.down().topRows(rows), ahead.topRows(rows) - ahead.bottomRows(rows));
    point.right().leftCols(cols) =
        moved(iterate_.right().leftCols(cols), ahead.leftCols(cols) - ahead.rightCols(cols));

    const auto w = problem.image();
    problem.blur.apply(p, ahead);
    p = iterate_.p() + fit_step_ * p;
    if (problem.loss == Loss::squared) {
      p = (p - fit_step_ * w) * (1 / (1 + fit_step_));
    } else {
      p = (1 + p - ((1 - p).square() + 4 * fit_step_ * w).sqrt()) / 2;
    }
  }

  // The squares of how far x, p and y are from those of `point`.
  [[nodiscard]] Eigen::Array<Scalar, 3, 1> squared_distances(Point& other) noexcept {
    const auto of = [&](auto part) { return ((point.*part)() - (other.*part)()).square().sum(); };
    return {of(&Point::x), of(&Point::p), of(&Point::down) + of(&Point::right)};
  }

  [[nodiscard]] Scalar squared_residual() noexcept {
    const auto squares = squared_distances(iterate_);
    return squares[0] / primal_step() + squares[1] / fit_step_ + squares[2] / edge_step_;
  }

  [[nodiscard]] bool has_run_its_course(Scalar last_residual) const noexcept {
    return residual_ <= ample_fall<Scalar> * first_residual_ ||
           (residual_ <= fair_fall<Scalar> * first_residual_ && residual_ > last_residual) ||
           longest_run_share * since_restart_ >= steps_;
  }

  // Each dual step goes half way to the ratio of how far its variable and x have moved.
  void balance_steps() noexcept {
    const auto squares = squared_distances(anchor_);
    const auto balance = [&](Scalar& step, Scalar square) {
      const Scalar wanted = std::sqrt(square / squares[0]);
      if (std::isnormal(wanted)) step = std::sqrt(step * wanted);
    };
    balance(fit_step_, squares[1] / squared_norm_);
    balance(edge_step_, squares[2] / 8);
  }

  void restart() noexcept {
    for (const auto part : Point::parts) (iterate_.*part)() = (anchor_.*part)() = (point.*part)();
    since_restart_ = 0;
  }

  Point iterate_, anchor_;
  Scalar squared_norm_ = 1;  // At least K's.
  Scalar fit_step_ = 1, edge_step_ = 1;
  Scalar residual_ = 0, first_residual_ = 0;
  int steps_ = 0, since_restart_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
