#include "host/mps_draft.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/file_name.hpp"
#include "pathwise/options.hpp"

namespace pathwise::host::mps {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

double as_limit(double value) {
  return std::abs(value) >= infinite_limit<double> ? std::copysign(no_limit, value) : value;
}

// A range R puts the second limit |R| from the right-hand side: below it on an L row, above it on
// a G row, and on the side of R's sign on an E row.
std::pair<double, double> limits_of(const Row& row) {
  const double rhs = as_limit(row.rhs.value_or(0));
  const double range = as_limit(row.range.value_or(row.type == 'e' ? 0 : no_limit));
  const bool reaches_down = row.type == 'l' || (row.type == 'e' && range < 0);
  if (reaches_down) return {std::isinf(range) ? -no_limit : rhs - std::abs(range), rhs};
  return {rhs, std::isinf(range) ? no_limit : rhs + std::abs(range)};
}

// A comment may only undo the rounding of a range, so that an edit of RHS or RANGES is not lost.
std::pair<double, double> exact_limits_of(Draft& draft, const Row& row) {
  const auto [lower, upper] = limits_of(row);
  if (!row.exact_limits) return {lower, upper};
  const double exact_lower = as_limit(row.exact_limits->first);
  const double exact_upper = as_limit(row.exact_limits->second);
  const double range = exact_upper - exact_lower;
  constexpr auto rounding = static_cast<double>(std::numeric_limits<float>::epsilon());
  const bool agrees = lower == exact_lower &&
                      (upper == no_limit ? range * (1 + rounding) >= infinite_limit<double>
                                         : std::abs(upper - exact_upper) <= rounding * range);
  // The format cannot say that limits cross.
  if (agrees || !(range >= 0)) return {exact_lower, exact_upper};
  draft.warn(row.line, "the comment with the limits of " + in_quotes(row.name) +
                           " is ignored: RHS and RANGES give others");
  return {lower, upper};
}

void check_limits(const Draft& draft, int line, std::string_view name, double lower, double upper) {
  if (lower <= upper && lower < no_limit && upper > -no_limit) return;
  throw FileError(draft.file, line,
                  "no value of " + in_quotes(name) + " lies between its lower limit " +
                      format_number(lower) + " and its upper limit " + format_number(upper));
}

// Returns each row's place in the model, or -1 for a row of type N.
std::vector<int> set_row_limits(Draft& draft, MpsModel& model) {
  std::vector<int> places;
  for (const Row& row : draft.rows) {
    places.push_back(row.type == 'n' ? -1 : static_cast<int>(model.row_names.size()));
    if (row.type != 'n') model.row_names.emplace_back(row.name);
  }
  model.row_lower.resize(static_cast<Eigen::Index>(model.row_names.size()));
  for (Eigen::VectorXd* each : {&model.row_upper, &model.row_weights, &model.quadratic_row_weights})
    each->resize(model.row_lower.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i] < 0) continue;
    const Row& row = draft.rows[i];
    const auto [lower, upper] = exact_limits_of(draft, row);
    check_limits(draft, row.line, row.name, lower, upper);
    model.row_lower[places[i]] = lower;
    model.row_upper[places[i]] = upper;
    model.row_weights[places[i]] = as_limit(row.weight);
    model.quadratic_row_weights[places[i]] =
        as_limit(row.weight) < no_limit ? row.quadratic_weight : 0;
  }
  return places;
}

void set_bounds(Draft& draft, MpsModel& model) {
  model.lower.resize(static_cast<Eigen::Index>(draft.columns.size()));
  model.upper.resize(model.lower.size());
  for (int j = 0; j < model.lower.size(); ++j) {
    const Column& column = draft.columns[j];
    model.variable_names.emplace_back(column.name);
    model.lower[j] = as_limit(column.lower.value_or(0));
    model.upper[j] = as_limit(column.upper);
    if (!column.lower && column.upper < 0) {
      model.lower[j] = -no_limit;
      draft.warn(column.line, in_quotes(column.name) +
                                  " has a negative upper bound and no lower one, which is taken "
                                  "as -infinity in place of 0");
    }
    check_limits(draft, column.line, column.name, model.lower[j], model.upper[j]);
  }
}

void set_coefficients(const Draft& draft, const std::vector<int>& places, MpsModel& model) {
  const Eigen::Index m = model.row_lower.size(), n = model.lower.size();
  model.rows.setZero(m, n);
  model.gradient.setZero(n);
  std::vector<bool> is_given((m + 1) * n);
  for (const Entry& entry : draft.entries) {
    const Eigen::Index i = entry.row == draft.objective ? m : places[entry.row];
    if (i < 0) continue;
    if (is_given[i * n + entry.column]) {
      throw FileError(draft.file, entry.line,
                      "column " + in_quotes(draft.columns[entry.column].name) +
                          " has a second entry in row " + in_quotes(draft.rows[entry.row].name));
    }
    is_given[i * n + entry.column] = true;
    (i == m ? model.gradient[entry.column] : model.rows(i, entry.column)) = entry.value;
  }
}

// The symmetric matrix that a section lists. Writers of QSECTION differ, so it may list one
// triangle or both.
Eigen::MatrixXd listed_matrix(const Draft& draft, const QuadraticSection& section) {
  const auto n = static_cast<Eigen::Index>(draft.columns.size());
  const auto fail = [&](const Entry& entry, const std::string& cause) {
    throw FileError(draft.file, entry.line,
                    "the entry for " + in_quotes(draft.columns[entry.row].name) + " and " +
                        in_quotes(draft.columns[entry.column].name) + " " + cause);
  };
  Eigen::MatrixXd listed = Eigen::MatrixXd::Zero(n, n);
  std::vector<bool> is_given(n * n);
  bool has_both_triangles = section.kind == Section::qmatrix || section.kind == Section::qcmatrix;
  for (const Entry& entry : section.entries) {
    const int i = entry.row, j = entry.column;
    if (is_given[i * n + j]) fail(entry, "is given twice");
    if (is_given[j * n + i] && section.kind == Section::quadobj) {
      fail(entry, "is in both triangles, but QUADOBJ lists one; use QMATRIX for both");
    }
    has_both_triangles = has_both_triangles || is_given[j * n + i];
    is_given[i * n + j] = true;
    listed(i, j) = entry.value;
  }
  for (const Entry& entry : section.entries) {
    double& mirror = listed(entry.column, entry.row);
    constexpr double rounding_in_print = 1e-9;
    if (has_both_triangles &&
        std::abs(mirror - entry.value) > rounding_in_print * std::abs(entry.value)) {
      fail(entry,
           "has no equal in the other triangle; this section lists both triangles of a "
           "symmetric matrix");
    }
    mirror = listed(entry.row, entry.column);
  }
  return listed;
}

// QCMATRIX adds x'Qx to its row, and the other sections 1/2 x'Qx.
void set_quadratic_terms(const Draft& draft, const std::vector<int>& places, MpsModel& model) {
  for (const QuadraticSection& section : draft.quadratics) {
    const bool is_objective = section.row == draft.objective;
    if (!is_objective && places[section.row] < 0) continue;
    Eigen::MatrixXd matrix = listed_matrix(draft, section);
    if (matrix.isZero(0)) continue;
    const bool is_halved = section.kind != Section::qcmatrix;
    matrix *= (is_halved ? 0.5 : 1.0) * (is_objective ? 2 : 1);
    if (!matrix.allFinite()) {
      throw FileError(draft.file, section.entries[0].line, "twice this matrix overflows a double");
    }
    if (is_objective) {
      model.hessian = std::move(matrix);
    } else {
      model.quadratic_rows.push_back({places[section.row], std::move(matrix)});
    }
  }
  std::sort(model.quadratic_rows.begin(), model.quadratic_rows.end(),
            [](const QuadraticRow& a, const QuadraticRow& b) { return a.row < b.row; });
}

}  // namespace

MpsModel to_model(Draft draft) {
  MpsModel model;
  model.name = draft.name.empty() ? file_stem(draft.file) : std::string(draft.name);
  const std::vector<int> places = set_row_limits(draft, model);
  set_bounds(draft, model);
  set_coefficients(draft, places, model);
  set_quadratic_terms(draft, places, model);
  if (!draft.mirror_entries.empty()) model.hessian = model.dense_hessian();
  for (const Entry& entry : draft.mirror_entries)
    model.hessian(entry.row, entry.column) = entry.value;
  if (draft.objective >= 0) model.constant = -draft.rows[draft.objective].rhs.value_or(0);

  model.is_maximization = draft.is_maximization;
  if (model.is_maximization) {
    model.hessian *= -1;
    model.gradient *= -1;
    model.constant *= -1;
  }
  model.warnings = std::move(draft.warnings);
  return model;
}

}  // namespace pathwise::host::mps
