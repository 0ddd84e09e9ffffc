// A window of measurements in the form of stage.hpp.
//
// The unknowns are noises w_k of variance 1, which enter through roots of the covariances, so those
// may be singular. The arrival cost is a stage of its own, x = mean + L w, and each later stage is
// x_k+1 = next(x_k, u_k) + G w_k. Until the window is full, the stages before the arrival are idle.
// The rows are the states.
#pragma once

#include "pathwise/detail/nmpc/arguments.hpp"
#include "pathwise/detail/nmpc/plant.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename ScalarType, typename Model, int States, int Inputs, int Window, int Outputs,
          typename TraitsType>
class EstimationProblem {
 public:
  using Scalar = ScalarType;
  using Traits = TraitsType;
  using Shape = shooting::Shape<Scalar, States, States, sum_kind(Window, 1), States>;
  using Dynamics = Plant<Scalar, Model, States, Inputs, Outputs, Traits>;
  using State = typename Shape::State;
  using Square = Eigen::Matrix<Scalar, States, States>;
  static constexpr int inputs = Inputs, window_kind = Window, outputs = Outputs, firm_rows = 0;
  static constexpr bool may_have_stage_hessians = true;

  // One update, with the estimate that it gave.
  struct Sample {
    Vector<Scalar, Inputs> input;
    typename Dynamics::Parameters parameters;
    Vector<Scalar, Outputs> measurement;
    // The inverse of the root of its covariance, with zeros for missing entries.
    Eigen::Matrix<Scalar, Outputs, Outputs> whitener;
    Square noise_root;
    State estimate;
    Square root;
  };

  explicit EstimationProblem(const Model& model) : plant(model) {}

  void reset(int window) {
    window_ = window;
    samples_.reset(static_cast<std::size_t>(window) + 1);
    limits.reset(1);
    start_from(State::Zero(), Square::Zero());
  }

  // Empties the window.
  void start_from(const State& mean, const Square& root) noexcept {
    arrival_ = window_;
    sample(window_).estimate = mean;
    sample(window_).root = root;
  }

  // Moves the window on, and returns the new sample to be filled.
  Sample& push() noexcept {
    oldest_ = (oldest_ + 1) % (window_ + 1);
    arrival_ = std::max(arrival_ - 1, 0);
    return sample(window_);
  }

  [[nodiscard]] int window() const noexcept { return window_; }
  [[nodiscard]] int arrival() const noexcept { return arrival_; }
  [[nodiscard]] Sample& sample(int k) noexcept { return samples_[(oldest_ + k) % (window_ + 1)]; }

  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError evaluate(int k, const State& x, const State& w,
                                                         StageValue<Shape>& out) noexcept {
    if (k <= arrival_) {
      put_early_values(k, w, out);
      return {};
    }
    const Sample& at = sample(k);
    out.next = x;
    if (!plant.advance(out.next, at.input, at.parameters)) return unsolved_step(k - 1);
    if (const InputError error = find_model_error("model", k - 1, out.next)) return error;
    out.rows = out.next += at.noise_root.lazyProduct(w);
    const Vector<Scalar, Outputs> y = plant.output(out.next, at.input, at.parameters);
    out.cost = (w.squaredNorm() + residual(at, y).squaredNorm()) / 2;
    return find_model_error("output", k - 1, y);
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError linearize(int k, const State& x, const State& w,
                                                          StageModel<Shape>& out) noexcept {
    out.xx.setZero();
    out.ux.setZero();
    out.uu.setIdentity();
    out.state_gradient.setZero();
    out.input_gradient = w;
    if (k <= arrival_) {
      put_early_values(k, w, out);
      out.c = out.a.setZero();
      out.d = out.b = k == arrival_ ? sample(k).root : Square(Square::Zero());
      return {};
    }

    using D = Dual<Scalar, States>;
    const Sample& at = sample(k);
    const Vector<D, Inputs> input = at.input.template cast<D>();
    Vector<D, States> next = as_variables<D>(x, 0);
    if (!plant.advance(next, input, at.parameters)) return unsolved_step(k - 1);
    copy_slopes(next, 0, out.a);
    out.rows = out.next = values_of(next) + at.noise_root.lazyProduct(w);
    out.c = out.a;
    out.d = out.b = at.noise_root;
    if (const InputError error = find_model_error("model", k - 1, out.next, out.a)) return error;

    const Vector<D, Outputs> y = plant.output(as_variables<D>(out.next, 0), input, at.parameters);
    Slopes h;
    copy_slopes(y, 0, h);
    if (const InputError error = find_model_error("output", k - 1, values_of(y), h)) return error;
    const Vector<Scalar, Outputs> miss = residual(at, values_of(y));
    whitened_slopes = at.whitener.lazyProduct(h);
    const Slopes in_x = whitened_slopes.lazyProduct(out.a);
    const Slopes in_w = whitened_slopes.lazyProduct(out.b);
    out.cost = (w.squaredNorm() + miss.squaredNorm()) / 2;
    out.state_gradient = in_x.transpose().lazyProduct(miss);
    out.input_gradient += in_w.transpose().lazyProduct(miss);
    out.xx = in_x.transpose().lazyProduct(in_x);
    out.ux = in_w.transpose().lazyProduct(in_x);
    out.uu += in_w.transpose().lazyProduct(in_w);
    return {};
  }

  [[nodiscard]] static Scalar last_cost(const State& /*x*/) noexcept { return 0; }
  static void linearize_last(const State& /*x*/, StageModel<Shape>& out) noexcept {
    out.cost = 0;
    out.state_gradient.setZero();
    out.xx.setZero();
  }

  [[nodiscard]] static bool has_stage_hessians() noexcept { return true; }
  [[nodiscard]] static Scalar least_input_size() noexcept { return 1; }  // A standard deviation.
  [[nodiscard]] static Range<Scalar, States> input_limits(int /*k*/) noexcept {
    return Range<Scalar, States>::none();
  }
  [[nodiscard]] Range<Scalar, States> row_limits(int k) const noexcept {
    return k < arrival_ ? Range<Scalar, States>::none() : limits[0];
  }
  [[nodiscard]] static typename Shape::Penalties penalties(int /*k*/) noexcept { return {}; }
  [[nodiscard]] static typename Shape::Mask input_rows(int /*k*/, const State& /*x*/,
                                                       const State& /*w*/) noexcept {
    return Shape::Mask::Constant(false);
  }

  using Slopes = Eigen::Matrix<Scalar, Outputs, States>;

  Dynamics plant;
  StageLimits<Scalar, States, 1> limits;
  Slopes whitened_slopes;  // Of the measurement that was linearized last.

 private:
  void put_early_values(int k, const State& w, StageValue<Shape>& out) noexcept {
    out.next.setZero();
    if (k == arrival_) out.next = sample(k).estimate + sample(k).root.lazyProduct(w);
    out.rows = out.next;
    out.cost = w.squaredNorm() / 2;
  }

  [[nodiscard]] static Vector<Scalar, Outputs> residual(const Sample& at,
                                                        const Vector<Scalar, Outputs>& y) noexcept {
    return at.whitener.lazyProduct(y - at.measurement);
  }

  dense::Array<Sample, Shape::horizon_kind> samples_;  // A ring.
  int window_ = 0, oldest_ = 0, arrival_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
