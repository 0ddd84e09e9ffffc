// What the central-path methods know of a cone. A cone is a light view of a pair x, y inside it,
// and of the memory for their Nesterov-Todd scaling: the W with W^-T x = W y = lambda. With o for
// its Jordan product and e for that product's identity, the path is lambda o lambda = mu e, and a
// direction (u, v) that changes lambda o lambda by a has
//
//   lambda o (W^-T u + W v) = a,   that is   v = offset(a) - weigh(u).
//
// L. Vandenberghe, "The CVXOPT linear and quadratic cone program solvers", 2010, has the algebra.
// Every cone has these members, whose vectors are `dense` vectors or spans of its size:
//
//   int degree();                     e'e, so that mu is x'y / degree.
//   bool scale();                     Finds W. False if x or y is not strictly inside.
//   void aim(a, target);              a = target e - lambda o lambda
//   void subtract_product(a, u, v);   a -= (W^-T u) o (W v)
//   void offset(out, a);              out = W^-1 (lambda \ a), where \ undoes o. `out` may be a.
//   void weigh(out, u);               out = (W'W)^-1 u. `out` may be u.
//   Scalar step_to_boundary(u, v);    The largest t with x + t u and y + t v inside, or infinity.
//   Products<Scalar> products_after(t, u, v);
//
// and these static ones, which need no pair:
//
//   Scalar least_eigenvalue(a);       Not negative exactly where a is in the cone.
//   void add_identity(a, t);          a += t e
//   void project(a);                  To the nearest point of the cone.
#pragma once

#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// Of lambda o lambda at a trial point: its least eigenvalue, and x'y.
template <typename Scalar>
struct Products {
  Scalar least = infinity<Scalar>;
  Scalar sum = 0;

  void add(const Products& other) noexcept {
    least = std::min(least, other.least);
    sum += other.sum;
  }
};

// One cone's entries of a longer vector. They are not padded.
template <int Kind = dynamic, typename Element>
[[nodiscard]] constexpr dense::Span<Element, Kind, 1> piece(Element* first, int size) noexcept {
  return {first, size};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
