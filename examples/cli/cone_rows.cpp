#include "cone_rows.hpp"

#include <cmath>

namespace pathwise::cli {
namespace {

// What may be left of a semidefinite matrix, relative to its diagonal, once its squares are taken
// out: the rounding of a file's numbers, as the solvers allow it in H.
constexpr double square_tolerance = 1e-10;

// L with L'L = the matrix, if that is semidefinite.
std::optional<Eigen::MatrixXd> squares_of(Eigen::MatrixXd rest) {
  const Eigen::ArrayXd sizes = rest.diagonal().cwiseAbs();
  Eigen::MatrixXd squares(0, rest.cols());
  for (Eigen::Index j = 0; squares.rows() < rest.cols();) {
    const Eigen::ArrayXd shares = (sizes > 0).select(rest.diagonal().array() / sizes, 0);
    if (!(shares.maxCoeff(&j) > square_tolerance)) break;
    const Eigen::VectorXd root = rest.col(j) / std::sqrt(rest(j, j));
    for (Eigen::Index k = 0; k < root.size(); ++k) {
      if (root[k] != 0) rest.col(k) -= root[k] * root;
    }
    squares.conservativeResize(squares.rows() + 1, Eigen::NoChange);
    squares.bottomRows(1) = root.transpose();
  }
  for (Eigen::Index j = 0; j < rest.cols(); ++j) {
    if (!(rest.col(j).array().abs() <= square_tolerance * (sizes * sizes[j]).sqrt()).all())
      return std::nullopt;
  }
  return squares;
}

// |squares|^2 <= t u. It is a plain cone if t and u are the same.
Eigen::MatrixXd lines_of(const Eigen::MatrixXd& squares, const Eigen::RowVectorXd& t,
                         const Eigen::RowVectorXd& u) {
  Eigen::MatrixXd lines(squares.rows() + (t == u ? 1 : 2), t.size());
  lines.row(0) = (t + u) / 2;
  if (t != u) lines.row(1) = (t - u) / 2;
  lines.bottomRows(squares.rows()) = squares;
  return lines;
}

// 1 or -1 if the bounds give the variable a sign, and otherwise 0.
double sign_of(const host::MpsModel& model, Eigen::Index j) {
  return model.lower[j] >= 0 ? 1 : model.upper[j] <= 0 ? -1 : 0;
}

// Here and below the row is (x, 1)' form (x, 1) <= 0.
std::optional<Eigen::MatrixXd> as_cone(Eigen::MatrixXd form, const host::MpsModel& model) {
  const Eigen::Index n = model.variable_count();
  for (Eigen::Index j = 0, k = 0; j < n; ++j) {
    // The head is a variable whose only term is a negative square, or a product with another such.
    if (form(j, j) > 0 || (form.col(j).array() != 0).count() != 1) continue;
    form.col(j).cwiseAbs().maxCoeff(&k);
    if (k == n || (form.col(k).array() != 0).count() != 1) continue;
    const double factor = -(j == k ? 1 : 2) * form(k, j) * sign_of(model, j) * sign_of(model, k);
    if (!(factor > 0)) return std::nullopt;
    form(j, k) = form(k, j) = 0;
    const auto squares = squares_of(form);
    if (!squares) return std::nullopt;
    const auto head = [&](Eigen::Index i) -> Eigen::RowVectorXd {
      return std::sqrt(factor) * sign_of(model, i) * Eigen::RowVectorXd::Unit(n + 1, i);
    };
    return lines_of(*squares, head(j), head(k));
  }
  return std::nullopt;
}

// x'Qx <= t u, where u is a constant of the size that t is likely to have.
std::optional<Eigen::MatrixXd> as_convex_row(Eigen::MatrixXd form) {
  const Eigen::Index n = form.rows() - 1;
  Eigen::RowVectorXd room = -2 * form.row(n);
  room[n] /= 2;
  form.row(n).setZero();
  form.col(n).setZero();
  const auto squares = squares_of(form);
  if (!squares) return std::nullopt;
  double size = std::sqrt(std::abs(room[n]));
  if (size == 0) size = room.cwiseAbs().maxCoeff() / std::sqrt(form.maxCoeff());
  if (!std::isnormal(size)) size = 1;
  return lines_of(*squares, room / size, size * Eigen::RowVectorXd::Unit(n + 1, n));
}

}  // namespace

ConeRows find_cone_rows(const host::MpsModel& model) {
  ConeRows found;
  const int n = model.variable_count();
  for (const auto& [row, matrix] : model.quadratic_rows) {
    for (const double sign : {1, -1}) {
      const double limit = sign > 0 ? model.row_upper[row] : model.row_lower[row];
      if (std::isinf(limit)) continue;
      Eigen::MatrixXd form(n + 1, n + 1);
      form << matrix, model.rows.row(row).transpose() / 2, model.rows.row(row) / 2, -limit;
      form *= sign;
      auto lines = as_convex_row(form);
      // A penalty on a cone's quadratic is not convex.
      if (!lines && std::isinf(model.row_weights[row])) {
        lines = as_cone(form, model);
        found.has_indefinite_cone = found.has_indefinite_cone || lines.has_value();
      }
      if (lines) found.cones.push_back({row, sign, *lines});
      if (!lines && !found.not_convex) found.not_convex = row;
    }
  }
  return found;
}

}  // namespace pathwise::cli
