// Finds, for hard rows that contradict each other, the best point among those of least violation.
//
// With weight rho on every hard row, x stops moving once rho is large enough. That it has stopped
// for good shows in two solves: x is the same, and each multiplier has moved away from zero and no
// faster than rho. Their change per unit of rho is then dual feasible for the least-violation LP.
#pragma once

#include <algorithm>
#include <cmath>

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/qp/measure.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class LeastViolation {
 public:
  using Scalar = typename Data::Scalar;
  using Result = qp::Result<Scalar, Data::variable_kind, Data::row_kind>;

  void reset(const Data& data) {
    for (Result* result : {&trial_, &last_}) size_result(*result, data.variables(), data.rows());
    weights_.reset(data.rows());
  }

  // solve(options, result) solves the data as it stands. Replaces the point of an infeasible
  // result, if it succeeds within what is left of the options' limits.
  template <typename Solve>
  PATHWISE_OUT_OF_LINE void improve(Data& data, qp::Options<Scalar> options, Solve solve,
                                    Result& result) noexcept {
    dense::copy(weights_, data.rows_of(data.weights()));
    const int limit = options.iteration_limit;
    options.start = Start::warm;
    last_.status = Status::not_run;
    Scalar rho = first_weight(data, result);
    for (int round = 0; round < most_rounds && rho < infinite_limit<Scalar>;
         ++round, rho *= growth) {
      if (options.deadline.has_passed()) break;
      soften(data, rho);
      if (limit != automatic) options.iteration_limit = limit - result.iterations;
      solve(options, trial_);
      result.iterations += trial_.iterations;
      if (trial_.has_solution() && last_.has_solution() &&
          has_stopped(data, rho, options.tolerance)) {
        // The earlier point has smaller multipliers, which left less rounding in it.
        result.x = last_.x;
        result.has_least_violation = true;
        break;
      }
      if (!trial_.has_solution() && trial_.status != Status::unbounded) break;
      last_ = trial_;
    }
    soften(data, infinity<Scalar>);
    if (result.has_least_violation) measure_point(data, result);
  }

 private:
  static constexpr int most_rounds = 30;
  static constexpr Scalar growth = 8;

  [[nodiscard]] bool is_hard(int i) const noexcept { return std::isinf(weights_[i]); }

  void soften(Data& data, Scalar rho) const noexcept {
    for (int i = 0; i < data.rows(); ++i) {
      if (is_hard(i)) data.set_row_weight(i, rho);
    }
  }

  // About the multiplier with which the longest row would balance the objective's slope.
  [[nodiscard]] static Scalar first_weight(const Data& data, const Result& result) noexcept {
    Scalar force = 0;
    Scalar longest = 0;
    for (int j = 0; j < data.variables(); ++j) {
      force = std::max(force,
                       std::abs(data.gradient()[j]) + std::abs(data.hessian()(j, j) * result.x[j]));
      for (int i = 0; i < data.rows(); ++i)
        longest = std::max(longest, std::abs(data.matrix()(i, j)));
    }
    return force > 0 && longest > 0 ? force / longest : 1;
  }

  // The change of the multipliers balances itself exactly when x is the same. That is the sharper
  // test, since a slow move of x would pass for rounding.
  [[nodiscard]] bool has_stopped(const Data& data, Scalar rho, Scalar tolerance) const noexcept {
    const Scalar rise = rho - rho / growth;
    const auto moves_outward = [&](int j, Scalar now, Scalar before, Scalar noise) {
      const bool is_equality = data.lower()[j] == data.upper()[j];
      return is_equality ||
             (std::abs(now) >= std::abs(before) - noise && now * before >= -noise * noise);
    };
    for (int i = 0; i < data.rows(); ++i) {
      const Scalar now = trial_.row_multipliers.data()[i];
      const Scalar before = last_.row_multipliers.data()[i];
      const Scalar noise = tolerance * rho;
      if (std::abs(now - before) > (is_hard(i) ? rise : 0) + noise) return false;
      if (!moves_outward(data.first_row() + i, now, before, noise)) return false;
    }
    for (int j = 0; j < data.variables(); ++j) {
      Scalar terms = std::abs(data.gradient()[j]) + std::abs(trial_.bound_multipliers[j]);
      Scalar force = trial_.bound_multipliers[j] - last_.bound_multipliers[j];
      Scalar column = 0;
      for (int i = 0; i < data.rows(); ++i) {
        const Scalar a = data.matrix()(i, j);
        force += a * (trial_.row_multipliers.data()[i] - last_.row_multipliers.data()[i]);
        terms += std::abs(a * trial_.row_multipliers.data()[i]);
        column += std::abs(a);
      }
      const Scalar noise = tolerance * terms + rounding<Scalar> * column * rho;
      if (std::abs(force) > noise) return false;
      if (j < data.bounds() &&
          !moves_outward(j, trial_.bound_multipliers[j], last_.bound_multipliers[j], noise))
        return false;
    }
    return true;
  }

  typename Data::RowVector weights_;  // The caller's.
  Result trial_;
  Result last_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
