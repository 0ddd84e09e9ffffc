// Runs the smooth path within a budget, checks what it proposes, and writes the result.
#pragma once

#include <cstring>

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/smooth/claims.hpp"
#include "pathwise/detail/smooth/faint_slope.hpp"
#include "pathwise/detail/smooth/path/method.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Data, typename Options, typename Result>
class Driver {
  using Scalar = typename Data::Scalar;

 public:
  [[nodiscard]] Model<Data>& model() noexcept { return curve().model; }
  [[nodiscard]] const Model<Data>& model() const noexcept { return method_.curve().model; }
  [[nodiscard]] Result& result() noexcept { return result_; }
  [[nodiscard]] const Result& result() const noexcept { return result_; }

  void reset(int variables, int nonlinear, int rows, Fields required) {
    model().reset(variables, nonlinear, rows, required);
    method_.fit_to_data();
    witness_.fit_to(model());
    result_ = {};
    size_result(result_, model().variables(), model().linear().rows());
    result_.function_multipliers.setZero(model().nonlinear());
    memory_ = Memory::nothing;
  }

  // Tests a quadratic function, whose Hessian is the same everywhere.
  [[nodiscard]] bool is_convex(int function) noexcept { return inspect_hessian(curve(), function); }

  // Ends a solve before it has begun.
  void refuse(Status status, const InputError& error) noexcept {
    result_.status = status;
    result_.error = error;
    result_.iterations = 0;
  }

  // on_step(number) is called after each step.
  template <typename OnStep>
  void run(const Options& options, bool traces, OnStep on_step) noexcept {
    const int short_steps = traces && std::isfinite(options.longest_step) ? 100000 : 0;
    Budget budget(options.iteration_limit, (is_opaque() ? 6 : 5) * method_.patience() + short_steps,
                  options.deadline);
    Verdict verdict = begin(options, traces);
    while (!verdict && budget.spend()) {
      verdict = step();
      on_step(budget.used());
    }
    finish(verdict.value_or(budget.stop_status()), budget.used());
  }

  [[nodiscard]] int active_count() const noexcept { return method_.curve().active_count; }
  [[nodiscard]] const std::optional<Event<Scalar>>& report() const noexcept {
    return method_.report();
  }

  [[nodiscard]] PathPoint<Scalar> path_point(const Event<Scalar>& event) noexcept {
    using Values = typename PathPoint<Scalar>::Values;
    const Model<Data>& m = model();
    const Scalar* const y = curve().y.data();
    const int j = event.constraint;
    return {event.kind,
            method_.last_rho(),
            event.exists() ? m.kind_of(j) : ConstraintKind::none,
            event.exists() ? m.index_in_kind(j) : -1,
            event.next,
            Values(m.x().data(), m.variables()),
            Values(y + m.linear().first_row(), m.linear().rows()),
            Values(y, m.variables()),
            Values(y + m.first_nonlinear(), m.nonlinear())};
  }

 private:
  // What the last solve has left for the next.
  enum class Memory : std::uint8_t { nothing, point, unfinished_solve, unfinished_trace };

  [[nodiscard]] Curve<Data>& curve() noexcept { return method_.curve(); }
  [[nodiscard]] bool is_opaque() const noexcept { return model().is_opaque(); }

  [[nodiscard]] Verdict begin(const Options& options, bool traces) noexcept {
    const bool changed = model().take_changes();
    if (options.start == Start::cold) memory_ = Memory::nothing;
    const Memory unfinished = traces ? Memory::unfinished_trace : Memory::unfinished_solve;
    const bool resumes = memory_ == unfinished && !changed && functions_are_as_they_were();
    const bool is_warm =
        !traces && memory_ != Memory::nothing && memory_ != Memory::unfinished_trace;
    memory_ = unfinished;
    curve().concave_function = -1;
    method_.plan().tolerance = options.tolerance;
    if (!resumes) {
      method_.plan() = {traces, options.tolerance, traces ? options.fading : 0, options.fading_rate,
                        options.longest_step};
      slopes_followed_ = 0;
      if (!is_warm || !method_.begin(Attempt::warm)) {
        if (!method_.begin(Attempt::plain)) return failure(true);
        if (is_opaque() && (!inspect_hessians(curve()) || !curve().evaluate()))
          return failure(true);
      }
    }
    // Even on resuming: a change that rounding hides here could show at the old witness.
    if (is_opaque()) witness_.record(model());
    return go_on;
  }

  // The caller's own functions can change without a setter.
  [[nodiscard]] bool functions_are_as_they_were() noexcept {
    if (!is_opaque()) return true;
    // Of the bits, since in a sum a large function would hide a change in a small one.
    const auto fingerprint = [this] {
      using Bits = std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>;
      Bits hash = 0;
      const auto take = [&hash](Scalar value) {
        Bits bits = 0;
        std::memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ hash >> 15U) * 16777619U + bits;
      };
      for (int f = 0; f <= model().nonlinear(); ++f) {
        take(model().function_value(f));
        for (int j = 0; j < model().variables(); ++j) take(model().gradient(f)[j]);
      }
      return hash;
    };
    const auto before = fingerprint();
    return model().evaluate() < 0 && fingerprint() == before;
  }

  [[nodiscard]] Verdict step() noexcept {
    const Finding finding = method_.step();
    if (curve().concave_function >= 0) return Status::not_convex;
    if (finding == Finding::none) return go_on;
    // Noise that was measured elsewhere must excuse nothing here.
    if (is_opaque()) model().set_least_extent(0);
    const Accuracy<Scalar> accuracy = claimed(method_.plan().tolerance);
    Runaway<Data>& runaway = method_.runaway();
    if (finding == Finding::x_drifts || method_.is_raising()) {
      method_.save();
      if (finding == Finding::x_drifts) {
        if (Unboundedness<Data>(curve(), runaway.drift(), accuracy)
                .prove_from(runaway.near_x(model())))
          return if_convex(Status::unbounded);
      } else if (Infeasibility<Data>(curve(), excused(accuracy)).prove()) {
        return if_convex(Status::infeasible);
      }
      if (method_.recover() && finding != Finding::ended) return go_on;
    }
    if (method_.has_objective() && !method_.owes_trace()) {
      if (is_optimal(accuracy) ||
          (is_opaque() && curve().evaluate() && fit_sizes_to_noise(curve()) && curve().evaluate() &&
           is_optimal(accuracy)))
        return if_no_slope(accuracy);
    }
    // Where one function is not defined, the later ones still hold their values of another point.
    if (is_opaque() && curve().evaluate() && !looks_convex() && curve().concave_function >= 0)
      return Status::not_convex;
    return method_.retry() ? go_on : failure(false);
  }

  [[nodiscard]] bool is_optimal(Accuracy<Scalar> accuracy) noexcept {
    if (!method_.runaway().has_settled(curve(), accuracy.tolerance)) return false;
    // The claim rests on the scales, and those of the caller's functions change with x.
    if (is_opaque()) method_.rescale(true);
    return proves_optimal(curve(), accuracy);
  }

  // Limits that conflict within the tolerance count as met. If no attempt finds such a solution,
  // then a conflict that is more than rounding is the answer.
  [[nodiscard]] Accuracy<Scalar> excused(Accuracy<Scalar> accuracy) const noexcept {
    return method_.is_last_resort() ? Accuracy<Scalar>{0, evaluation_error<Scalar>} : accuracy;
  }

  // The tolerance must not pass a point from which the objective falls far, or for ever. Without a
  // proximal term the Hessian is definite, and it cannot.
  [[nodiscard]] Verdict if_no_slope(Accuracy<Scalar> accuracy) noexcept {
    if (curve().proximal.initial == 0) return if_convex(Status::optimal);
    Runaway<Data>& runaway = method_.runaway();
    if (runaway.has_grown_units()) {
      // Those suit a point far out, and the ray is sought from a near one.
      method_.rescale(false);
      centre_proximal_term(curve(), curve().proximal.initial);
    }
    method_.save();
    if (Unboundedness<Data>(curve(), runaway.drift(), accuracy)
            .finds_faint_ray(runaway.near_x(model())))
      return if_convex(Status::unbounded);
    // Only the point is wanted back, and that does not fail.
    (void)method_.recover();
    const Slope slope = FaintSlope<Data>(curve(), runaway.drift(), accuracy).follow();
    curve().undefined = {};
    if (slope == Slope::none) return if_convex(Status::optimal);
    if (slope == Slope::endless || ++slopes_followed_ > model().size()) {
      (void)method_.recover();
      return Status::numerical_failure;
    }
    method_.plan().traces = false;
    return method_.begin(Attempt::warm) ? go_on : Status::numerical_failure;
  }

  [[nodiscard]] bool looks_convex() noexcept {
    return !is_opaque() || (inspect_hessians(curve()) && witness_.lies_above_tangents(curve()));
  }
  [[nodiscard]] Status if_convex(Status status) noexcept {
    return looks_convex() ? status : failure(false);
  }

  // Overflow, or the edge of a domain, is the caller's fault only at the start.
  [[nodiscard]] Status failure(bool at_start) noexcept {
    if (curve().concave_function >= 0) return Status::not_convex;
    const bool has_met_nan = is_opaque() && curve().undefined.fault == Fault::not_a_number;
    return curve().undefined && (at_start || has_met_nan) ? Status::invalid_input
                                                          : Status::numerical_failure;
  }

  void finish(Status status, int iterations) noexcept {
    const bool has_stopped = is_limit(status);
    if (!has_stopped) memory_ = status == Status::optimal ? Memory::point : Memory::nothing;
    InputError error;
    if (status == Status::invalid_input) error = curve().undefined;
    if (status == Status::not_convex)
      error = function_error(curve().concave_function, Fault::not_semidefinite);
    refuse(status, error);
    result_.iterations = iterations;
    result_.fading = method_.plan().fading;
    write_point(status);
    write_residuals(status);
  }

  void write_point(Status status) noexcept {
    const Model<Data>& m = model();
    const Scalar* const y = curve().y.data();
    std::copy_n(m.x().data(), m.variables(), result_.x.data());
    std::copy_n(y, m.variables(), result_.bound_multipliers.data());
    std::copy_n(y + m.linear().first_row(), m.linear().rows(), result_.row_multipliers.data());
    std::copy_n(y + m.first_nonlinear(), m.nonlinear(), result_.function_multipliers.data());
    const Scalar length =
        status == Status::unbounded ? dense::max_abs(method_.runaway().drift()) : 0;
    for (int j = 0; j < m.variables(); ++j)
      result_.ray[j] = length > 0 ? method_.runaway().drift()[j] / length : 0;
  }

  void write_residuals(Status status) noexcept {
    Model<Data>& m = model();
    result_.objective = method_.has_objective() ? m.objective() : infinity<Scalar>;
    result_.primal_residual = 0;
    for (int j = 0; j < m.size(); j = m.next(j)) {
      if (m.is_hard(j)) {
        result_.primal_residual = std::max(result_.primal_residual, m.violation(j));
      } else {
        result_.objective += m.weight(j) * m.violation(j);
      }
    }
    auto& gradient = curve().scratch;
    dense::set_zero(gradient);
    if (status != Status::infeasible) dense::copy(gradient, m.gradient(objective_function));
    for (int j = 0; j < m.size(); ++j) {
      if (curve().y[j] != 0) dense::add_scaled(gradient, curve().y[j], m.normal(j));
    }
    result_.dual_residual = dense::max_abs(gradient);
  }

  PenaltyMethod<Data> method_;
  Witness<Data> witness_;
  Result result_;
  Memory memory_ = Memory::nothing;
  int slopes_followed_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
