// Checks an LP's result from its definition, in double precision and with none of the solver's
// code.
#pragma once

#include <doctest/doctest.h>

#include "lp/problems.hpp"
#include "pathwise/lp.hpp"

namespace pathwise::test {

template <Method Chosen>
struct ByMethod : lp::DefaultTraits {
  static constexpr Method method = Chosen;
};
using DynamicLp = lp::Solver<double, dynamic, dynamic>;
using FloatLp = lp::Solver<float, up_to(16), up_to(16)>;
using KantorovichLp = lp::Solver<double, dynamic, dynamic, ByMethod<Method::kantorovich>>;
using SafeFastLp = lp::Solver<double, dynamic, dynamic, ByMethod<Method::safe_fast>>;

// A sum, and the sum of its terms' magnitudes.
struct Terms {
  double sum = 0;
  double size = 0;

  void add(double term) {
    sum += term;
    size += std::abs(term);
  }
};

template <typename Line, typename Vector>
Terms product_terms(const Line& line, const Vector& vector) {
  Terms terms;
  for (int k = 0; k < vector.size(); ++k) terms.add(line(k) * static_cast<double>(vector(k)));
  return terms;
}

// The limits that the multipliers select, each times its multiplier. A wrong sign gives infinity.
template <typename Model, typename Result>
Terms selected_limits(const Model& lp, const Result& result) {
  Terms terms;
  const auto add = [&](const auto& multipliers, const auto& lower, const auto& upper) {
    for (int k = 0; k < multipliers.size(); ++k) {
      const auto multiplier = static_cast<double>(multipliers(k));
      if (multiplier != 0) terms.add(multiplier * (multiplier > 0 ? upper(k) : lower(k)));
    }
  };
  add(result.row_multipliers, lp.row_lower, lp.row_upper);
  add(result.bound_multipliers, lp.lower, lp.upper);
  return terms;
}

// The largest entry of weight g + A'y + z, over its terms plus `floor`.
template <typename Model, typename Result>
double imbalance(const Model& lp, const Result& result, double weight, double floor) {
  double largest = 0;
  for (int j = 0; j < lp.rows.cols(); ++j) {
    Terms terms = product_terms(lp.rows.col(j), result.row_multipliers);
    terms.add(weight * lp.gradient(j));
    terms.add(static_cast<double>(result.bound_multipliers(j)));
    if (terms.sum != 0) largest = std::max(largest, std::abs(terms.sum) / (terms.size + floor));
  }
  return largest;
}

template <typename Model, typename Result>
double infeasibility(const Model& lp, const Result& result) {
  double largest = 0;
  const auto note = [&](Terms value, double lower, double upper) {
    largest = std::max(largest, std::max(lower - value.sum, value.sum - upper) / (1 + value.size));
  };
  for (int i = 0; i < lp.rows.rows(); ++i)
    note(product_terms(lp.rows.row(i), result.x), lp.row_lower(i), lp.row_upper(i));
  for (int j = 0; j < lp.rows.cols(); ++j)
    note({static_cast<double>(result.x(j)), 0}, lp.lower(j), lp.upper(j));
  return largest;
}

// How fast the ray nears a limit, over the terms of that rate.
template <typename Model, typename Result>
double approach(const Model& lp, const Result& result) {
  double largest = 0;
  const auto note = [&](Terms rate, double lower, double upper) {
    if (rate.sum != 0 && std::isfinite(rate.sum > 0 ? upper : lower))
      largest = std::max(largest, std::abs(rate.sum) / rate.size);
  };
  for (int i = 0; i < lp.rows.rows(); ++i)
    note(product_terms(lp.rows.row(i), result.ray), lp.row_lower(i), lp.row_upper(i));
  for (int j = 0; j < lp.rows.cols(); ++j)
    note({static_cast<double>(result.ray(j)), 0}, lp.lower(j), lp.upper(j));
  return largest;
}

// Whichever of the three claims the result makes.
template <typename Model, typename Result>
void check_claim(const Model& lp, const Result& result, double tolerance) {
  REQUIRE((result.x.allFinite() && result.row_multipliers.allFinite() &&
           result.bound_multipliers.allFinite()));
  const Terms limits = selected_limits(lp, result);
  if (result.status == Status::optimal) {
    const Terms objective = product_terms(lp.gradient, result.x);
    CHECK(infeasibility(lp, result) <= tolerance);
    CHECK(imbalance(lp, result, 1, 1) <= tolerance);
    CHECK(std::abs(objective.sum + limits.sum) / (1 + objective.size) <= tolerance);
  } else if (result.status == Status::infeasible) {
    CHECK(imbalance(lp, result, 0, 0) <= tolerance);
    CHECK(limits.sum < -1e-9 * limits.size);
  } else if (result.status == Status::unbounded) {
    CHECK(infeasibility(lp, result) <= tolerance);
    CHECK(approach(lp, result) <= tolerance);
    CHECK(product_terms(lp.gradient, result.ray).sum < 0);
  }
}

// Returns whether the result is an answer, and requires an answer to be the right one.
template <typename Result>
bool check_if_answered(const Lp& lp, const Result& result, double tolerance) {
  if (result.status == Status::numerical_failure) return false;
  REQUIRE(result.status == lp.status);
  if (result.has_solution())
    CHECK(std::abs(static_cast<double>(result.objective) - lp.objective) <=
          tolerance * (1 + std::abs(lp.objective)));
  return true;
}

template <typename Result>
void check_answer(const Lp& lp, const Result& result, double tolerance = 1e-7) {
  REQUIRE(check_if_answered(lp, result, tolerance));
  check_claim(lp, result, tolerance);
}

// minimize x1 + 2 x2  subject to  x1 + x2 >= 3,  0 <= x1 <= 2,  x2 >= 0.  The solution is (2, 1).
inline Lp worked_lp() {
  return {Eigen::Vector2d(1, 2),
          Eigen::RowVector2d(1, 1),
          Eigen::VectorXd::Constant(1, 3),
          Eigen::VectorXd::Constant(1, no_limit),
          Eigen::Vector2d(0, 0),
          Eigen::Vector2d(2, no_limit),
          Status::optimal,
          4};
}

}  // namespace pathwise::test
