// An MPC problem as the caller gave it, with what changed and what is wrong with it.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/mpc/layout.hpp"
#include "pathwise/detail/mpc/limits.hpp"
#include "pathwise/detail/mpc/models.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar, int States, int Inputs, int Horizon, int Outputs, typename Traits>
class MpcData
    : public MpcLayout<Scalar, States, Inputs, Horizon, Outputs, Traits::has_rate_limits> {
 public:
  using Layout = MpcLayout<Scalar, States, Inputs, Horizon, Outputs, Traits::has_rate_limits>;
  using Models = MpcModels<Layout, Traits::has_stage_models>;
  static constexpr bool has_penalties = Layout::has_outputs && Traits::has_soft_rows;

  // Forgets all data. Sizes that cannot be held are an error until the next call, and meanwhile
  // the old ones stay.
  void reset(int states, int inputs, int horizon, int outputs) {
    size_error =
        first_size_error({positive_size_fault<States>(states), positive_size_fault<Inputs>(inputs),
                          positive_size_fault<Horizon>(horizon), size_fault<Outputs>(outputs)});
    if (!size_error) static_cast<Layout&>(*this) = Layout(states, inputs, horizon, outputs);
    constexpr Fields required =
        mpc_field::model | mpc_field::state_weight | mpc_field::input_weight;
    changes.reset(this->outputs() > 0 ? required | mpc_field::output_matrix : required);
    models.reset(*this);
    limits.reset(*this);
    weights.reset(this->states(), this->inputs());
    terminal_weight.reset(this->states(), this->states());
    output_matrix.reset(this->states(), this->outputs());
    state_reference.reset(this->states(), this->horizon());
    input_reference.reset(this->inputs(), this->horizon());
    disturbance.reset(this->states(), this->horizon());
    test_.reset(std::max(this->states(), this->inputs()));
    has_terminal_weight = false;
  }

  // Both return whether the model was taken.
  template <typename A, typename B>
  bool set_model(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) noexcept {
    if (!changes.record(mpc_field::model, fits_model(a, b))) return false;
    if constexpr (takes_model<A, B>()) models.set(Models::all_stages, a, b);
    return true;
  }
  template <typename A, typename B>
  bool set_model(int stage, const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) noexcept {
    static_assert(Traits::has_stage_models, "pathwise: these traits have has_stage_models = false");
    if (!changes.record_entry(mpc_field::model, stage, this->horizon(), fits_model(a, b))) {
      return false;
    }
    if constexpr (takes_model<A, B>()) models.set(stage, a, b);
    return true;
  }

  template <typename Square, typename Derived>
  void set_weight(Fields field, Square& out, const Eigen::MatrixBase<Derived>& weight) noexcept {
    if constexpr (takes_matrix<Scalar, Square::row_kind, Square::row_kind, Derived>()) {
      if (!changes.record(field, has_shape(weight, out.rows(), out.cols()))) return;
      out.eigen() = dense::without_temporary(weight.derived());
    }
  }
  template <typename Square, typename Derived>
  void set_weight(Fields field, Square& out, const Eigen::DiagonalBase<Derived>& weight) noexcept {
    set_weight(field, out, as_matrix(weight));
  }

  template <typename Derived>
  void set_output_matrix(const Eigen::MatrixBase<Derived>& c) noexcept {
    if constexpr (takes_matrix<Scalar, Outputs, States, Derived>()) {
      const Fit fits = has_shape(c, this->outputs(), this->states());
      if (!changes.record(mpc_field::output_matrix, fits)) return;
      output_matrix.eigen().transpose() = dense::without_temporary(c.derived());
    }
  }

  // A loop may give the same reference on every tick, and pays only when it differs.
  template <typename Trajectory, typename Derived>
  void set_trajectory(Fields field, Trajectory& out,
                      const Eigen::MatrixBase<Derived>& given) noexcept {
    if constexpr (takes_stages<Trajectory::row_kind, Derived>()) {
      const Fit fits = fits_stages(given, out.rows());
      bool differs = !fits || !changes.is_complete();
      for (int k = 0; fits && k < out.cols(); ++k) {
        for (int i = 0; i < out.rows(); ++i) {
          const Scalar value = mpc_field::entry_at_stage(given, i, k);
          differs |= out(i, k) != value;
          out(i, k) = value;
        }
      }
      if (differs) changes.record(field, fits);
    }
  }

  // For the `count` signals of each stage from `first` on.
  template <int Kind, typename Lower, typename Upper>
  void set_limits(Fields field, int first, int count, const Eigen::MatrixBase<Lower>& lower,
                  const Eigen::MatrixBase<Upper>& upper) noexcept {
    if constexpr (takes_stages<Kind, Lower, Upper>()) {
      const Fit fits = fits_stages(lower, count).and_also(fits_stages(upper, count));
      if (!changes.record(field, fits)) return;
      limits.scatter(*this, limits.lower, first, lower);
      limits.scatter(*this, limits.upper, first, upper);
    }
  }
  template <int Kind, typename Lower, typename Upper,
            std::enable_if_t<std::is_arithmetic_v<Lower> || std::is_arithmetic_v<Upper>, int> = 0>
  void set_limits(Fields field, int first, int count, const Lower& lower,
                  const Upper& upper) noexcept {
    constexpr bool are_numbers = std::is_arithmetic_v<Lower> && std::is_arithmetic_v<Upper>;
    static_assert(are_numbers, "pathwise: give both limits as numbers, or both as matrices");
    if constexpr (are_numbers) {
      using Column = EigenVector<Scalar, Kind>;
      set_limits<Kind>(field, first, count, Column::Constant(count, Scalar(lower)),
                       Column::Constant(count, Scalar(upper)));
    }
  }

  template <typename Derived>
  void set_penalties(const Eigen::MatrixBase<Derived>& penalties) noexcept {
    if constexpr (takes_stages<Outputs, Derived>()) {
      const Fit fits = fits_stages(penalties, this->outputs());
      if (!changes.record(mpc_field::output_penalties, fits)) return;
      limits.scatter(*this, limits.penalties, this->output_row(0, 0), penalties);
    }
  }
  template <typename Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  void set_penalties(Number penalty) noexcept {
    set_penalties(EigenVector<Scalar, Outputs>::Constant(this->outputs(), Scalar(penalty)));
  }

  [[nodiscard]] bool has_sizes(int states, int inputs, int horizon, int outputs) const noexcept {
    return !size_error && states == this->states() && inputs == this->inputs() &&
           horizon == this->horizon() && outputs == this->outputs();
  }

  // Of the state after a stage.
  [[nodiscard]] const auto& state_weight(int stage) const noexcept {
    return stage + 1 < this->horizon() ? weights.q : terminal_weight;
  }

  [[nodiscard]] bool needs_check() const noexcept {
    return changes.has(mpc_field::any) || !changes.is_complete();
  }

  // Looks only at what changed.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError take_error() noexcept {
    using namespace mpc_field;
    if (size_error) return size_error;
    if (!changes.is_complete()) return changes.take_error(name);
    InputError error;
    const auto check = [&](Fields fields, auto find) {
      if (!error && changes.has(fields)) error = find();
    };
    const auto check_weight = [&](Fields field, auto& weight) {
      check(field, [&] { return find_weight_error(name(field), weight.view()); });
    };
    const auto check_finite = [&](Fields field, const auto& matrix) {
      check(field, [&] { return find_bad_entry(name(field), matrix); });
    };
    check(model, [&] { return models.find_error(); });
    check_weight(mpc_field::state_weight, weights.q);
    check_weight(input_weight, weights.r);
    if (has_terminal_weight) check_weight(mpc_field::terminal_weight, terminal_weight);
    check_finite(mpc_field::state_reference, state_reference);
    check_finite(mpc_field::input_reference, input_reference);
    check_finite(mpc_field::disturbance, disturbance);
    check(mpc_field::output_matrix, [&] {
      return find_non_finite("output_matrix", this->outputs(), this->states(),
                             [&](int i, int j) { return output_matrix(j, i); });
    });
    check(input_limits | rate_limits | output_limits | output_penalties,
          [&] { return limits.find_error(*this); });
    return error;
  }

  InputError size_error;
  Changes changes;
  Models models;
  MpcLimits<Layout> limits;
  control::Weights<Scalar, States, Inputs> weights;
  dense::Matrix<Scalar, States, States> terminal_weight;  // The caller's, or else the regulator's.
  bool has_terminal_weight = false;                       // Whether it is the caller's.
  mpc::TerminalWeight terminal_source = mpc::TerminalWeight::riccati;
  dense::Matrix<Scalar, States, Outputs> output_matrix;  // C', an output to a column.
  dense::Matrix<Scalar, States, Horizon> state_reference, disturbance;
  dense::Matrix<Scalar, Inputs, Horizon> input_reference;

 private:
  template <typename A, typename B>
  static constexpr bool takes_model() noexcept {
    return takes_matrix<Scalar, States, States, A>() && takes_matrix<Scalar, States, Inputs, B>();
  }

  template <int Kind, typename... Derived>
  static constexpr bool takes_stages() noexcept {
    return (takes_matrix<Scalar, Kind, at_most(Horizon), Derived>() && ...);
  }

  template <typename A, typename B>
  [[nodiscard]] Fit fits_model(const A& a, const B& b) const noexcept {
    return has_shape(a, this->states(), this->states())
        .and_also(has_shape(b, this->states(), this->inputs()));
  }

  template <typename Derived>
  [[nodiscard]] Fit fits_stages(const Derived& argument, int size) const noexcept {
    return mpc_field::has_stage_columns(argument, size, this->horizon());
  }

  template <typename M>
  static InputError find_bad_entry(std::string_view field, const M& matrix) noexcept {
    if (dense::all_entries_finite(matrix)) return {};
    return find_non_finite(field, matrix.rows(), matrix.cols(), matrix);
  }

  // A matrix is semidefinite to rounding if it factorizes with its diagonal a little larger. A zero
  // on the diagonal needs a row of zeros. The error's index is the row at which this fails.
  template <typename Square>
  [[nodiscard]] InputError find_weight_error(std::string_view field, Square weight) noexcept {
    const int size = weight.rows();
    if (const InputError error = find_bad_entry(field, weight)) return error;
    if (const InputError error = find_asymmetry(field, size, weight)) return error;
    test_.reset(size);
    for (int j = 0; j < size; ++j) {
      for (int i = j; i < size; ++i) test_.matrix()(i, j) = weight(i, j);
      test_.matrix()(j, j) *= 1 + symmetry_tolerance<Scalar>;
      if (dense::max_abs(weight.col(j)) == 0) test_.matrix()(j, j) = 1;
    }
    int row = 0;
    const bool holds = test_.factorize([&row](int j, Scalar pivot) {
      row = j;
      return dense::max(pivot, Scalar(0));
    });
    return holds ? InputError{} : InputError{field, Fault::not_semidefinite, row};
  }

  static constexpr int larger_kind =
      at_most(combined_kind(States, Inputs, [](int a, int b) { return std::max(a, b); }));

  dense::Ldlt<Scalar, larger_kind> test_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
