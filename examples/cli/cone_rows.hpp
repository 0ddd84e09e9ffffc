// Finds the second-order cones that a file writes as quadratic rows.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "host/mps.hpp"

namespace pathwise::cli {

// The row as s_0 >= |s_1| with s = lines * (x, 1). Then |s_1|^2 - s_0^2 is `sign` times the row's
// value less its limit.
struct ConeRow {
  int row = 0;
  double sign = 1;  // -1 for a lower limit.
  Eigen::MatrixXd lines;
};

struct ConeRows {
  std::vector<ConeRow> cones;        // Convex quadratic rows are among them.
  bool has_indefinite_cone = false;  // One is convex only as a cone.
  std::optional<int> not_convex;     // The first row that is neither.
};

// A plain cone is q(x) <= c t^2, and a rotated one q(x) <= c t u, where q is a sum of squares of
// affine terms in other variables, c is positive, and the bounds give t and u a sign.
[[nodiscard]] ConeRows find_cone_rows(const host::MpsModel& model);

}  // namespace pathwise::cli
