// `pathwise solve` on a file whose quadratic rows include second-order cones.
#include "cone_rows.hpp"
#include "methods.hpp"
#include "pathwise/conic.hpp"
#include "soft_rows.hpp"

namespace pathwise::cli {
namespace {

// Keeps the solver, and so its warm start, while the cones keep their orders. A quadratic row also
// stays among the linear ones, with no limits, so that those keep the file's numbers.
template <typename Scalar>
class ConeLoader {
 public:
  using Solver = conic::Solver<Scalar, dynamic, dynamic, dynamic, dynamic>;

  Solver& load(const host::MpsModel& model, const std::vector<ConeRow>& cones) {
    const int n = model.variable_count();
    std::vector<int> sizes{n, model.row_count()};
    int cone_rows = 0;
    for (const ConeRow& cone : cones)
      cone_rows += sizes.emplace_back(static_cast<int>(cone.lines.rows()) - 1);
    if (sizes != sizes_) solver_.emplace(n, sizes[1], static_cast<int>(cones.size()), cone_rows);
    sizes_ = sizes;

    Solver& solver = *solver_;
    solver.set_hessian(model.dense_hessian().cast<Scalar>());
    solver.set_gradient(model.gradient.cast<Scalar>());
    solver.set_rows(model.rows.cast<Scalar>());
    solver.set_row_limits(model.row_lower.cast<Scalar>(), model.row_upper.cast<Scalar>());
    solver.set_bounds(model.lower.cast<Scalar>(), model.upper.cast<Scalar>());
    solver.set_row_weights(model.row_weights.cast<Scalar>());
    for (int k = 0; k < solver.cones(); ++k) {
      const Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> lines =
          cones[k].lines.cast<Scalar>();
      const auto tail = lines.bottomRows(lines.rows() - 1);
      solver.set_cone(k, tail.leftCols(n), tail.col(n), lines.row(0).head(n), lines(0, n));
      solver.set_row_limits(cones[k].row, -infinite_limit<Scalar>, infinite_limit<Scalar>);
    }
    return solver;
  }

 private:
  std::optional<Solver> solver_;
  std::vector<int> sizes_;
};

// On its side a cone has z = 2y (s_0, -s_1), for the multiplier y of its quadratic. At its tip the
// quadratic has no gradient, and in a certificate there is no point to take one at. What such cones
// add to the Lagrangian is then given apart, as a linear function.
void add_cone_multiplier(const ConeRow& cone, const Numbers& multiplier, Report& report,
                         Eigen::VectorXd& apart) {
  const Eigen::Index n = cone.lines.cols() - 1;
  const Eigen::Map<const Eigen::VectorXd> x(report.x.data(), n);
  const Eigen::Map<const Eigen::VectorXd> z(multiplier.data(), cone.lines.rows());
  const double head = cone.lines.row(0).head(n).dot(x) + cone.lines(0, n);
  if (report.status != Status::infeasible && head > 0) {
    report.row_multipliers[cone.row] += cone.sign * z[0] / (2 * head);
    return;
  }
  apart -= cone.lines.transpose().lazyProduct(z);
  if (report.status == Status::infeasible) report.row_multipliers[cone.row] += cone.sign * z[0];
}

template <typename Scalar>
Report solve_cones_in(const host::MpsModel& model, const std::vector<ConeRow>& cones,
                      const SolveContext& context) {
  const auto& result =
      context.kept<ConeLoader<Scalar>>()
          .load(model, cones)
          .solve(context.request.options<conic::Options<Scalar>>(), context.progress);
  Report report = constrained_report_of(result);
  if (result.error.field.find("cone") == 0)
    report.error = {"row", result.error.fault, cones[result.error.index].row};
  if (result.error) return report;

  const int n = model.variable_count();
  Eigen::VectorXd apart = Eigen::VectorXd::Zero(n + 1);
  for (int k = 0; k < static_cast<int>(cones.size()); ++k)
    add_cone_multiplier(cones[k], numbers_of(result.cone_multiplier(k)), report, apart);
  if (!apart.isZero(0)) report.extras.push_back({"cone_terms", numbers_of(apart)});
  return report;
}

}  // namespace

Report solve_cones(const host::MpsModel& model, const SolveContext& context) {
  const ConeRows found = find_cone_rows(model);
  if (found.not_convex) {
    Report report;
    report.status = Status::not_convex;
    report.error = {"row", Fault::not_semidefinite, *found.not_convex};
    return report;
  }
  Eigen::Index order = model.variable_count() + model.row_count();
  for (const ConeRow& cone : found.cones) {
    order += cone.lines.rows();
    if (std::isinf(model.row_weights[cone.row])) continue;
    return solve_with_slack_columns(model, context.file, [&](const host::MpsModel& wide) {
      return solve_cones(wide, context);
    });
  }
  check_order(static_cast<int>(order), context.file, "self-dual");
  return context.request.uses_float ? solve_cones_in<float>(model, found.cones, context)
                                    : solve_cones_in<double>(model, found.cones, context);
}

}  // namespace pathwise::cli
