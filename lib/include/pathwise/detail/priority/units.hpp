// The sizes by which pivots are compared: a unit for each variable, and the most that each row is
// with every variable at its unit. They are kept while the data only drifts.
#pragma once

#include "pathwise/detail/dense/magnitudes.hpp"
#include "pathwise/detail/dense/transposed.hpp"
#include "pathwise/detail/priority/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// out += |matrix| |x|
template <typename Out, typename Matrix, typename X>
PATHWISE_OUT_OF_LINE void add_magnitudes(Out&& out, const Matrix& matrix, const X& x) noexcept {
  constexpr int lanes = Matrix::lanes;
  const auto add_run = [&](auto length, int top) PATHWISE_INLINE_LAMBDA {
    constexpr int packets = decltype(length)::value;
    dense::PacketIn<Matrix> sums[packets] = {};
    for (int c = 0; c < matrix.cols(); ++c) {
      const auto factor = std::abs(x[c]);
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p)
        sums[p] += factor * dense::abs(dense::load<lanes>(&matrix(top + p * lanes, c)));
    }
    PATHWISE_UNROLL
    for (int p = 0; p < packets; ++p)
      dense::deposit<dense::Into::add>(out.data() + top + p * lanes, sums[p]);
  };
  dense::for_each_run<8, Matrix::row_kind, lanes>(matrix.rows(), add_run);
}

template <typename Data>
class Units {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;

  void reset(const Data& data) {
    rows.reset(data.rows(), data.variables());
    for (Stacked* vector : {&sizes, &balanced_, &scratch}) vector->reset(data.size());
    inverses_.reset(data.variables());
    order.reset(static_cast<std::size_t>(data.rows()));
  }

  // After a change of A or H.
  PATHWISE_OUT_OF_LINE void take_matrices(const Data& data) noexcept {
    const auto& by_rows = data.matrix().transposed();
    dense::assign_transposed(rows, by_rows.data(), by_rows.stride());
    for (int k = 0; k < data.variables(); ++k) {
      const Scalar curvature = data.hessian()(k, k);
      scratch[k] = curvature > 0 ? curvature : 1;
    }
    measure_rows(data);
    const auto is_like = [](auto a, auto b) {
      return dense::max(a, b) <= Scalar(most_drift) * dense::min(a, b);
    };
    if (dense::all_of(is_like, scratch, balanced_)) return;
    balance(data);
    order_by_sparsity(data);
  }

  // The size in these units of the x that begins a stacked vector.
  template <typename Vector>
  [[nodiscard]] Scalar extent(const Vector& stacked) const noexcept {
    return dense::scaled_size(inverses_, stacked);
  }

  dense::Matrix<Scalar, Data::row_kind, Data::variable_kind> rows;  // A, by columns.
  Stacked sizes;
  Stacked scratch;  // Free between calls. Within one, it is what `balanced_` would be now.
  dense::Array<int, Data::row_kind> order;  // Of the rows' constraints, for elimination.

 private:
  void measure_rows(const Data& data) noexcept {
    dense::set_zero(data.rows_of(sizes));
    add_magnitudes(data.rows_of(sizes), rows, sizes);
    dense::copy(data.rows_of(scratch), data.rows_of(sizes));
  }

  // Starts from the units of H, so that a change of units changes no choice of pivot.
  PATHWISE_RARE void balance(const Data& data) noexcept {
    for (int k = 0; k < data.variables(); ++k) sizes[k] = 1 / std::sqrt(scratch[k]);
    measure_rows(data);
    const auto shares = data.rows_of(balanced_);
    for (int sweep = 0; sweep < balancing_sweeps; ++sweep) {
      dense::transform(
          shares, [](auto size) { return size > least_size<Scalar> ? 1 / size : size; },
          data.rows_of(sizes));
      for (int k = 0; k < data.variables(); ++k) {
        const Scalar sum = sizes[k] * dense::absolute_dot(rows.col(k), shares);
        if (sum > 0) sizes[k] /= std::sqrt(sum);
      }
      measure_rows(data);
    }
    for (int k = 0; k < data.variables(); ++k) inverses_[k] = 1 / sizes[k];
    dense::copy(balanced_, scratch);
  }

  // Elimination fills in least if the sparsest rows come first.
  PATHWISE_RARE void order_by_sparsity(const Data& data) noexcept {
    const auto counts = data.rows_of(scratch);
    const auto one_if_there = [](auto a) { return dense::zero_where(a == 0, 1 - decltype(a){}); };
    for (int i = 0; i < data.rows(); ++i) {
      counts[i] = dense::sum_of(one_if_there, data.matrix().transposed().col(i));
      int r = i;
      for (; r > 0 && scratch[order[r - 1]] > counts[i]; --r) order[r] = order[r - 1];
      order[r] = data.first_row() + i;
    }
  }

  Stacked balanced_;  // The diagonal of H and the rows' sizes, when the units were chosen.
  typename Data::VariableVector inverses_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
