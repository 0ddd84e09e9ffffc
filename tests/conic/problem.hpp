// A conic program in plain Eigen types, and checks of each claim that share nothing with the
// solver.
#pragma once

#include <string>
#include <vector>

#include "pathwise/conic.hpp"
#include "support/random.hpp"

namespace pathwise::test::cones {

using Eigen::MatrixXd;
using Eigen::VectorXd;

inline constexpr double none = std::numeric_limits<double>::infinity();

// c' and d come first, then G and h.
struct Cone {
  MatrixXd lines;
  VectorXd offset;

  [[nodiscard]] int order() const { return static_cast<int>(offset.size()) - 1; }
};

// Not negative inside the cone.
inline double room_in_cone(const VectorXd& a) { return a[0] - a.tail(a.size() - 1).norm(); }

// A result in double.
struct Claim {
  Status status = Status::not_run;
  double objective = 0;
  double x_error = 0;
  VectorXd x, ray;
  VectorXd y;  // Of the bounds, then the rows.
  std::vector<VectorXd> z;

  template <typename Result>
  explicit Claim(const Result& result)
      : status(result.status),
        objective(double(result.objective)),
        x_error(double(result.x_error)),
        x(widen(result.x)),
        ray(widen(result.ray)),
        y(x.size() + result.row_multipliers.size()) {
    y.head(x.size()) = widen(result.bound_multipliers);
    y.tail(y.size() - x.size()) = widen(result.row_multipliers);
    for (int k = 0; k + 1 < result.cone_starts.size(); ++k)
      z.push_back(widen(result.cone_multiplier(k)));
  }

  template <typename Vector>
  static VectorXd widen(const Vector& vector) {
    VectorXd wide(vector.size());
    for (int i = 0; i < wide.size(); ++i) wide[i] = double(vector.data()[i]);
    return wide;
  }
};

struct Problem {
  MatrixXd hessian;
  VectorXd gradient;
  MatrixXd lines;  // The identity, for the bounds, then A.
  VectorXd lower, upper, weights;
  std::vector<Cone> cones;

  Problem(int n, int m)
      : hessian(MatrixXd::Zero(n, n)),
        gradient(VectorXd::Zero(n)),
        lines(MatrixXd::Identity(n + m, n)),
        lower(VectorXd::Constant(n + m, -none)),
        upper(VectorXd::Constant(n + m, none)),
        weights(upper) {}

  [[nodiscard]] int variables() const { return static_cast<int>(gradient.size()); }
  [[nodiscard]] int rows() const { return static_cast<int>(lines.rows()) - variables(); }
  [[nodiscard]] int cone_count() const { return static_cast<int>(cones.size()); }

  enum Field : std::uint8_t { of_gradient, of_limits, of_offsets, of_hessian, of_rows, of_cones };
  static constexpr int fields = 6;

  template <typename Solver>
  void set(Solver& solver, int field) const {
    using Scalar = decltype(Solver::Options::tolerance);
    using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
    using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
    const auto matrix = [](const MatrixXd& a) { return Matrix(a.cast<Scalar>()); };
    const auto vector = [](const VectorXd& a) { return Vector(a.cast<Scalar>()); };
    const int n = variables(), m = rows();
    if (field == of_gradient) solver.set_gradient(vector(gradient));
    if (field == of_hessian) solver.set_hessian(matrix(hessian));
    if (field == of_rows) solver.set_rows(matrix(lines.bottomRows(m)));
    if (field == of_limits) {
      solver.set_bounds(vector(lower.head(n)), vector(upper.head(n)));
      solver.set_row_limits(vector(lower.tail(m)), vector(upper.tail(m)));
      solver.set_row_weights(vector(weights.tail(m)));
    }
    for (int k = 0; k < cone_count(); ++k) {
      const Cone& cone = cones[k];
      const Vector h = vector(cone.offset.tail(cone.order()));
      if (field == of_offsets) solver.set_cone_offset(k, h, Scalar(cone.offset[0]));
      if (field != of_cones) continue;
      solver.set_cone(k, matrix(cone.lines.bottomRows(cone.order())), h,
                      vector(cone.lines.row(0).transpose()), Scalar(cone.offset[0]));
    }
  }

  template <typename Solver>
  void load(Solver& solver) const {
    int orders = 0;
    for (const Cone& cone : cones) orders += cone.order();
    // Another size first, so that no cone of the last problem is in the way.
    solver.resize(0, 0, 0, 0);
    solver.resize(variables(), rows(), cone_count(), orders);
    for (int field = 0; field < fields; ++field) set(solver, field);
  }

  [[nodiscard]] double objective(const VectorXd& x) const {
    double sum = x.dot(hessian * x / 2 + gradient);
    const VectorXd v = lines * x;
    for (int i = 0; i < v.size(); ++i) {
      if (weights[i] < none) sum += weights[i] * std::max({0.0, lower[i] - v[i], v[i] - upper[i]});
    }
    return sum;
  }

  // With those that the multipliers give the limits.
  [[nodiscard]] double terms_of_objective(const Claim& claim) const {
    const VectorXd x = claim.x.cwiseAbs();
    return (add_up(claim, 0).terms + gradient.cwiseAbs() + hessian.cwiseAbs() * x).dot(x);
  }

  // The largest, of a hard limit or a cone.
  [[nodiscard]] double violation(const VectorXd& x) const {
    double largest = 0;
    const VectorXd v = lines * x;
    for (int i = 0; i < v.size(); ++i) {
      if (weights[i] == none) largest = std::max({largest, lower[i] - v[i], v[i] - upper[i]});
    }
    for (const Cone& cone : cones)
      largest = std::max(largest, -room_in_cone(cone.lines * x + cone.offset));
    return largest;
  }

  // The first thing that is wrong with a claim, or nothing. `share` is of each sum's terms.
  [[nodiscard]] std::string flaw(const Claim& claim, double share) const {
    if (!claim.x.allFinite()) return "x is not finite";
    const int n = variables();
    if ((claim.x.array() < lower.head(n).array() - share * lower.head(n).array().abs()).any() ||
        (claim.x.array() > upper.head(n).array() + share * upper.head(n).array().abs()).any())
      return "x is outside its bounds";
    if (claim.status == Status::infeasible) return flaw_of_conflict(claim, share);
    if (claim.status != Status::optimal && claim.status != Status::unbounded) return "";
    if (!is_feasible(claim.x, 1, share)) return "x is not feasible";
    return claim.status == Status::optimal ? flaw_of_optimum(claim, share)
                                           : flaw_of_ray(claim.ray, share);
  }

 private:
  // With no `offsets`, whether x is a direction that stays feasible.
  [[nodiscard]] bool is_feasible(const VectorXd& x, double offsets, double share) const {
    const VectorXd v = lines * x, terms = lines.cwiseAbs() * x.cwiseAbs();
    for (int i = 0; i < v.size(); ++i) {
      if (weights[i] < none) continue;
      if (lower[i] > -none && offsets * lower[i] - v[i] > share * terms[i]) return false;
      if (upper[i] < none && v[i] - offsets * upper[i] > share * terms[i]) return false;
    }
    return std::all_of(cones.begin(), cones.end(), [&](const Cone& cone) {
      return room_in_cone(cone.lines * x + offsets * cone.offset) >=
             -share * (cone.lines.cwiseAbs() * x.cwiseAbs() + offsets * cone.offset.cwiseAbs())
                          .maxCoeff();
    });
  }

  struct DualSums {
    VectorXd force, terms;  // The multipliers' part of the Lagrangian's gradient.
    double limits = 0, limit_terms = 0;
    bool has_right_signs = true;
  };

  [[nodiscard]] DualSums add_up(const Claim& claim, double share) const {
    DualSums sums{lines.transpose() * claim.y, lines.cwiseAbs().transpose() * claim.y.cwiseAbs()};
    for (int i = 0; i < claim.y.size(); ++i) {
      const double y = claim.y[i], term = y == 0 ? 0 : y * (y > 0 ? upper[i] : lower[i]);
      sums.limits += term;
      sums.limit_terms += std::abs(term);
      const double most = claim.status == Status::infeasible && weights[i] < none ? 0 : weights[i];
      sums.has_right_signs &= std::isfinite(term) && std::abs(y) <= most * (1 + share);
    }
    for (int k = 0; k < cone_count(); ++k) {
      const VectorXd& z = claim.z[k];
      sums.force -= cones[k].lines.transpose() * z;
      sums.terms += cones[k].lines.cwiseAbs().transpose() * z.cwiseAbs();
      sums.limits += cones[k].offset.dot(z);
      sums.limit_terms += cones[k].offset.cwiseAbs().dot(z.cwiseAbs());
      sums.has_right_signs &= room_in_cone(z) >= -share * z[0];
    }
    return sums;
  }

  [[nodiscard]] std::string flaw_of_optimum(const Claim& claim, double share) const {
    const DualSums sums = add_up(claim, share);
    if (!sums.has_right_signs) return "a multiplier is outside its set";
    const VectorXd& x = claim.x;
    const VectorXd terms = sums.terms + gradient.cwiseAbs() + hessian.cwiseAbs() * x.cwiseAbs();
    if ((hessian * x + gradient + sums.force).cwiseAbs().maxCoeff() > share * (1 + terms.sum()))
      return "the gradients do not cancel";
    const VectorXd penalties = (weights.array() < none).select(weights, 0);
    const double allowed =
        share * (1 + (terms + lines.cwiseAbs().transpose() * penalties).dot(x.cwiseAbs()) +
                 sums.limit_terms);
    if (std::abs(objective(x) + x.dot(hessian * x) / 2 + sums.limits) > allowed)
      return "the gap is open";
    return std::abs(objective(x) - claim.objective) > allowed ? "the objective is not x's" : "";
  }

  [[nodiscard]] std::string flaw_of_conflict(const Claim& claim, double share) const {
    const DualSums sums = add_up(claim, share);
    if (!sums.has_right_signs) return "a multiplier is outside its set";
    if ((sums.force.array().abs() > share * sums.terms.array()).any()) return "the proof leaks";
    return sums.limits < share * sums.limit_terms && sums.limit_terms > 0 ? "" : "no conflict";
  }

  [[nodiscard]] std::string flaw_of_ray(const VectorXd& ray, double share) const {
    if (!is_feasible(ray, 0, share)) return "the ray is blocked";
    if (((hessian * ray).array().abs() > share * (hessian.cwiseAbs() * ray.cwiseAbs()).array())
            .any())
      return "the ray is curved";
    double slope = gradient.dot(ray);
    const VectorXd v = lines * ray;
    for (int i = 0; i < v.size(); ++i) {
      if (weights[i] < none && std::isfinite(v[i] > 0 ? upper[i] : lower[i]))
        slope += weights[i] * std::abs(v[i]);
    }
    return slope < share * gradient.cwiseAbs().dot(ray.cwiseAbs()) ? "" : "the ray does not fall";
  }
};

}  // namespace pathwise::test::cones
