// Feasible QPs with many equalities, and with friction pyramids at whose tips x often rests.
#pragma once

#include "support/qp_generator.hpp"

namespace pathwise::test {

struct ContactRecipe {
  QpRecipe rest;       // Its rows are inequalities; `active` and `degenerate` are not used.
  int equalities = 3;  // With the fixed variables, they should be fewer than the variables.
  int contacts = 1;    // Each takes three of the last variables, and four rows.
  int costless = 0;    // This many of the first variables have no part in H.
  double fixed = 0;    // The chance that a contact's force is fixed at zero.
};

// The equalities are the first rows.
inline QpProblem build_contact_qp(const ContactRecipe& recipe, Random& random) {
  QpRecipe rest = recipe.rest;
  const int n = rest.variables, plain_rows = rest.rows += recipe.equalities;
  rest.rows += 4 * recipe.contacts;
  rest.active = rest.degenerate = 0;
  const BuiltQp built = build_qp(rest, random);
  QpProblem p = built.problem;
  Eigen::VectorXd feasible = built.x;
  p.h.topRows(recipe.costless).setZero();
  p.h.leftCols(recipe.costless).setZero();
  p.g = 3 * random.vector(n);

  for (int c = 0; c < recipe.contacts; ++c) {
    const int force = n - 3 * (c + 1), row = plain_rows + 4 * c;
    const double friction = random.uniform(0.2, 1),
                 most = random.chance(recipe.fixed) ? 0 : endless;
    p.a.middleRows(row, 4).setZero();
    p.a.block(row, force, 4, 3) << 1, 0, -friction, -1, 0, -friction, 0, 1, -friction, 0, -1,
        -friction;
    p.row_lower.segment(row, 4).setConstant(-endless);
    p.row_upper.segment(row, 4).setZero();
    p.lower.segment(force, 3) << -most, -most, 0;
    p.upper.segment(force, 3).setConstant(most);
    feasible.segment(force, 3) << 0, 0, most == 0 ? 0 : 1;
  }
  const Eigen::VectorXd shift = p.a.topRows(plain_rows).lazyProduct(feasible - built.x);
  p.row_lower.head(plain_rows) += shift;
  p.row_upper.head(plain_rows) += shift;
  for (int i = 0; i < recipe.equalities; ++i) {
    p.row_lower(i) = p.row_upper(i) = p.a.row(i).dot(feasible);
    p.weights(i) = endless;
  }
  return p;
}

}  // namespace pathwise::test
