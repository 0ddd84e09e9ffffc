// Gives a QCQP solver a file with QCMATRIX sections, and puts its answers in the file's terms.
#pragma once

#include <vector>

#include "host/mps.hpp"
#include "pathwise/qcqp.hpp"
#include "report.hpp"

namespace pathwise::cli {

// Each quadratic row becomes a constraint, negated if its limit is a lower one. It also stays among
// the linear rows, with no limits, so that those keep the file's numbers.
template <typename Scalar>
class QcqpLoader {
 public:
  using Solver = qcqp::Solver<Scalar, dynamic, dynamic, dynamic>;

  Solver& load(const host::MpsModel& model) {
    list_sides(model);
    solver_.resize(model.variable_count(), static_cast<int>(sides_.size()), model.row_count());
    solver_.set_hessian(model.dense_hessian().cast<Scalar>());
    solver_.set_gradient(model.gradient.cast<Scalar>());
    solver_.set_rows(model.rows.cast<Scalar>());
    solver_.set_row_limits(model.row_lower.cast<Scalar>(), model.row_upper.cast<Scalar>());
    solver_.set_bounds(model.lower.cast<Scalar>(), model.upper.cast<Scalar>());
    solver_.set_row_weights(model.row_weights.cast<Scalar>());
    for (int i = 0; i < solver_.constraints(); ++i) {
      const auto [row, sign, quadratic] = sides_[i];
      const double limit = sign > 0 ? model.row_upper[row] : -model.row_lower[row];
      const Eigen::MatrixXd hessian = 2 * sign * model.quadratic_rows[quadratic].matrix;
      const Eigen::VectorXd gradient = sign * model.rows.row(row);
      solver_.set_constraint_hessian(i, hessian.cast<Scalar>());
      solver_.set_constraint_gradient(i, gradient.cast<Scalar>());
      solver_.set_constraint_limit(i, static_cast<Scalar>(limit));
      solver_.set_constraint_weight(i, static_cast<Scalar>(model.row_weights[row]));
      // Crossed limits stay, for the solver to refuse.
      if (model.row_lower[row] <= model.row_upper[row]) {
        solver_.set_row_limits(row, -infinite_limit<Scalar>, infinite_limit<Scalar>);
      }
    }
    return solver_;
  }

  [[nodiscard]] int row_of(int constraint) const { return sides_[constraint].row; }
  [[nodiscard]] bool is_negated(int constraint) const { return sides_[constraint].sign < 0; }

  // The multipliers of all rows, in the file's order and with its signs.
  template <typename OfRows, typename OfConstraints>
  [[nodiscard]] Numbers merged(const OfRows& of_rows, const OfConstraints& of_constraints) const {
    Numbers multipliers = numbers_of(of_rows);
    for (int i = 0; i < of_constraints.size(); ++i) {
      multipliers[row_of(i)] += sides_[i].sign * static_cast<double>(of_constraints[i]);
    }
    return multipliers;
  }

  [[nodiscard]] Report report() const {
    const typename Solver::Result& result = solver_.result();
    Report report = constrained_report_of(result);
    report.row_multipliers = merged(result.row_multipliers, result.function_multipliers);
    if (result.error.field.find("constraint") == 0) {
      report.error = {"row", result.error.fault, row_of(result.error.index)};
    }
    return report;
  }

 private:
  struct Side {
    int row;
    double sign;
    std::size_t quadratic;  // Its place in the model's `quadratic_rows`.
  };

  // A row with two limits gives two constraints, of which one is not convex unless Q is 0.
  void list_sides(const host::MpsModel& model) {
    sides_.clear();
    for (std::size_t k = 0; k < model.quadratic_rows.size(); ++k) {
      const int row = model.quadratic_rows[k].row;
      if (model.row_upper[row] < infinite_limit<double>) sides_.push_back({row, 1, k});
      if (model.row_lower[row] > -infinite_limit<double>) sides_.push_back({row, -1, k});
    }
  }

  Solver solver_;
  std::vector<Side> sides_;
};

}  // namespace pathwise::cli
