// A control problem in the form of stage.hpp.
//
// If rates can have a weight or limits, the state also holds the previous input. The rows are the
// outputs and then the rates. An output reads the model's own prediction of the next state, so that
// one pass of differentiation gives both.
#pragma once

#include "pathwise/detail/nmpc/control_data.hpp"
#include "pathwise/detail/nmpc/input_rows.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Data>
class ControlProblem {
  using Traits = typename Data::Traits;
  static constexpr int n = Data::states, m = Data::inputs, p = Data::outputs;
  static constexpr bool has_rates = Traits::has_rate_weight || Traits::has_rate_limits;

 public:
  using Scalar = typename Data::Scalar;
  static constexpr bool may_have_stage_hessians = Traits::has_stage_weights;
  static constexpr int firm_rows = Data::limited_rates;
  using Shape =
      shooting::Shape<Scalar, n + (has_rates ? m : 0), m, Data::horizon_kind, p + firm_rows, n>;
  using State = typename Shape::State;
  using Input = typename Shape::Input;
  using Rows = typename Shape::Rows;

  template <typename Model>
  explicit ControlProblem(const Model& model) : data(model) {}

  [[nodiscard]] State first_state(const Vector<Scalar, n>& measured) const noexcept {
    State state;
    state.template head<n>() = measured;
    if constexpr (has_rates)
      state.template tail<m>() =
          has_previous_input ? previous_input : Input(data.input_reference[0]);
    return state;
  }

  // Puts the inputs of a trajectory in the states that hold them.
  static void repeat_inputs([[maybe_unused]] Trajectory<Shape>& at) noexcept {
    if constexpr (has_rates) {
      for (int k = 0; k < at.horizon(); ++k) at.state(k + 1).template tail<m>() = at.input(k);
    }
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError evaluate(int k, const State& x, const Input& u,
                                                         StageValue<Shape>& out) noexcept {
    Vector<Scalar, n> next = x.template head<n>();
    if (!data.plant.advance(next, u, data.parameters[k])) return unsolved_step(k);
    const Vector<Scalar, p> y = data.plant.output(next, u, data.parameters[k]);
    put_values(k, x, u, next, y, out);
    if (const InputError error = find_model_error("model", k, next)) return error;
    return find_model_error("output", k, y);
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError linearize(int k, const State& x, const Input& u,
                                                          StageModel<Shape>& out) noexcept {
    using D = Dual<Scalar, n + m>;
    Vector<D, n> next = as_variables<D>(x.template head<n>(), 0);
    const Vector<D, m> input = as_variables<D>(u, n);
    if (!data.plant.advance(next, input, data.parameters[k])) return unsolved_step(k);
    const Vector<D, p> y = data.plant.output(next, input, data.parameters[k]);
    if (k == 0) put_constant_slopes(out);
    copy_slopes(next, 0, out.a.template topLeftCorner<n, n>());
    copy_slopes(next, n, out.b.template topRows<n>());
    if constexpr (p > 0) {
      copy_slopes(y, 0, out.c.template topLeftCorner<p, n>());
      copy_slopes(y, n, out.d.template topRows<p>());
    }
    const Forces forces = put_values(k, x, u, values_of(next), values_of(y), out);
    put_gradient(forces, out);
    if (k == 0 || has_stage_hessians()) put_hessian(k, out);
    if (const InputError error = find_model_error("model", k, out.next, out.a, out.b)) return error;
    if constexpr (p > 0) return find_model_error("output", k, out.rows, out.c, out.d);
    return {};
  }

  [[nodiscard]] Scalar last_cost(const State& x) const noexcept {
    Vector<Scalar, n> force;
    return weigh(data.terminal_weight, state_error(data.horizon, x), force);
  }

  void linearize_last(const State& x, StageModel<Shape>& out) const noexcept {
    Vector<Scalar, n> force;
    out.cost = weigh(data.terminal_weight, state_error(data.horizon, x), force);
    out.state_gradient.setZero().template head<n>() = force;
    out.xx.setZero().template topLeftCorner<n, n>() = data.terminal_weight;
  }

  [[nodiscard]] bool has_stage_hessians() const noexcept {
    return may_have_stage_hessians && data.has_stage_hessians;
  }
  [[nodiscard]] Scalar least_input_size() const noexcept {
    return share_of_range<Scalar> * data.widest_input_range;
  }

  [[nodiscard]] Range<Scalar, m> input_limits(int k) const noexcept { return data.input_limits[k]; }

  [[nodiscard]] Range<Scalar, Shape::rows> row_limits(int k) const noexcept {
    Range<Scalar, Shape::rows> limits;
    if constexpr (p > 0) {
      limits.lower.template head<p>() = data.output_limits.lower[k];
      limits.upper.template head<p>() = data.output_limits.upper[k];
    }
    if constexpr (firm_rows > 0) {
      const Range<Scalar, m> rates = rate_limits(k);
      limits.lower.template tail<m>() = rates.lower;
      limits.upper.template tail<m>() = rates.upper;
    }
    return limits;
  }

  [[nodiscard]] typename Shape::Penalties penalties([[maybe_unused]] int k) const noexcept {
    typename Shape::Penalties all;
    if constexpr (p > 0) {
      all.linear.template head<p>() = data.penalties.linear[k];
      all.quadratic.template head<p>() = data.penalties.quadratic[k];
    }
    return all;
  }

  [[nodiscard]] typename Shape::Mask input_rows(int k, const State& x,
                                                const Input& u) const noexcept {
    typename Shape::Mask all = Shape::Mask::Constant(false);
    all.template head<p>() = InputRows<Data>(data, k, x.template head<n>(), u).counts;
    return all;
  }

  // Finite, and within the rate limits from the input before it and then the input limits, whatever
  // is wrong with the data.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Input
  limited(int k, Input u, [[maybe_unused]] const Input& before) const noexcept {
    for (Scalar& entry : u) entry = std::isfinite(entry) ? entry : 0;
    if constexpr (firm_rows > 0) {
      const Range<Scalar, m> rates = rate_limits(k);
      u = Range<Scalar, m>{before + rates.lower, before + rates.upper}.clamp(u);
    }
    return input_limits(k).clamp(u);
  }

  // The same, and then within the hard outputs that read the inputs alone.
  [[nodiscard]] PATHWISE_RARE Input saturated(int k, const State& x, const Input& u,
                                              const Input& before) const noexcept {
    Input within = limited(k, u, before);
    if (project != nullptr) {
      const Input far_out = Input::Constant(infinite_limit<Scalar>);
      const Range<Scalar, m> box{limited(k, -far_out, before), limited(k, far_out, before)};
      project(data, k, x.template head<n>(), box, within);
    }
    return within;
  }

  Data data;
  // A pointer, so that a program whose outputs read no input links no QP solver.
  void (*project)(const Data&, int, const Vector<Scalar, n>&, const Range<Scalar, m>&,
                  Input&) noexcept = nullptr;
  Input previous_input = Input::Zero();
  bool has_previous_input = false;

 private:
  // Each weight times its error.
  struct Forces {
    Vector<Scalar, n> state;
    Input input, rate;
    Vector<Scalar, p> output;
  };

  [[nodiscard]] bool has_output_weight() const noexcept {
    return may_have_stage_hessians && data.has_output_weight;
  }

  [[nodiscard]] Range<Scalar, m> rate_limits(int k) const noexcept {
    return k > 0 || has_previous_input ? data.rate_limits[k] : Range<Scalar, m>::none();
  }

  // The first state is given, and costs nothing. Each other has the data of the stage before it.
  [[nodiscard]] const auto& state_weight(int k) const noexcept {
    return data.state_weight[std::max(k - 1, 0)];
  }
  [[nodiscard]] Vector<Scalar, n> state_error(int k, const State& x) const noexcept {
    if (k == 0) return Vector<Scalar, n>::Zero();
    return x.template head<n>() - data.state_reference[k - 1];
  }

  template <int Size>
  PATHWISE_INLINE static Scalar weigh(const Eigen::Matrix<Scalar, Size, Size>& weight,
                                      const Vector<Scalar, Size>& error,
                                      Vector<Scalar, Size>& force) noexcept {
    force = weight.lazyProduct(error);
    return force.dot(error) / 2;
  }

  PATHWISE_INLINE Forces put_values(int k, const State& x, const Input& u,
                                    const Vector<Scalar, n>& next,
                                    [[maybe_unused]] const Vector<Scalar, p>& y,
                                    StageValue<Shape>& out) const noexcept {
    Forces forces;
    out.next.template head<n>() = next;
    out.cost = weigh(state_weight(k), state_error(k, x), forces.state) +
               weigh<m>(data.input_weight[k], u - data.input_reference[k], forces.input);
    if constexpr (p > 0) {
      out.rows.template head<p>() = y;
      out.cost += weigh<p>(data.output_weight[k], y - data.output_reference[k], forces.output);
    }
    if constexpr (has_rates) {
      const Input rate = u - x.template tail<m>();
      out.next.template tail<m>() = u;
      out.cost += weigh(data.rate_weight[k], rate, forces.rate);
      if constexpr (firm_rows > 0) out.rows.template tail<m>() = rate;
    }
    return forces;
  }

  static void put_constant_slopes([[maybe_unused]] StageModel<Shape>& out) noexcept {
    if constexpr (has_rates) {
      out.a.setZero();
      out.c.setZero();
      out.b.template bottomRows<m>().setIdentity();
    }
    if constexpr (firm_rows > 0) {
      out.c.template bottomRightCorner<m, m>().diagonal().setConstant(-1);
      out.d.template bottomRows<m>().setIdentity();
    }
  }

  PATHWISE_INLINE void put_gradient(const Forces& forces, StageModel<Shape>& out) const noexcept {
    out.state_gradient.template head<n>() = forces.state;
    out.input_gradient = forces.input;
    if constexpr (has_rates) {
      out.state_gradient.template tail<m>() = -forces.rate;
      out.input_gradient += forces.rate;
    }
    if constexpr (p > 0) {
      if (!has_output_weight()) return;
      out.state_gradient += out.c.template topRows<p>().transpose().lazyProduct(forces.output);
      out.input_gradient += out.d.template topRows<p>().transpose().lazyProduct(forces.output);
    }
  }

  void put_hessian(int k, StageModel<Shape>& out) const noexcept {
    out.xx.setZero().template topLeftCorner<n, n>() = state_weight(k);
    out.ux.setZero();
    out.uu = data.input_weight[k];
    if constexpr (has_rates) {
      out.xx.template bottomRightCorner<m, m>() = data.rate_weight[k];
      out.ux.template rightCols<m>() = -data.rate_weight[k];
      out.uu += data.rate_weight[k];
    }
    if constexpr (p > 0) {
      if (has_output_weight())
        add_squares(out.c.template topRows<p>(), out.d.template topRows<p>(), data.output_weight[k],
                    out);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
