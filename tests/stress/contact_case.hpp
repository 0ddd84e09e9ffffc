// QPs for the campaign that have enough equalities for a solver to eliminate them.
#pragma once

#include "stress/qp_case.hpp"
#include "support/contact_qp.hpp"

namespace pathwise::test::stress {

struct ContactCase : QpCase {
  ContactCase(Random& random, const Setting& drawn) : QpCase(random, drawn) {
    expected = Answer();
    if (setting.is_extreme && random.chance(0.5)) {
      close_rows(random);
      return;
    }
    const int n = random.integer(4, most);
    ContactRecipe recipe{
        {n, random.integer(0, 4)}, random.integer(2, n - 1), random.integer(0, n / 4)};
    recipe.rest.rank = random.chance(0.7) ? -1 : random.integer(1, n);
    recipe.rest.condition = setting.condition;
    recipe.rest.has_bounds = random.chance(0.6);
    recipe.costless = random.chance(0.5) ? 0 : random.integer(0, recipe.equalities + 1);
    for (double* share :
         {&recipe.fixed, &recipe.rest.dependent, &recipe.rest.soft, &recipe.rest.sparsity})
      *share = random.chance(0.3) ? random.uniform(0, 0.6) : 0;
    plain = build_contact_qp(recipe, random);
    // A row that is nearly the first. Beside dependent ones, its rounding alone would decide x.
    if (setting.is_harsh && recipe.rest.dependent + recipe.rest.sparsity == 0 &&
        random.chance(0.3)) {
      const int i = random.integer(1, recipe.equalities + recipe.rest.rows - 1);
      const double share = std::pow(10, random.uniform(-7, -2));
      plain.a.row(i) = plain.a.row(0) + share * plain.a.row(i);
      plain.row_lower(i) = plain.row_lower(0) + share * plain.row_lower(i);
      plain.row_upper(i) = plain.row_upper(0) + share * plain.row_upper(i);
    }
    draw_units(random);
  }

 private:
  void close_rows(Random& random) {
    for (int i = 0; i < plain.rows(); ++i) {
      const double limit = plain.row_upper(i) < endless ? plain.row_upper(i) : plain.row_lower(i);
      if (std::isfinite(limit) && random.chance(0.4))
        plain.row_lower(i) = plain.row_upper(i) = limit;
    }
  }
};

}  // namespace pathwise::test::stress
