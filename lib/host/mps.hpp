// Reads MPS and QPS files, in fixed or free form. docs/file-formats.md gives the conventions.
#pragma once

#include <Eigen/Core>
#include <string>
#include <string_view>
#include <vector>

#include "host/file_error.hpp"
#include "host/input_file.hpp"

namespace pathwise::host {

// Adds x'Qx, with no 1/2, to a row.
struct QuadraticRow {
  int row = 0;
  Eigen::MatrixXd matrix;  // Q, symmetric.
};

//   minimize    1/2 x'Hx + g'x + constant
//   subject to  row_lower <= Ax (+ x'Qx) <= row_upper,   lower <= x <= upper
// Always a minimization: a file that maximizes has had its objective negated. Rows and variables
// are in the file's order, less its N rows. A missing limit is an infinity.
struct MpsModel {
  std::string name;  // From the NAME line, or else the file's.
  // H, symmetric unless a comment line says otherwise. Empty for a linear objective: see
  // dense_hessian().
  Eigen::MatrixXd hessian;
  Eigen::VectorXd gradient;
  double constant = 0;
  bool is_maximization = false;
  Eigen::MatrixXd rows;  // A.
  Eigen::VectorXd row_lower, row_upper;
  Eigen::VectorXd lower, upper;
  // w and q of qp::Solver's soft rows, from comment lines. A hard row has infinity and 0.
  Eigen::VectorXd row_weights, quadratic_row_weights;
  std::vector<QuadraticRow> quadratic_rows;  // By rising row.
  std::vector<std::string> variable_names, row_names;
  std::vector<std::string> warnings;  // Each a full message, where readers of the format differ.

  [[nodiscard]] int variable_count() const { return static_cast<int>(gradient.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows.rows()); }
  [[nodiscard]] bool has_hessian() const { return hessian.size() != 0; }
  [[nodiscard]] bool has_soft_rows() const { return !row_weights.array().isInf().all(); }
  [[nodiscard]] bool has_quadratic_weights() const { return !quadratic_row_weights.isZero(0); }
  // H at full size, zero for a linear objective.
  [[nodiscard]] Eigen::MatrixXd dense_hessian() const;
  // A solver's objective, with the file's constant and sense.
  [[nodiscard]] double file_objective(double minimized) const {
    return is_maximization ? -(minimized + constant) : minimized + constant;
  }
};

// Both throw FileError. `file` names the text in messages.
[[nodiscard]] MpsModel parse_mps(std::string_view text, const std::string& file);
[[nodiscard]] inline MpsModel read_mps(const std::string& path) {
  return parse_mps(load_file(path), path);
}

}  // namespace pathwise::host
