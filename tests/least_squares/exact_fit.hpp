// Holds a fit's claim against its exact answer, in quadruple precision. Shares no code with the
// solvers.
#pragma once

#include "support/exact_qp.hpp"

namespace pathwise::test {

// |Ax - b|^2 / 2 + rho |Dx|_1 as a solver stores it, or, if one-sided, with rho times the negative
// parts of Dx.
class ExactFit {
 public:
  template <typename Scalar>
  static const ExactFit& stored(const Eigen::MatrixXd& a, const Eigen::VectorXd& b,
                                const Eigen::MatrixXd& d, double rho, bool is_one_sided) {
    const auto round = [](double value) {
      const volatile auto kept = static_cast<Scalar>(value);
      return static_cast<Quad>(kept);
    };
    ExactFit fit{a.unaryExpr(round), b.unaryExpr(round), d.unaryExpr(round),
                 round(rho),         is_one_sided,       Promise::of<Scalar>()};
    // A warm tick and its cold twin share the exact answer, which is nearly all of their cost.
    static thread_local std::optional<ExactFit> last;
    if (!last || !last->has_data_of(fit)) {
      if (a.rows() >= a.cols()) fit.factorize();
      last = std::move(fit);
    }
    return *last;
  }

  // The least singular value of A with unit columns.
  [[nodiscard]] double curvature() const { return curvature_; }
  [[nodiscard]] const Promise& promise() const { return promise_; }

  [[nodiscard]] Verdict judge(const Claim& claim) const {
    const QuadVector x = claim.x.cast<Quad>();
    Verdict verdict =
        curvature_ >= promise_.flat ? judge_curved(x, claim.x_error) : judge_flat(claim);
    const auto objective = static_cast<double>(objective_at(x));
    if (verdict.flaw.empty() && claim.objective &&
        !(std::abs(*claim.objective - objective) <=
          promise_.accuracy * objective + least_objective()))
      verdict.flaw = "the objective is not that of x";
    return verdict;
  }

 private:
  ExactFit(QuadMatrix a, QuadVector b, QuadMatrix d, Quad rho, bool is_one_sided,
           const Promise& promise)
      : a_(std::move(a)),
        d_(std::move(d)),
        b_(std::move(b)),
        rho_(rho),
        is_one_sided_(is_one_sided),
        promise_(promise) {}

  [[nodiscard]] bool has_data_of(const ExactFit& other) const {
    const auto same = [](const auto& x, const auto& y) {
      return x.rows() == y.rows() && x.cols() == y.cols() && x == y;
    };
    return same(a_, other.a_) && same(b_, other.b_) && same(d_, other.d_) && rho_ == other.rho_ &&
           is_one_sided_ == other.is_one_sided_;
  }

  static Quad length(const QuadVector& v) {
    const Quad square = v.cwiseProduct(v).sum();
    const auto root = static_cast<Quad>(std::sqrt(static_cast<long double>(square)));
    return root > 0 ? (root + square / root) / 2 : 0;
  }

  // By Gram and Schmidt, twice over. A times `inverse_` has orthonormal columns.
  void factorize() {
    const Eigen::Index n = a_.cols();
    QuadMatrix q = a_;
    QuadVector lengths(n);
    inverse_ = QuadMatrix::Identity(n, n);
    for (int j = 0; j < n; ++j) {
      lengths[j] = length(q.col(j));
      for (int k = 0; k < 2 * j; ++k) {
        const Quad share = q.col(j).cwiseProduct(q.col(k % j)).sum();
        q.col(j) -= share * q.col(k % j);
        inverse_.col(j) -= share * inverse_.col(k % j);
      }
      const Quad rest = length(q.col(j));
      if (!(rest > lengths[j] * static_cast<Quad>(promise_.flat / 2))) return;
      q.col(j) /= rest;
      inverse_.col(j) /= rest;
    }
    projected_ = q.transpose().lazyProduct(b_);
    Eigen::MatrixXd for_unit_columns(n, n);
    for (int j = 0; j < n; ++j)
      for_unit_columns.row(j) = (lengths[j] * inverse_.row(j)).cast<double>();
    Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(n, 1, 2).cwiseSqrt();
    for (int round = 0; round < 30; ++round) {
      const Eigen::VectorXd image = for_unit_columns.lazyProduct(v.normalized().eval());
      curvature_ = 1 / image.norm();
      v = for_unit_columns.transpose().lazyProduct(image);
    }
  }

  [[nodiscard]] QuadQp with_rows(const QuadMatrix& rows) const {
    QuadQp p(static_cast<int>(rows.cols()), static_cast<int>(rows.rows()));
    p.a = rows;
    p.row_lower.setZero();
    p.row_upper.setZero();
    if (is_one_sided_) p.row_upper.setConstant(static_cast<Quad>(endless));
    p.weights.setConstant(rho_);
    return p;
  }

  // In the variables in which the loss is round, since A'A would use up even these digits.
  [[nodiscard]] Verdict judge_curved(const QuadVector& x, double x_error) const {
    QuadQp round = with_rows(d_.lazyProduct(inverse_));
    round.h.setIdentity();
    round.g = -projected_;
    if (!exact_) exact_ = solve_exactly(round);
    const ExactSolution& exact = *exact_;
    Verdict verdict;
    verdict.is_judged = exact.status == Status::optimal;
    if (!verdict.is_judged) return verdict;
    QuadVector best = inverse_.lazyProduct(exact.x);
    // An entry that is only the rounding of its terms could have a huge unit.
    for (int j = 0; j < best.size(); ++j) {
      const Quad terms = length(inverse_.row(j).transpose()) * length(b_);
      if (magnitude(best[j]) < static_cast<Quad>(64 * quad_epsilon) * terms) best[j] = 0;
    }
    for (int i = 0; i < d_.rows(); ++i) {
      const Side side = exact.sides[best.size() + i];
      const bool is_zero = side == Side::at_lower || side == Side::at_upper;
      if (!is_zero || (d_.row(i).array() != Quad{0}).count() != 1) continue;
      for (int j = 0; j < best.size(); ++j) best[j] = d_(i, j) != 0 ? 0 : best[j];
    }
    const double step = largest(inverse_.lazyProduct(projected_).cast<double>());
    const double size =
        std::max({largest(best.cast<double>()), promise_.epsilon * step, promise_.least_size()});
    verdict.error = largest((x - best).cast<double>()) / size;
    if (!(verdict.error <= promise_.accuracy)) {
      verdict.flaw = "x is off by " + std::to_string(verdict.error);
    } else if (!(verdict.error <= 10 * x_error && x_error <= promise_.accuracy)) {
      verdict.flaw = "x_error is no estimate of the error";
    }
    return verdict;
  }

  // A'A tells the objective well enough, and x where the rows pin it down firmly.
  [[nodiscard]] Verdict judge_flat(Claim claim) const {
    QuadQp p = with_rows(d_);
    p.h = a_.transpose().lazyProduct(a_);
    p.g = -a_.transpose().lazyProduct(b_);
    p.constant = b_.cwiseProduct(b_).sum() / 2;
    if (!exact_) exact_ = solve_exactly(p, promise_.rounding);
    const ExactSolution& exact = *exact_;
    if (exact.curvature < promise_.flat) claim.x_error = endless;
    claim.objective.reset();
    // A fit's curvature is that of all of A, whichever rows hold.
    Promise promise = promise_;
    promise.is_all_flat = true;
    return judge_optimal(p, exact, claim, promise);
  }

  [[nodiscard]] Quad objective_at(const QuadVector& x) const {
    const QuadVector misfit = a_.lazyProduct(x) - b_;
    Quad sum = misfit.cwiseProduct(misfit).sum() / 2;
    if (is_one_sided_ || rho_ == static_cast<Quad>(endless)) return sum;
    const QuadVector values = d_.lazyProduct(x);
    for (const Quad value : values) sum += rho_ * magnitude(value);
    return sum;
  }

  // Twice the digits of b's square, or an underflow.
  [[nodiscard]] double least_objective() const {
    const auto square = static_cast<double>(b_.cwiseProduct(b_).sum());
    return std::pow(promise_.epsilon, 2) * square * promise_.accuracy + promise_.least_size();
  }

  QuadMatrix a_, d_, inverse_;
  QuadVector b_, projected_;
  Quad rho_;
  bool is_one_sided_;
  Promise promise_;
  double curvature_ = 0;
  mutable std::optional<ExactSolution> exact_;
};

}  // namespace pathwise::test
