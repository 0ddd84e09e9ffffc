// The calls that the convex, QCQP, geometric and projection solvers share. convex.hpp describes
// them.
#pragma once

#include "pathwise/convex_types.hpp"
#include "pathwise/detail/input/setters.hpp"
#include "pathwise/detail/smooth/data.hpp"
#include "pathwise/detail/smooth/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar, int Variables, int Nonlinear, int Rows, typename Traits,
          typename Functions>
class SolverBase
    : PenaltyOnly<Traits>,
      public ConstraintSetters<SolverBase<Scalar, Variables, Nonlinear, Rows, Traits, Functions>,
                               Scalar>,
      public WeightSetters<SolverBase<Scalar, Variables, Nonlinear, Rows, Traits, Functions>,
                           Scalar> {
  friend SetterAccess;
  // A chip is spared the code for the caller's own functions where there are none. On the desktop
  // it is worth more that all four solvers share one copy of the method.
  using Data = ProblemData<Scalar, Variables, Nonlinear, Rows, Traits::row_storage,
                           Functions::may_be_opaque || Variables == dynamic>;

 public:
  using Options = convex::Options<Scalar>;
  using Result = convex::Result<Scalar, Variables, Nonlinear, Rows>;
  using Iteration = convex::Iteration<Scalar>;

  template <typename Derived>
  void set_start(const Eigen::MatrixBase<Derived>& x) noexcept {
    data().set_start(x);
  }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if (!accepts(options)) return result();
    if constexpr (observes_iterations<Observer, Iteration>()) {
      driver_.run(options, false, [&](int iteration) {
        observer(Iteration{iteration, driver_.model().objective(), driver_.active_count()});
      });
    }
    return result();
  }

  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (observes_path<Observer, Scalar>()) {
      if (!accepts(options)) return result();
      driver_.run(options, true, [&](int /*iteration*/) {
        if (const auto& event = driver_.report()) observer(driver_.path_point(*event));
      });
      if (has_solution(result().status)) observer(driver_.path_point({PathEvent::end}));
    }
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return driver_.result(); }

 protected:
  [[nodiscard]] bool has_size(int variables, int nonlinear, int rows) const noexcept {
    return data().has_good_size() && variables == this->variables() &&
           nonlinear == data().nonlinear() && rows == this->rows();
  }

  void reset(int variables, int nonlinear, int rows, Fields required) {
    driver_.reset(variables, nonlinear, rows, required);
    functions_.reset(this->variables(), data().nonlinear());
  }

  [[nodiscard]] Data& data() noexcept { return driver_.model(); }
  [[nodiscard]] const Data& data() const noexcept { return driver_.model(); }
  [[nodiscard]] Functions& functions() noexcept { return functions_; }
  [[nodiscard]] const Functions& functions() const noexcept { return functions_; }
  [[nodiscard]] Result& mutable_result() noexcept { return driver_.result(); }

  template <typename Derived>
  [[nodiscard]] Fit fits(const Eigen::MatrixBase<Derived>& vector) const noexcept {
    return has_length(vector, this->variables());
  }

  // Notes a change to nonlinear constraint i, and says whether the call may go ahead.
  [[nodiscard]] bool may_set(Fields field, int i, Fit fits = {}) noexcept {
    return data().changes().record_entry(field, i, data().nonlinear(), fits);
  }

 private:
  [[nodiscard]] auto& linear_data() noexcept { return data().linear(); }
  [[nodiscard]] const auto& linear_data() const noexcept { return data().linear(); }

  [[nodiscard]] bool accepts(const Options& options) noexcept {
    driver_.model().attach(functions_);
    InputError error = data().take_error();
    if (!error) error = functions_.validate([this](int f) { return driver_.is_convex(f); });
    if (!error) error = check_path_options(options);
    if (!error) return true;
    driver_.refuse(
        error.fault == Fault::not_semidefinite ? Status::not_convex : Status::invalid_input, error);
    return false;
  }

  [[nodiscard]] static InputError check_path_options(const Options& options) noexcept {
    if (!(options.fading >= 0 && std::isfinite(options.fading)))
      return {"fading", Fault::out_of_range};
    if (!(options.fading_rate > 0 && std::isfinite(options.fading_rate)))
      return {"fading_rate", Fault::out_of_range};
    if (!(options.longest_step > 0)) return {"longest_step", Fault::out_of_range};
    return check_options(options);
  }

  Driver<Data, Options, Result> driver_;
  Functions functions_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
