// The Newton system of the self-dual embedding. The direction for a is the pair (u, v) with
//
//   (M + D) u = a / z + (s - Mz - q),    v = (a - su) / z,    D = s / z.
//
// The bracket, called the drift, is zero but for rounding. The block of w reduces to the LP's
// lines; k and nu follow from a Schur complement of order 2.
#pragma once

#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/lp/embedding/embedding.hpp"
#include "pathwise/detail/lp/embedding/line_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Scalar, int Variables, int Rows>
class EmbeddingNewton {
 public:
  using Problem = Embedding<Scalar, Variables, Rows>;
  using Vector = typename Problem::Vector;
  using Point = interior::PrimalDual<Scalar, Problem::kind>;  // z and s are its x and y.

  void reset(int variables, int rows) {
    lines_.reset(variables, rows);
    set_order(embedding_order(variables, rows));
  }

  void set_order(int order) {
    for (Vector* vector : {&exact_d_, &d_, &inverse_d_, &drift_, &for_h_, &for_r_, &right_side_,
                           &residual_, &refined_}) {
      vector->reset(order);
    }
  }

  [[nodiscard]] auto& memory() noexcept { return lines_.memory(); }

  void measure_drift(Problem& problem, const Point& point) noexcept {
    problem.multiply(drift_, point.x);
    dense::transform(
        drift_, [](Packet s, Packet product) { return s - product; }, point.y, drift_);
    drift_[problem.layout.nu()] -= Scalar(problem.layout.order());
  }

  [[nodiscard]] bool factorize(Problem& problem, const Point& point) noexcept {
    const EmbeddingLayout& at = problem.layout;
    dense::transform(exact_d_, interior::quotient<Packet>, point.y, point.x);
    needs_refinement_ = point.mean_product() < ill_conditioned_mu<Scalar>;
    dense::copy(d_, exact_d_);
    for (int c = 0; c < at.copies; ++c) {
      if (problem.matrix.is_long(problem.copies[c].line)) d_[c] += regularization<Scalar>;
    }
    dense::transform(
        inverse_d_, [](Packet d) { return interior::quotient(Packet{} + 1, d); }, d_);

    auto& weights = lines_.weights();
    weights.set_zero();
    for (int c = 0; c < at.copies; ++c) {
      weights[problem.copies[c].line] +=
          c < at.bounded ? 1 / (d_[c] + inverse_d_[at.bound_of(c)]) : inverse_d_[c];
    }
    if (!lines_.factorize(problem.matrix)) return false;

    solve_for_w(problem, problem.h, for_h_);
    solve_for_w(problem, problem.r, for_r_);
    schur_[0][0] = d_[at.k()] + dense::dot(problem.h, for_h_);
    schur_[0][1] = dense::dot(problem.h, for_r_) + problem.r_k;
    schur_[1][0] = dense::dot(problem.r, for_h_) - problem.r_k;
    schur_[1][1] = d_[at.nu()] + dense::dot(problem.r, for_r_);
    return true;
  }

  // `share` is the part of the drift that a whole step removes.
  void find_direction(Problem& problem, const Point& point, const Vector& a, Scalar share,
                      Point& direction) noexcept {
    auto& [u, v, unused] = direction;
    dense::transform(v, interior::quotient<Packet>, a, point.x);
    dense::copy(right_side_, v);
    dense::add_scaled(right_side_, share, drift_);
    solve(problem, right_side_, u);
    if (needs_refinement_) refine(problem, u);
    dense::transform(
        v, [](Packet first, Packet d, Packet du) { return first - d * du; }, v, exact_d_, u);
  }

 private:
  using Packet = dense::PacketIn<Vector>;

  static constexpr int most_refinements = 2;

  // w = (S + D)^-1 f, with zeros at k and nu. `f` must not be `w`.
  void solve_for_w(Problem& problem, const Vector& f, Vector& w) noexcept {
    const EmbeddingLayout& at = problem.layout;
    const auto& copies = problem.copies;
    auto& sums = problem.sums;
    sums.set_zero();
    for (int c = 0; c < at.bounded; ++c) {
      const int bound = at.bound_of(c);
      const int line = copies[c].line;
      sums[line] = copies[c].sign * (f[c] - f[bound] * inverse_d_[bound]) * lines_.weights()[line];
    }
    for (int c = at.bounded; c < at.copies; ++c)
      sums[copies[c].line] += copies[c].sign * f[c] * inverse_d_[c];

    lines_.solve(problem.matrix, sums);

    for (int c = 0; c < at.singles; ++c) w[c] = copies[c].sign * sums[copies[c].line];
    // This form never divides by one tiny D alone.
    for (int c = at.singles; c < at.copies; c += 2) {
      const Scalar difference = sums[copies[c].line];
      const Scalar inverse = 1 / (d_[c] + d_[c + 1]);
      w[c] = (f[c] + f[c + 1] + d_[c + 1] * difference) * inverse;
      w[c + 1] = (f[c] + f[c + 1] - d_[c] * difference) * inverse;
    }
    for (int c = 0; c < at.bounded; ++c) {
      const int bound = at.bound_of(c);
      w[bound] = (f[bound] + w[c]) * inverse_d_[bound];
    }
    w[at.k()] = w[at.nu()] = 0;
  }

  // u = (M + D)^-1 f
  void solve(Problem& problem, const Vector& f, Vector& u) noexcept {
    const EmbeddingLayout& at = problem.layout;
    solve_for_w(problem, f, u);
    const Scalar for_k = f[at.k()] + dense::dot(problem.h, u);
    const Scalar for_nu = f[at.nu()] + dense::dot(problem.r, u);
    const Scalar ratio = schur_[0][1] / schur_[1][1];
    const Scalar k = (for_k - ratio * for_nu) / (schur_[0][0] - ratio * schur_[1][0]);
    const Scalar nu = (for_nu - schur_[1][0] * k) / schur_[1][1];
    const auto combine = [k, nu](Packet w, Packet h, Packet r) { return w - k * h - nu * r; };
    dense::transform(u, combine, u, for_h_, for_r_);
    u[at.k()] = k;
    u[at.nu()] = nu;
  }

  // Keeps a pass only if it lowers the residual.
  void refine(Problem& problem, Vector& u) noexcept {
    const Scalar enough = refined_enough<Scalar> * squared_norm(right_side_);
    Scalar error = find_residual(problem, u);
    for (int pass = 0; pass < most_refinements && error > enough; ++pass) {
      solve(problem, residual_, refined_);
      dense::add_scaled(refined_, Scalar(1), u);
      const Scalar refined_error = find_residual(problem, refined_);
      if (!(refined_error < error)) return;
      dense::copy(u, refined_);
      error = refined_error;
    }
  }

  Scalar find_residual(Problem& problem, const Vector& u) noexcept {
    problem.multiply(residual_, u);
    const auto remainder = [](Packet f, Packet m, Packet d, Packet du) { return f - m - d * du; };
    dense::transform(residual_, remainder, right_side_, residual_, exact_d_, u);
    return squared_norm(residual_);
  }

  // Weighted by 1 / D, which measures each entry against what it does to its product.
  [[nodiscard]] Scalar squared_norm(const Vector& f) const noexcept {
    return dense::sum_of([](Packet value, Packet w) { return value * w * value; }, f, inverse_d_);
  }

  LineSystem<Scalar, Variables, Rows> lines_;
  Vector exact_d_, d_, inverse_d_, drift_;
  Vector for_h_, for_r_;  // The solutions for the columns of k and nu.
  Vector right_side_, residual_, refined_;
  Scalar schur_[2][2] = {};
  bool needs_refinement_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
