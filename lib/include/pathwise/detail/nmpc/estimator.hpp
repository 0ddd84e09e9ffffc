// The updates of a moving-horizon estimator.
//
// What has left the window is summed up by the estimate that was made then, with the covariance of
// an extended Kalman filter along the estimates: the filtering update of Rao, Rawlings and Lee.
#pragma once

#include "pathwise/detail/nmpc/covariance.hpp"
#include "pathwise/detail/nmpc/estimation_problem.hpp"
#include "pathwise/detail/nmpc/sqp.hpp"
#include "pathwise/mhe_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

namespace estimation_field {
inline constexpr Fields step = 1, output_matrix = 2, process_noise = 4, measurement_noise = 8,
                        prior = 16, prior_covariance = 32, state_limits = 64, parameters = 128;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {
      "step",  "output_matrix",    "process_noise", "measurement_noise",
      "prior", "prior_covariance", "state_limits",  "parameters"};
  return names[place_of(field)];
}
}  // namespace estimation_field

template <typename Problem, typename Qp>
class Estimator {
  using Traits = typename Problem::Traits;
  using Dynamics = typename Problem::Dynamics;
  using State = typename Problem::State;
  using Square = typename Problem::Square;
  using Sample = typename Problem::Sample;
  static constexpr int n = Problem::Shape::states, m = Problem::inputs, p = Problem::outputs;

 public:
  using Scalar = typename Problem::Scalar;
  using Options = mhe::Options<Scalar>;
  using Result = mhe::Result<Scalar, n, Problem::window_kind>;

  template <typename Model>
  explicit Estimator(const Model& model) : problem(model) {}

  // Forgets all but the model. A window that cannot be held is an error until the next call.
  void reset(int window) {
    namespace field = estimation_field;
    size_error = first_size_error({positive_size_fault<Problem::window_kind>(window)});
    if (size_error) window = Extent<Problem::window_kind>();
    problem.reset(window);
    sqp_.reset(window + 1);
    changes.reset(field::process_noise | field::measurement_noise | field::prior |
                  (Dynamics::needs_step ? field::step : 0) |
                  (Dynamics::needs_output_matrix ? field::output_matrix : 0) |
                  (Traits::parameters > 0 ? field::parameters : 0));
    prior.reset(n, 1);
    parameters.reset(Traits::parameters, 1);
    mark_not_run(result);
    result.steps = result.iterations = result.samples = 0;
    result.state.setZero();
    result.covariance.setZero();
    result.states.setZero(n, window + 1);
  }

  template <typename U, typename Y>
  void update(const U& input, const Y& measurement, const Options& options,
              detail_abi::Callback observer) noexcept {
    Effort effort{options.iteration_limit, options.deadline, observer};
    InputError error = absorb();
    if (!error) error = check_step_options(options, Traits::can_converge);
    if (!error) error = find_vector_error("input", input, m);
    if (!error) error = find_measurement_error(measurement);
    result.error = error;
    result.status = Status::invalid_input;
    result.objective = result.dynamics_residual = result.step_size = infinity<Scalar>;
    if (!error) {
      Vector<Scalar, m> u;
      Vector<Scalar, p> y;
      for (int i = 0; i < m; ++i) u[i] = input(i);
      for (int i = 0; i < p; ++i) y[i] = measurement(i);
      result.error = push(u, y);
      if (!result.error) solve(options, effort);
    }
    result.steps = effort.steps;
    result.iterations = effort.iterations;
  }

  InputError size_error;
  Changes changes;
  Problem problem;
  Square process_noise, prior_covariance;
  Eigen::Matrix<Scalar, p, p> measurement_noise;
  Columns<Scalar, n, 1> prior;
  Columns<Scalar, Traits::parameters, 1> parameters;
  Result result;

 private:
  template <typename Y>
  [[nodiscard]] static InputError find_measurement_error(const Y& y) noexcept {
    if (const Fit fits = has_length(y, p); !fits) return fits.error("measurement");
    return find_non_finite("measurement", p, [&](int i) { return std::isnan(y(i)) ? 0 : y(i); });
  }

  [[nodiscard]] InputError find_noise_error(std::string_view field) noexcept {
    if (const InputError error = check_semidefinite(field, measurement_noise)) return error;
    Eigen::Matrix<Scalar, p, p> root;
    find_root(measurement_noise, rounding<Scalar>, root);
    for (int i = 0; i < p; ++i) {
      if (root(i, i) == 0) return {field, Fault::not_positive, i};
    }
    return {};
  }

  // Checks what changed, and redoes what depends on it.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError absorb() noexcept {
    namespace field = estimation_field;
    if (size_error) return size_error;
    InputError error = changes.take_error(field::name);
    const auto check = [&](Fields which, auto find) {
      if (!error && changes.has(which)) error = find(field::name(which));
    };
    check(field::step | field::output_matrix, [&](auto) { return problem.plant.find_error(); });
    check(field::process_noise, [&](auto text) { return check_semidefinite(text, process_noise); });
    check(field::measurement_noise, [&](auto text) { return find_noise_error(text); });
    check(field::prior, [&](auto text) { return find_vector_error(text, prior[0], n); });
    check(field::prior_covariance,
          [&](auto text) { return check_semidefinite(text, prior_covariance); });
    check(field::state_limits, [&](auto text) { return problem.limits.find_error(text); });
    check(field::parameters,
          [&](auto text) { return find_vector_error(text, parameters[0], Traits::parameters); });
    if (error) return error;
    if (changes.has(field::process_noise)) find_root(process_noise, rounding<Scalar>, noise_root_);
    if (changes.has(field::prior_covariance)) {
      Square root;
      find_root(prior_covariance, rounding<Scalar>, root);
      start_from(prior[0], root);
    }
    changes.clear();
    return {};
  }

  [[nodiscard]] int last() const noexcept { return problem.window(); }

  void start_from(const State& mean, const Square& root) noexcept {
    problem.start_from(mean, root);
    sqp_.iterate.flat().setZero();
    sqp_.iterate.state(last() + 1) = problem.limits[0].clamp(mean);
    sqp_.subproblem.forget();
    publish();
  }

  // Adds a sample, whose guess is the model's prediction. Nothing moves if there is none.
  [[nodiscard]] InputError push(const Vector<Scalar, m>& u, const Vector<Scalar, p>& y) noexcept {
    State next = sqp_.iterate.state(last() + 1);
    if (!problem.plant.advance(next, u, parameters[0])) return unsolved_step(last() - 1);
    if (const InputError error = find_model_error("model", last() - 1, next)) return error;
    sqp_.shift();
    sqp_.iterate.state(0).setZero();
    sqp_.iterate.input(last()).setZero();
    sqp_.iterate.state(last() + 1) = problem.limits[0].clamp(next);

    Sample& sample = problem.push();
    sample.input = u;
    sample.parameters = parameters[0];
    sample.noise_root = noise_root_;
    Eigen::Matrix<Scalar, p, p> present = measurement_noise, root;
    for (int i = 0; i < p; ++i) {
      sample.measurement[i] = std::isnan(y[i]) ? 0 : y[i];
      if (std::isnan(y[i])) present(i, i) = 0;
      for (int j = 0; std::isnan(y[i]) && j < i; ++j) present(i, j) = 0;
    }
    find_root(present, Scalar(0), root);
    sample.whitener.setIdentity();
    for (int j = 0; j < p; ++j) divide_by_root(root, sample.whitener.col(j));
    return {};
  }

  [[nodiscard]] Status attempt(const Options& options, Effort& effort) noexcept {
    const auto ignore = [](int /*k*/, const auto& /*value*/) {};
    if constexpr (Traits::can_converge) {
      if (options.converge) return sqp_.converge(problem, State::Zero(), options, effort, ignore);
    }
    const Status status = sqp_.step(problem, State::Zero(), effort);
    if (!sqp_.has_step(status)) return status;
    return sqp_.measure_end(problem, ignore) ? status : Status::invalid_input;
  }

  PATHWISE_OUT_OF_LINE void solve(const Options& options, Effort& effort) noexcept {
    result.status = attempt(options, effort);
    result.error = sqp_.error;
    if (sqp_.has_step(result.status)) {
      sqp_.accept();
      result.objective = sqp_.measure.cost;
      result.dynamics_residual = sqp_.measure.largest_gaps.maxCoeff();
      result.step_size = sqp_.step_size;
    }

    // A measurement that has not moved the estimate must not make it look more certain.
    Sample& sample = problem.sample(last());
    sample.estimate = problem.limits[0].clamp(sqp_.iterate.state(last() + 1));
    sample.root = problem.sample(last() - 1).root;
    const bool has_slopes =
        !problem.linearize(last(), sqp_.iterate.state(last()), sqp_.iterate.input(last()), model_);
    predict_root(sample.root, has_slopes ? model_.a : Square(Square::Identity()), noise_root_);
    if (has_slopes && effort.steps > 0) correct_root(sample.root, problem.whitened_slopes);

    // The cause of a failure may be in the window, and would stay there.
    if (result.status == Status::invalid_input || result.status == Status::numerical_failure)
      return start_from(State(sample.estimate), Square(sample.root));
    publish();
  }

  void publish() noexcept {
    const Square& root = problem.sample(last()).root;
    result.covariance = root.lazyProduct(root.transpose());
    result.samples = last() - problem.arrival();
    for (int k = 0; k <= last(); ++k) {
      result.states.col(k) =
          problem.limits[0].clamp(sqp_.iterate.state(std::max(k, problem.arrival()) + 1));
    }
    result.state = result.states.col(last());
  }

  Sqp<Problem, Qp, Traits> sqp_;
  StageModel<typename Problem::Shape> model_;
  Square noise_root_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
