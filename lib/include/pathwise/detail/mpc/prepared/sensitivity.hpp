// The weights by which estimate.hpp turns the squares of a sweep's entries into those of its
// errors.
//
// A product Mx is off in entry i by a rounding of the root of the sum of M_ij^2 x_j^2, so weights
// on its entries pass to x through the squares of M. An error in an input moves v by its stiffness,
// the diagonal of S; and one in a gradient, by the variance of the state or input that it is in.
#pragma once

#include "pathwise/detail/mpc/prepared/responses.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

// As stored: K', L', T and T'^-1, with a column for each move or one for all.
struct GainTables {
  Eigen::MatrixXd state, previous, root, inverse_root;
};

struct Sensitivity {
  // Each has the states and then the inputs.
  Eigen::VectorXd plan, gradient;
  Eigen::MatrixXd values;  // A column for each signal.

  Eigen::VectorXd outputs;  // For their references and disturbances.
  // How many times a rounding of the plan for a v of unit size moves v, squared.
  double condition = 0;
};

// The largest squares of the entries of some copies, as a matrix of that many rows.
[[nodiscard]] inline Eigen::MatrixXd largest_squares(const Eigen::MatrixXd& copies, int rows,
                                                     int cols) {
  const Eigen::VectorXd squares = copies.cwiseAbs2().rowwise().maxCoeff();
  return Eigen::Map<const Eigen::MatrixXd>(squares.data(), rows, cols);
}

// `epsilon` is the firmware's. What a stored gain lacks of the true one counts as roundings.
[[nodiscard]] inline Sensitivity find_sensitivity(const Problem& problem,
                                                  const Responses& responses,
                                                  const GainTables& gains, const GainTables& stored,
                                                  double epsilon) {
  using Matrix = Eigen::MatrixXd;
  const int n = problem.states(), m = problem.inputs(), p = problem.rows();
  const auto times = [](const Matrix& left, const Matrix& right) -> Matrix {
    // Eigen would take rows of a null pointer.
    if (left.size() == 0) return Matrix::Zero(left.rows(), right.cols());
    return left.lazyProduct(right);
  };
  const auto squares = [&](const auto& stages, auto part) {
    const auto at = [&](int k) -> const auto& { return stages[k].*part; };
    return largest_squares(copies_of(problem.horizon(), at), at(0).rows(), at(0).cols());
  };
  const auto gain_squares = [&](Matrix GainTables::*part, int rows) {
    Matrix sizes = gains.*part;
    for (Eigen::Index move = 0; move < sizes.cols(); ++move) {
      const auto kept = (stored.*part).col(std::min(move, (stored.*part).cols() - 1));
      sizes.col(move) = kept.cwiseAbs().cwiseMax((sizes.col(move) - kept).cwiseAbs() / epsilon);
    }
    return largest_squares(sizes, rows, m);
  };
  const auto weight = &Problem::StateWeight::matrix;
  const Matrix a = squares(problem.models, &Problem::Model::a),
               b = squares(problem.models, &Problem::Model::b),
               c = squares(problem.row_blocks, &Problem::Rows::state),
               d = squares(problem.row_blocks, &Problem::Rows::input),
               q = squares(problem.state_cost.weights, weight)
                       .cwiseMax(problem.terminal.matrix.eigen().cwiseAbs2()),
               r = squares(problem.input_cost.weights, weight) +
                   2 * squares(problem.rate_weights, weight),
               w = squares(problem.output_cost.weights, weight),
               k = gain_squares(&GainTables::state, n), l = gain_squares(&GainTables::previous, m),
               t = gain_squares(&GainTables::root, m),
               s = largest_squares(gains.inverse_root, m, m).rowwise().sum();
  const Matrix x_variance = responses.state_variance, u_variance = responses.input_variance;
  const Matrix x_stiffness = responses.riccati.state_stiffness.eigen(),
               u_stiffness = responses.riccati.input_stiffness.eigen();
  const auto stacked = [&](const Matrix& of_states, const Matrix& of_inputs) {
    Matrix both(n + m, of_states.cols());
    both.topRows(n) = of_states;
    both.bottomRows(m) = of_inputs;
    return both;
  };
  const Matrix variance = stacked(x_variance, u_variance);

  // The recursion's own errors, which are roundings of a double, grow with its condition.
  const double own_condition = stacked(x_stiffness, u_stiffness).cwiseProduct(variance).sum();
  const double growth =
      1 + std::pow(detail::epsilon<double> / epsilon, 2) * own_condition * problem.horizon();

  Sensitivity out;
  const Matrix y_variance = times(c.transpose(), x_variance) + times(d.transpose(), u_variance);
  const Matrix outputs = times(w, y_variance);
  out.outputs = outputs;
  out.plan = stacked(growth * x_stiffness + times(k, s) + times(q, x_variance) + times(c, outputs),
                     growth * u_stiffness + times(l, s) + times(r, u_variance) + times(d, outputs));
  const Matrix of_gradients = u_variance + times(k.transpose(), x_variance) +
                              times(l.transpose(), u_variance) + times(t, times(t.transpose(), s));
  out.gradient =
      growth * stacked(x_variance + times(a, x_variance) + times(b, u_variance), of_gradients);

  const Matrix influence = responses.state_influence.transpose();
  out.values =
      stacked(influence + times(a.transpose(), influence), times(b.transpose(), influence));
  const int first_output = static_cast<int>(influence.cols()) - p;
  // A rate has two inputs.
  for (int i = 0; i < first_output; ++i) out.values(n + i % m, i) += i < m ? 1 : 2;
  if (p > 0) out.values.rightCols(p) += stacked(c, d);
  out.condition = out.plan.cwiseProduct(variance.col(0)).sum() + of_gradients.cwiseProduct(s).sum();
  return out;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
