// Solves a QP whose soft rows have quadratic weights, as a larger one that has none.
//
// The penalty w d + q d^2 / 2 of a violation d is the sum of two. The row itself keeps w, and is
// followed by a hard twin, lower <= a'x - unit * s <= upper, whose slack s costs q (unit * s)^2
// / 2. The units are powers of two, so the larger QP holds the caller's data exactly.
#pragma once

#include "pathwise/detail/qp/measure.hpp"
#include "pathwise/detail/qp/method.hpp"
#include "pathwise/detail/qp/quadratic_weights.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Traits>
class QpSlackDriver {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    larger_.reset(data.variables() + data.slacks(), data.rows() + data.slacks());
    driver_.reset(larger_);
    size_result(result_, larger_.variables(), larger_.rows());
    origins_.reset(static_cast<std::size_t>(larger_.rows()));
    slacks_.reset(static_cast<std::size_t>(data.slacks()));
  }

  void absorb(const Data& data) noexcept {
    const auto has_new = [&](Fields field) {
      return data.changes().has(field | field::rows | field::quadratic_weights);
    };
    if (has_new(0)) pose_rows(data);
    if (has_new(field::hessian)) pose_hessian(data);
    if (has_new(field::any)) pose_vectors(data);
    // This surveys H and the weights. Only the vectors of a `prepare` can still be bad.
    [[maybe_unused]] const bool is_valid = larger_.validate() || larger_.has_valid_matrices();
    driver_.absorb(larger_);
    larger_.changes().clear();
  }

  void prepare(const Data& /*data*/) noexcept { driver_.prepare(larger_); }

  void shift(const Data& data, int variables, int rows) noexcept {
    int twins = 0;
    for (int i = 0; i < rows; ++i) twins += data.quadratic_weight(i) > 0 ? 1 : 0;
    driver_.shift(larger_, variables, rows + std::min(twins, data.slacks()));
  }

  template <typename Observer, typename Result>
  void solve(const Data& data, const qp::Options<Scalar>& options, Observer& observer,
             Result& result) noexcept {
    auto in_callers_rows = [&](qp::Iteration<Scalar> iteration) {
      if (iteration.kind == ConstraintKind::row) iteration.index = origins_[iteration.index].row;
      observer(iteration);
    };
    result_.ray.setZero();
    driver_.solve(larger_, options, in_callers_rows, result_);
    publish(data, result);
  }

  template <typename GradientChange, typename LimitChange>
  [[nodiscard]] const Scalar* sensitivity(const Data& data, GradientChange gradient_change,
                                          LimitChange limit_change) noexcept {
    return driver_.sensitivity(
        larger_, [&](int j) { return j < data.variables() ? gradient_change(j) : 0; },
        [&](int j) {
          return limit_change(
              larger_.is_bound(j) ? j : data.first_row() + origins_[j - larger_.first_row()].row);
        });
  }

 private:
  static constexpr int variable_kind = sum_kind(Data::variable_kind, Data::slack_kind);
  static constexpr int row_kind = sum_kind(Data::row_kind, Data::slack_kind);
  using Larger = QpData<Scalar, variable_kind, row_kind, Storage::copied, Storage::copied,
                        Data::has_bounds, true>;
  using PerVariable = EigenVector<Scalar, variable_kind>;

  static constexpr int none = -1;

  // Of a row of the larger QP. One that is to spare has no row.
  struct Origin {
    int row = none;
    int slack = none;
  };

  struct Slack {
    Scalar unit = 0;
    Scalar curvature = 0;
  };

  // The promise about x is relative to its largest entry, which therefore must not be a slack. So
  // its unit is far more than the row can change by, while its square is still safe.
  [[nodiscard]] static Scalar unit_of_slack(const Data& data, int i) noexcept {
    Scalar largest = 0;
    for (int j = 0; j < data.variables(); ++j)
      largest = dense::max(std::abs(data.matrix()(i, j)), largest);
    constexpr int half_the_digits = std::numeric_limits<Scalar>::digits / 2;
    return std::ldexp(Scalar(1),
                      (std::isnormal(largest) ? std::ilogb(largest) : 0) + half_the_digits);
  }

  void pose_rows(const Data& data) noexcept {
    for (int k = 0; k < larger_.rows(); ++k) origins_[k] = {};
    for (int s = 0; s < data.slacks(); ++s) slacks_[s] = {0, 1};
    for (int i = 0, twins = 0; i < data.rows(); ++i) {
      origins_[i + twins] = {i, none};
      if (data.quadratic_weight(i) == 0) continue;
      const Scalar unit = unit_of_slack(data, i);
      slacks_[twins] = {unit, data.quadratic_weight(i) * unit * unit};
      origins_[i + twins + 1] = {i, twins};
      ++twins;
    }
    const auto entry = [&](Eigen::Index k, Eigen::Index column) -> Scalar {
      const auto [row, slack] = origins_[static_cast<int>(k)];
      const int j = static_cast<int>(column);
      if (j < data.variables()) return row == none ? 0 : data.matrix()(row, j);
      return j - data.variables() == slack ? -slacks_[slack].unit : 0;
    };
    larger_.set_rows(EigenMatrix<Scalar, row_kind, variable_kind>::NullaryExpr(
        larger_.rows(), larger_.variables(), entry));
  }

  void pose_hessian(const Data& data) noexcept {
    const auto entry = [&](Eigen::Index row, Eigen::Index column) -> Scalar {
      const int i = static_cast<int>(row), j = static_cast<int>(column), n = data.variables();
      if (i < n && j < n) return data.hessian()(i, j);
      return i == j ? slacks_[i - n].curvature : 0;
    };
    larger_.set_hessian(EigenMatrix<Scalar, variable_kind, variable_kind>::NullaryExpr(
        larger_.variables(), larger_.variables(), entry));
  }

  void pose_vectors(const Data& data) noexcept {
    larger_.set_gradient(PerVariable::NullaryExpr(larger_.variables(), [&](Eigen::Index j) {
      return j < data.variables() ? data.gradient()[static_cast<int>(j)] : 0;
    }));
    if constexpr (Data::has_bounds) {
      for (int j = 0; j < data.variables(); ++j)
        larger_.set_bounds(j, data.lower()[j], data.upper()[j]);
    }
    for (int k = 0; k < larger_.rows(); ++k) {
      const auto [row, slack] = origins_[k];
      const int j = data.first_row() + row;
      larger_.set_row_limits(k, row == none ? -infinity<Scalar> : data.lower()[j],
                             row == none ? infinity<Scalar> : data.upper()[j]);
      larger_.set_row_weight(k, row == none || slack != none ? infinity<Scalar> : data.weight(j));
    }
  }

  // The objective and the violation of the hard rows are measured again, at x alone.
  template <typename Result>
  void publish(const Data& data, Result& result) const noexcept {
    const int n = data.variables();
    result.status = result_.status;
    result.iterations = result_.iterations;
    result.dual_residual = result_.dual_residual;
    result.x_error = result_.x_error;
    std::copy_n(result_.x.data(), n, result.x.data());
    std::copy_n(result_.bound_multipliers.data(), n, result.bound_multipliers.data());
    std::copy_n(result_.ray.data(), n, result.ray.data());
    result.row_multipliers.setZero();
    for (int k = 0; k < larger_.rows() && origins_[k].row != none; ++k)
      result.row_multipliers.data()[origins_[k].row] += result_.row_multipliers.data()[k];
    measure_point(data, result);
    result.objective_bound = result.has_solution() ? result.objective : result_.objective_bound;
  }

  Larger larger_;
  typename QpDriverFor<Traits::method, Larger, Traits>::Type driver_;
  qp::Result<Scalar, variable_kind, row_kind> result_;
  dense::Array<Origin, row_kind> origins_;
  dense::Array<Slack, Data::slack_kind> slacks_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
