// Moving-horizon estimation: the most likely states within their limits, from a window of the last
// inputs and measurements, for
//
//   x_k+1 = the model's next state from x_k, with u_k held, plus process noise
//   y_k   = output(x_k+1, u_k), plus measurement noise
//
// The model is one for nmpc.hpp. If it is linear and no limit binds, this is the Kalman filter.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/nmpc/estimator.hpp"
#include "pathwise/mhe_types.hpp"
#include "pathwise/ocp.hpp"

namespace pathwise::PATHWISE_TARGET::mhe {

// An entry of a measurement that did not come.
template <typename Scalar>
inline constexpr Scalar missing = std::numeric_limits<Scalar>::quiet_NaN();

// The window is a number, `up_to(number)` or `dynamic`. The other sizes are the model's.
template <typename Scalar, typename Model, int States, int Inputs, int Window, int Outputs,
          typename Traits = DefaultTraits>
class Estimator : detail::Checked<Scalar, Traits, DefaultTraits,
                                  detail::AtLeastOne<States, Inputs, Window, Outputs>> {
  static_assert(States >= 0 && Inputs >= 0 && Outputs >= 0 && Traits::parameters >= 0,
                "pathwise: the sizes of a nonlinear model must be plain numbers");

 public:
  using Options = mhe::Options<Scalar>;
  using Result = mhe::Result<Scalar, States, Window>;
  using Iteration = mhe::Iteration<Scalar>;

  // A capacity starts full. A dynamic estimator needs `resize` first.
  Estimator() : Estimator(Model{}) {}
  explicit Estimator(const Model& model, int window = detail::Extent<Window>()) : core_(model) {
    core_.reset(window);
  }

  // A new window clears the estimate and all data but the model; the present one changes nothing.
  // One that the estimator cannot hold is `invalid_input` of the field "size".
  void resize(int window) {
    if (core_.size_error || window != this->window()) core_.reset(window);
  }
  [[nodiscard]] static constexpr int states() noexcept { return States; }
  [[nodiscard]] static constexpr int inputs() noexcept { return Inputs; }
  [[nodiscard]] static constexpr int outputs() noexcept { return Outputs; }
  [[nodiscard]] int window() const noexcept { return core_.problem.window(); }

  // Setters copy, and take the forms of nmpc.hpp. A fault is reported by `update`, under the
  // setter's name. The noises and the prior are required; so are the step, the parameters and the
  // output matrix, where they exist.

  // These four hold for the whole window.
  void set_model(const Model& model) noexcept { core_.problem.plant.model = model; }
  [[nodiscard]] const Model& model() const noexcept { return core_.problem.plant.model; }
  void set_step(Scalar step, int substeps = 1) noexcept {
    core_.changes.record(detail::shooting::estimation_field::step, true);
    core_.problem.plant.set_step(step, substeps);
  }
  template <typename C, typename... D>
  void set_output_matrix(const C& c, const D&... d) noexcept {
    core_.problem.plant.set_output_matrix(
        core_.changes, detail::shooting::estimation_field::output_matrix, c, d...);
  }
  template <typename Lower, typename Upper>
  void set_state_limits(const Lower& lower, const Upper& upper) noexcept {
    core_.problem.limits.set(core_.changes, detail::shooting::estimation_field::state_limits, lower,
                             upper);
  }

  // These three hold from the next update on. The noises are covariances: a semidefinite one of
  // what is added to the state in one stage, and a definite one of a measurement.
  template <typename Covariance>
  void set_process_noise(const Covariance& covariance) noexcept {
    detail::shooting::set_square(core_.changes, detail::shooting::estimation_field::process_noise,
                                 core_.process_noise, covariance);
  }
  template <typename Covariance>
  void set_measurement_noise(const Covariance& covariance) noexcept {
    detail::shooting::set_square(core_.changes,
                                 detail::shooting::estimation_field::measurement_noise,
                                 core_.measurement_noise, covariance);
  }
  template <typename Column>
  void set_parameters(const Column& parameters) noexcept {
    detail::stagewise::set_columns(core_.changes, detail::shooting::estimation_field::parameters,
                                   detail::stagewise::all_stages, core_.parameters, parameters);
  }

  // Starts afresh, from what is known of the state before the next update's input.
  template <typename Column, typename Covariance>
  void set_prior(const Column& mean, const Covariance& covariance) noexcept {
    detail::stagewise::set_columns(core_.changes, detail::shooting::estimation_field::prior,
                                   detail::stagewise::all_stages, core_.prior, mean);
    detail::shooting::set_square(core_.changes,
                                 detail::shooting::estimation_field::prior_covariance,
                                 core_.prior_covariance, covariance);
  }

  // One stage has passed with this input, and ended with this measurement, of which any entries may
  // be `missing`. The observer is called with each `Iteration`.
  template <typename Input, typename Measurement, typename Observer = NoObserver>
  const Result& update(const Input& input, const Measurement& measurement,
                       const Options& options = {}, Observer&& observer = {}) noexcept {
    using detail::stagewise::as_expression, detail::stagewise::Expression;
    if constexpr (detail::takes_vector<Scalar, Inputs, Expression<Scalar, Input>>() &&
                  detail::takes_vector<Scalar, Outputs, Expression<Scalar, Measurement>>()) {
      detail::solve_observed<Iteration>(observer, [&](detail_abi::Callback callback) {
        core_.update(as_expression<Scalar>(input), as_expression<Scalar>(measurement), options,
                     callback);
      });
    }
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return core_.result; }

 private:
  using Problem =
      detail::shooting::EstimationProblem<Scalar, Model, States, Inputs, Window, Outputs, Traits>;
  using Qp = ocp::Solver<Scalar, States, States, detail::sum_kind(Window, 1), States,
                         detail::shooting::QpTraits<Traits, Problem>>;

  detail::shooting::Estimator<Problem, Qp> core_;
};

}  // namespace pathwise::PATHWISE_TARGET::mhe

#include "pathwise/detail/restore_macros.hpp"
