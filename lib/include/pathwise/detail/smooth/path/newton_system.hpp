// Solves  H dx + A' dy = -r,  A dx = -c,  where A holds the gradients of the active constraints.
//
// With H = L L' and L^-1 A' = Q R, let w = -L^-1 r and s = -R'^-1 c. Then
//   dy = R^-1 (Q'w - s),   L' dx = (w - Q Q'w) + Q s.
// Where H is definite only on the null space of A, H + A' G A takes its place, for a positive
// diagonal G. That leaves dx as it is, and adds G c to dy.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/dense/triangle.hpp"
#include "pathwise/detail/smooth/path/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar, int Variables>
struct Direction {
  dense::Vector<Scalar, Variables> x;
  dense::Vector<Scalar, Variables> y;         // By place in the working set.
  dense::Vector<Scalar, Variables> whitened;  // L' dx, whose length no change of units alters.

  void reset(int variables) {
    for (auto* vector : {&x, &y, &whitened}) vector->reset(variables);
  }
};

template <typename Data>
class NewtonSystem {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;
  static constexpr int variables = Data::variable_kind;

 public:
  void reset(int n) {
    ldlt_.reset(n);
    q_.reset(n, n);
    r_.reset(n, n);
    for (Vector* vector : {&roots_, &lengths_, &augmentation_}) vector->reset(n);
  }

  // For H = the model's Hessian + epsilon * diag(stiffness). Fails if a pivot is not above
  // `margin` times its diagonal entry.
  [[nodiscard]] bool factorize(Model<Data>& model, Scalar epsilon, const Vector& stiffness,
                               const int* active, int count, Scalar margin) noexcept {
    auto& matrix = ldlt_.matrix();
    for (int j = 0; j < matrix.cols(); ++j) {
      dense::copy(matrix.col(j), model.hessian().col(j));
      matrix(j, j) += epsilon * stiffness[j];
    }
    dense::set_zero(augmentation_);
    if (epsilon > 0) augment(model, model.stiffest() + epsilon, active, count);
    count_ = 0;
    if (!factorize_with_margin(margin)) return false;
    for (int j = 0; j < matrix.cols(); ++j) roots_[j] = 1 / std::sqrt(ldlt_.pivots()[j]);
    return true;
  }

  // Gives A its next row, unless that depends on the others.
  template <typename Normal>
  [[nodiscard]] bool append(const Normal& normal) noexcept {
    if (count_ == q_.cols()) return false;
    const auto column = q_.col(count_);
    whiten(column, 1, normal);
    lengths_[count_] = dense::length(column);
    project(column, &r_(0, count_));
    const Scalar rest = dense::length(column);
    if (!(rest > negligible<Scalar> * lengths_[count_])) return false;
    const Scalar inverse = r_(count_, count_) = 1 / rest;
    dense::transform(
        column, [inverse](auto a) { return a * inverse; }, column);
    ++count_;
    return true;
  }

  // Parts of the answer that are only rounding noise come out as 0.
  void solve(const Vector& r, const Vector& c, Direction<Scalar, variables>& out) const noexcept {
    Vector& s = out.x;
    whiten(out.whitened, -1, r);
    const Scalar force = dense::length(out.whitened);
    project(out.whitened, out.y.data());
    if (count_ == q_.cols() || dense::length(out.whitened) <= negligible<Scalar> * force) {
      dense::set_zero(out.whitened);
    }
    for (int k = 0; k < count_; ++k) {
      Scalar sum = -c[k];
      for (int i = 0; i < k; ++i) sum -= r_(i, k) * s[i];
      s[k] = sum * r_(k, k);
      out.y[k] -= s[k];
      if (s[k] != 0) dense::add_scaled(out.whitened, s[k], q_.col(k));
    }
    Scalar largest = force;
    for (int k = count_ - 1; k >= 0; --k) {
      const Scalar dy = out.y[k] * r_(k, k);
      for (int i = 0; i < k; ++i) out.y[i] -= r_(i, k) * dy;
      out.y[k] = dy - augmentation_[k] * c[k];
      largest = std::max(largest, std::abs(dy) * lengths_[k]);
    }
    for (int k = 0; k < count_; ++k) {
      if (std::abs(out.y[k]) * lengths_[k] <= evaluation_error<Scalar> * largest) out.y[k] = 0;
    }
    dense::transform(out.x, times, out.whitened, roots_);
    ldlt_.solve_upper(out.x);
  }

  // The length of L^-1 a, for row k of A.
  [[nodiscard]] Scalar length(int k) const noexcept { return lengths_[k]; }

  // The same for any other gradient.
  template <typename Normal>
  [[nodiscard]] Scalar length_of(const Normal& normal, Vector& scratch) const noexcept {
    whiten(scratch, 1, normal);
    return dense::length(scratch);
  }

  // Whether the Hessian is definite once each diagonal entry is raised by a small fraction of
  // itself, and by `floor` in like units. It spoils the factorization.
  [[nodiscard]] bool is_semidefinite(const Model<Data>& model, Scalar floor) noexcept {
    const auto& hessian = model.hessian();
    auto& matrix = ldlt_.matrix();
    for (int j = 0; j < matrix.cols(); ++j) {
      dense::copy(matrix.col(j), hessian.col(j));
      matrix(j, j) +=
          least_curvature<Scalar> * matrix(j, j) + floor * model.scales()[j] * model.scales()[j];
      // An entry that has underflowed has no digits, and one that overflows shows nothing.
      if (floor > 0) matrix(j, j) += std::numeric_limits<Scalar>::min();
      if (!std::isfinite(matrix(j, j))) return true;
      if (matrix(j, j) == 0 && dense::max_abs(hessian.col(j)) == 0) matrix(j, j) = 1;
    }
    return factorize_with_margin(0);
  }

 private:
  static constexpr auto times = [](auto a, auto b) { return a * b; };

  // G makes each active gradient as stiff as the stiffest variable.
  void augment(Model<Data>& model, Scalar stiffest, const int* active, int count) noexcept {
    auto& matrix = ldlt_.matrix();
    for (int k = 0; k < count; ++k) {
      const auto normal = model.normal(active[k]);
      const Scalar steepness = model.steepness(normal);
      augmentation_[k] = stiffest / steepness / steepness;
      for (int j = 0; j < matrix.cols(); ++j) {
        if (normal[j] != 0) dense::add_scaled(matrix.col(j), augmentation_[k] * normal[j], normal);
      }
    }
  }

  [[nodiscard]] bool factorize_with_margin(Scalar margin) noexcept {
    Vector& least = roots_;
    for (int j = 0; j < least.size(); ++j) least[j] = margin * std::abs(ldlt_.matrix()(j, j));
    return ldlt_.factorize(
        [&](int j, Scalar pivot) { return pivot > least[j] ? pivot : Scalar(0); });
  }

  // out = sign * L^-1 in
  template <typename Out, typename In>
  void whiten(Out&& out, Scalar sign, const In& in) const noexcept {
    const typename Model<Data>::Column column(out.data(), out.size());
    dense::transform(
        column, [sign](auto a) { return sign * a; }, in);
    ldlt_.solve_lower(column);
    dense::transform(column, times, column, roots_);
  }

  // Modified Gram-Schmidt: takes the columns of Q out of v, and lists how much of each it held.
  template <typename V>
  void project(V&& v, Scalar* parts) const noexcept {
    for (int k = 0; k < count_; ++k) {
      parts[k] = dense::dot(q_.col(k), v);
      dense::add_scaled(v, -parts[k], q_.col(k));
    }
  }

  dense::Ldlt<Scalar, variables> ldlt_;
  Vector roots_;  // 1 / sqrt of each pivot.
  dense::Matrix<Scalar, variables, variables> q_;
  dense::Matrix<Scalar, variables, variables> r_;  // With its diagonal inverted.
  Vector lengths_;
  Vector augmentation_;
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
