// Zhou and Lange's constraint for semidefinite programs, as a function for convex.hpp:
// h(x) = -(the least eigenvalue of X), which is at most 0 where X is positive semidefinite.
//
// It is smooth only where that eigenvalue is simple, and at the solution of most programs it is
// not. So it serves to trace the paper's path, and sdp.hpp serves to solve.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/convex.hpp"
#include "pathwise/detail/dense/symmetric_eigen.hpp"

namespace pathwise::PATHWISE_TARGET::convex {

// x lists the lower triangle of X by columns, with each entry off the diagonal times sqrt(2), so
// that |x| is the Frobenius norm. The object holds working memory: give each solver its own.
template <typename Scalar, int Order>
class MinusLeastEigenvalue {
 public:
  explicit MinusLeastEigenvalue(int order = detail::Extent<Order>{}) {
    eigen_.reset(detail::Extent<Order>::holds(order) ? order : 0);
  }

  [[nodiscard]] int variables() const noexcept { return order() * (order() + 1) / 2; }

  // NaN for an x of another size.
  Scalar value(const Point<Scalar>& x, Gradient<Scalar> gradient) const noexcept {
    if (!decompose(x)) return std::numeric_limits<Scalar>::quiet_NaN();
    for_each_entry([&](int a, int i, int j) { gradient[a] = -coupling(0, i, j); });
    return -eigen_.values()[0];
  }

  // With eigenpairs (v_k, u_k) and E_a = dX/dx_a, entry (a, b) is the sum over k > 0 of
  // 2 (u_k'E_a u_0)(u_k'E_b u_0) / (v_k - v_0). As in the paper, a term with no gap is left out.
  void hessian(const Point<Scalar>& x, Hessian<Scalar> hessian) const noexcept {
    if (!decompose(x)) return;
    const auto& values = eigen_.values();
    for (int k = 1; k < order(); ++k) {
      const Scalar gap = values[k] - values[0];
      if (gap <= detail::epsilon<Scalar> * detail::dense::max_abs(values)) continue;
      for_each_entry([&](int a, int i, int j) {
        const Scalar factor = 2 * coupling(k, i, j) / gap;
        for_each_entry([&](int b, int p, int q) { hessian(b, a) += factor * coupling(k, p, q); });
      });
    }
  }

 private:
  static constexpr Scalar root_half = Scalar(0.70710678118654752440);

  [[nodiscard]] int order() const noexcept { return eigen_.values().size(); }

  // Calls visit(index in x, row, column).
  template <typename Visit>
  void for_each_entry(Visit visit) const noexcept {
    for (int a = 0, j = 0; j < order(); ++j) {
      for (int i = j; i < order(); ++i) visit(a++, i, j);
    }
  }

  [[nodiscard]] bool decompose(const Point<Scalar>& x) const noexcept {
    if (x.size() != variables()) return false;
    for_each_entry(
        [&](int a, int i, int j) { eigen_.matrix()(i, j) = i == j ? x[a] : root_half * x[a]; });
    return eigen_.decompose();
  }

  // u_k'E u_0, for the variable in row i and column j.
  [[nodiscard]] Scalar coupling(int k, int i, int j) const noexcept {
    const auto& u = eigen_.vectors();
    return i == j ? u(i, k) * u(i, 0) : root_half * (u(i, k) * u(j, 0) + u(j, k) * u(i, 0));
  }

  mutable detail::dense::SymmetricEigen<Scalar, Order> eigen_;
};

}  // namespace pathwise::PATHWISE_TARGET::convex

#include "pathwise/detail/restore_macros.hpp"
