// A user's model as a map from one stage to the next, with its outputs.
#pragma once

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/nmpc/radau.hpp"
#include "pathwise/detail/ocp/arguments.hpp"
#include "pathwise/nmpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Scalar, typename Model, int States, int Inputs, int Outputs, typename Traits>
class Plant {
 public:
  using Integrator = nmpc::Integrator;
  using Bound = BoundModel<Scalar, Model, States, Inputs, Outputs, Traits::parameters>;
  using Parameters = Vector<Scalar, Traits::parameters>;
  static constexpr bool needs_step = Traits::integrator != Integrator::discrete;
  static constexpr bool needs_output_matrix = Outputs > 0 && !Bound::has_output;

  explicit Plant(const Model& given) : model(given) {
    radau_.reset();
    c_.setZero();
    d_.setZero();
  }

  void set_step(Scalar step, int substeps) noexcept {
    static_assert(needs_step, "pathwise: a discrete model has no step");
    step_ = step;
    substeps_ = substeps;
  }

  // With no D, it is zero.
  template <typename C, typename... D>
  void set_output_matrix(Changes& changes, Fields field, const C& c, const D&... d) noexcept {
    using stagewise::as_expression, stagewise::fits_matrix, stagewise::takes;
    static_assert(needs_output_matrix,
                  "pathwise: an output matrix is for a solver with outputs, whose model has none");
    if constexpr (takes<dense::Matrix<Scalar, Outputs, States>, C>() &&
                  (takes<dense::Matrix<Scalar, Outputs, Inputs>, D>() && ...)) {
      Fit fits = fits_matrix<Scalar>(c, Outputs, States);
      ((fits = fits.and_also(fits_matrix<Scalar>(d, Outputs, Inputs))), ...);
      if (!changes.record(field, fits)) return;
      c_ = dense::without_temporary(as_expression<Scalar>(c));
      d_.setZero();
      ((d_ = dense::without_temporary(as_expression<Scalar>(d))), ...);
    }
  }

  [[nodiscard]] InputError find_error() const noexcept {
    if (const Fault fault = coefficient_fault(step_); fault != Fault::none) return {"step", fault};
    if (step_ <= 0) return {"step", Fault::not_positive};
    if (substeps_ <= 0) return {"substeps", Fault::not_positive};
    if constexpr (needs_output_matrix) {
      return find_non_finite("output_matrix", Outputs, States + Inputs, [&](int i, int j) {
        return j < States ? c_(i, j) : d_(i, j - States);
      });
    }
    return {};
  }

  // Moves x on by one stage. False if the equations of an implicit step were not solved.
  template <typename T>
  [[nodiscard]] PATHWISE_INLINE bool advance(Vector<T, States>& x, const Vector<T, Inputs>& u,
                                             const Parameters& parameters) noexcept {
    const Bound f{model, parameters};
    const Scalar h = step_ / Scalar(substeps_);
    for (int substep = 0; substep < substeps_; ++substep) {
      if constexpr (Traits::integrator == Integrator::discrete) {
        x = f(x, u);
      } else if constexpr (Traits::integrator == Integrator::euler) {
        add(x, x, h, f(x, u));
      } else if constexpr (Traits::integrator == Integrator::rk4) {
        runge_kutta(f, x, u, h);
      } else if (!radau_.advance(f, x, u, h)) {
        return false;
      }
    }
    return true;
  }

  template <typename T>
  [[nodiscard]] PATHWISE_INLINE Vector<T, Outputs> output(
      [[maybe_unused]] const Vector<T, States>& x, [[maybe_unused]] const Vector<T, Inputs>& u,
      [[maybe_unused]] const Parameters& parameters) const noexcept {
    if constexpr (Outputs > 0 && Bound::has_output) {
      return Bound{model, parameters}.output(x, u);
    } else {
      Vector<T, Outputs> y;
      for (int i = 0; i < Outputs; ++i) {
        T sum = 0;
        for (int j = 0; j < States; ++j) {
          if (c_(i, j) != 0) sum += c_(i, j) * x[j];
        }
        for (int j = 0; j < Inputs; ++j) {
          if (d_(i, j) != 0) sum += d_(i, j) * u[j];
        }
        y[i] = sum;
      }
      return y;
    }
  }

  Model model;

 private:
  template <typename X>
  PATHWISE_INLINE static void add(X& out, const X& x, Scalar h, const X& rate) noexcept {
    PATHWISE_UNROLL
    for (int i = 0; i < States; ++i) out[i] = x[i] + h * rate[i];
  }

  // A loop, so that the model is compiled once. The rates are summed before they meet the state,
  // which is then rounded once.
  template <typename T>
  PATHWISE_INLINE static void runge_kutta(const Bound& f, Vector<T, States>& x,
                                          const Vector<T, Inputs>& u, Scalar h) noexcept {
    Vector<T, States> at, sum;
    for (int s = 0; s < 4; ++s) {
      const Vector<T, States> rate = f(s == 0 ? x : at, u);
      const Scalar ahead = s < 2 ? h / 2 : h;
      const auto for_each_state = [](auto update) PATHWISE_INLINE_LAMBDA {
        PATHWISE_UNROLL
        for (int i = 0; i < States; ++i) update(i);
      };
      if (s == 3) {
        for_each_state([&](int i) PATHWISE_INLINE_LAMBDA { x[i] += h / 6 * (sum[i] + rate[i]); });
      } else {
        for_each_state([&](int i) PATHWISE_INLINE_LAMBDA {
          sum[i] = s == 0 ? rate[i] : sum[i] + 2 * rate[i];
          at[i] = x[i] + ahead * rate[i];
        });
      }
    }
  }

  Scalar step_ = 1;
  int substeps_ = 1;
  Eigen::Matrix<Scalar, needs_output_matrix ? Outputs : 0, States> c_;
  Eigen::Matrix<Scalar, needs_output_matrix ? Outputs : 0, Inputs> d_;
  MemberIf<Traits::integrator == Integrator::implicit, Radau<Scalar, States, Inputs>> radau_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
