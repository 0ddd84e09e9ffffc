#include "soft_rows.hpp"

#include <cmath>

#include "host/size_limit.hpp"
#include "pathwise/options.hpp"

namespace pathwise::cli {
namespace {

void harden(host::MpsModel& model) {
  model.row_weights.setConstant(HUGE_VAL);
  model.quadratic_row_weights.setZero();
}

host::MpsModel with_slack_columns(const host::MpsModel& model, const std::string& file) {
  std::vector<std::pair<int, double>> slacks;  // Each one's row, and its sign there.
  for (int i = 0; i < model.row_count(); ++i) {
    if (std::isinf(model.row_weights(i))) continue;
    if (std::isfinite(model.row_lower(i))) slacks.emplace_back(i, 1);
    if (std::isfinite(model.row_upper(i))) slacks.emplace_back(i, -1);
  }
  int next = model.variable_count();
  const int columns = next + static_cast<int>(slacks.size());
  const bool has_hessian = model.has_hessian() || model.has_quadratic_weights();
  const double squares = static_cast<double>(model.quadratic_rows.size() + (has_hessian ? 1 : 0));
  const double entries = (model.row_count() + squares * columns) * columns;
  if (entries > host::max_dense_entries)
    throw host::FileError(file, "with soft rows the problem is " + host::why_too_large(entries));

  host::MpsModel wide = model;
  const auto square = Eigen::MatrixXd::Zero(columns, columns);
  if (has_hessian) wide.hessian.conservativeResizeLike(square);
  for (host::QuadraticRow& row : wide.quadratic_rows) row.matrix.conservativeResizeLike(square);
  wide.rows.conservativeResizeLike(Eigen::MatrixXd::Zero(model.row_count(), columns));
  wide.gradient.conservativeResize(columns);
  wide.lower.conservativeResizeLike(Eigen::VectorXd::Zero(columns));
  wide.upper.conservativeResizeLike(Eigen::VectorXd::Constant(columns, HUGE_VAL));
  for (const auto& [row, sign] : slacks) {
    wide.rows(row, next) = sign;
    wide.gradient(next) = model.row_weights(row);
    if (has_hessian) wide.hessian(next, next) = model.quadratic_row_weights(row);
    ++next;
  }
  harden(wide);
  return wide;
}

}  // namespace

host::MpsModel softened(host::MpsModel model, std::optional<double> weight) {
  if (!weight) return model;
  harden(model);
  if (*weight < infinite_limit<double>) model.row_weights.setConstant(*weight);
  return model;
}

Report solve_with_slack_columns(const host::MpsModel& model, const std::string& file,
                                const std::function<Report(const host::MpsModel&)>& solve) {
  Report report = solve(with_slack_columns(model, file));
  const auto variables = static_cast<std::size_t>(model.variable_count());
  for (Numbers* numbers : {&report.x, &report.bound_multipliers, &report.ray})
    numbers->resize(std::min(numbers->size(), variables));
  return report;
}

}  // namespace pathwise::cli
