// The form in which control and estimation reach the method. From a given first state:
//
//   minimize    the sum of cost_k(x_k, u_k), a last cost of x_N, and the soft rows' penalties
//   subject to  x_k+1 = next_k(x_k, u_k), limits on u_k, and limits on rows_k(x_k, u_k)
//
// Costs are sums of squares. A problem has a `Shape`, and these members:
//
//   InputError evaluate(k, x, u, StageValue&), linearize(k, x, u, StageModel&)
//   Scalar last_cost(x), void linearize_last(x, StageModel&)
//   Range input_limits(k), Range row_limits(k), Penalties penalties(k)
//   Mask input_rows(k, x, u)      The hard rows that read u alone, where x is the next state.
//   bool has_stage_hessians()     If not, `linearize` need only write the Hessian at stage 0.
//   bool may_have_stage_hessians  A constant, which says whether that can ever be true.
//   Scalar least_input_size()     What errors are relative to, where the inputs are smaller.
//   int firm_rows                 So many of the last rows never give way.
#pragma once

#include "pathwise/detail/dense/storage.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/nmpc/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Only the first `Coupled` states have a part in `a`.
template <typename ScalarType, int States, int Inputs, int Horizon, int RowCount,
          int Coupled = States>
struct Shape {
  using Scalar = ScalarType;
  static constexpr int states = States, inputs = Inputs, horizon_kind = Horizon, rows = RowCount;
  static constexpr int coupled = Coupled;
  using State = Vector<Scalar, States>;
  using Input = Vector<Scalar, Inputs>;
  using Rows = Vector<Scalar, RowCount>;
  using Mask = Vector<bool, RowCount>;

  // A violation v costs linear * v + quadratic * v^2 / 2. These are of hard rows.
  struct Penalties {
    Rows linear = Rows::Constant(infinity<Scalar>), quadratic = Rows::Zero();
  };
};

// A column for each stage, with no padding.
template <typename Scalar, int Size, int Stages>
struct Columns : dense::Matrix<Scalar, Size, Stages, 1> {
  [[nodiscard]] auto operator[](int k) noexcept {
    return Eigen::Map<Vector<Scalar, Size>>(this->data() + std::ptrdiff_t{k} * Size);
  }
  [[nodiscard]] auto operator[](int k) const noexcept {
    return Eigen::Map<const Vector<Scalar, Size>>(this->data() + std::ptrdiff_t{k} * Size);
  }
  [[nodiscard]] auto flat() noexcept {
    return Eigen::Map<Vector<Scalar, Eigen::Dynamic>>(this->data(), this->cols() * Size);
  }
  [[nodiscard]] auto flat() const noexcept {
    return Eigen::Map<const Vector<Scalar, Eigen::Dynamic>>(this->data(), this->cols() * Size);
  }
};

// Column k is x_k above u_k. The last has a zero input.
template <typename S>
struct Trajectory
    : Columns<typename S::Scalar, S::states + S::inputs, sum_kind(S::horizon_kind, 1)> {
  void reset(int horizon) { Trajectory::Matrix::reset(S::states + S::inputs, horizon + 1); }
  [[nodiscard]] int horizon() const noexcept { return this->cols() - 1; }

  [[nodiscard]] auto state(int k) noexcept { return Eigen::Map<typename S::State>(&(*this)(0, k)); }
  [[nodiscard]] auto input(int k) noexcept {
    return Eigen::Map<typename S::Input>(&(*this)(S::states, k));
  }
  [[nodiscard]] typename S::State state(int k) const noexcept {
    return (*this)[k].template head<S::states>();
  }
  [[nodiscard]] typename S::Input input(int k) const noexcept {
    return (*this)[k].template tail<S::inputs>();
  }

  // One stage earlier. The last input and state are repeated.
  void shift() noexcept {
    for (int k = 0; k + 1 < horizon(); ++k) (*this)[k] = (*this)[k + 1];
    state(horizon() - 1) = state(horizon());
  }
};

template <typename Scalar, int Size>
struct Range {
  [[nodiscard]] static Range none() noexcept {
    using Limits = Vector<Scalar, Size>;
    return {Limits::Constant(-infinity<Scalar>), Limits::Constant(infinity<Scalar>)};
  }

  // Limits that are not numbers are none.
  [[nodiscard]] Vector<Scalar, Size> clamp(Vector<Scalar, Size> x) const noexcept {
    for (int i = 0; i < Size; ++i) {
      if (x[i] < lower[i] && lower[i] < infinity<Scalar>) x[i] = lower[i];
      if (x[i] > upper[i] && upper[i] > -infinity<Scalar>) x[i] = upper[i];
    }
    return x;
  }
  [[nodiscard]] Vector<Scalar, Size> excess(const Vector<Scalar, Size>& x) const noexcept {
    return (lower - x).cwiseMax(x - upper).cwiseMax(Scalar(0));
  }

  Vector<Scalar, Size> lower, upper;
};

template <typename S>
struct StageValue {
  typename S::State next;
  typename S::Rows rows;
  typename S::Scalar cost;
};

// The Jacobians of `next` and `rows`, and the input's rows of the cost's Gauss-Newton Hessian.
template <typename S>
struct StageMatrices {
  template <int Rows, int Cols>
  using Matrix = Eigen::Matrix<typename S::Scalar, Rows, Cols>;

  Matrix<S::states, S::states> a;
  Matrix<S::states, S::inputs> b;
  Matrix<S::rows, S::states> c;
  Matrix<S::rows, S::inputs> d;
  Matrix<S::inputs, S::states> ux;
  Matrix<S::inputs, S::inputs> uu;
};

template <typename S>
struct StageModel : StageValue<S>, StageMatrices<S> {
  Eigen::Matrix<typename S::Scalar, S::states, S::states> xx;
  typename S::State state_gradient;
  typename S::Input input_gradient;
};

// Adds the Hessian of half the weighted square of a function with the Jacobians c and d.
template <typename C, typename D, typename Weight, typename S>
void add_squares(const C& c, const D& d, const Weight& weight, StageModel<S>& out) noexcept {
  const auto c_transposed = c.transpose().eval();
  const auto d_transposed = d.transpose().eval();
  const auto weighted_c = weight.lazyProduct(c).eval();
  const auto weighted_d = weight.lazyProduct(d).eval();
  out.xx += c_transposed.lazyProduct(weighted_c);
  out.ux += d_transposed.lazyProduct(weighted_c);
  out.uu += d_transposed.lazyProduct(weighted_d);
  // Where the terms cancel, rounding leaves the products far from symmetric.
  out.xx.template triangularView<Eigen::StrictlyUpper>() = out.xx.transpose();
  out.uu.template triangularView<Eigen::StrictlyUpper>() = out.uu.transpose();
}

// The first entry of a function that is not finite, or has a derivative that is not.
template <typename Values, typename... Slopes>
[[nodiscard]] PATHWISE_INLINE InputError find_model_error(std::string_view field, int stage,
                                                          const Values& values,
                                                          const Slopes&... slopes) noexcept {
  if (std::isfinite((values.sum() + ... + slopes.sum()))) return {};
  InputError error = find_non_finite(field, Values::RowsAtCompileTime, [&](int i) {
    return std::isfinite(values[i]) ? (values[i] + ... + slopes.row(i).sum()) : values[i];
  });
  error.stage = stage;
  return error;
}

[[nodiscard]] constexpr InputError unsolved_step(int stage) noexcept {
  return {"substeps", Fault::out_of_range, -1, -1, {}, {}, stage};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
