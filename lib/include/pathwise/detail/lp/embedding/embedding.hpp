// The self-dual embedding of  min c'x, Gx >= b, x >= 0:  find z >= 0 with s = Mz + q >= 0, zs = 0.
// Y. Ye, M. J. Todd and S. Mizuno, Mathematics of Operations Research 19, 1994.
//
//   z = (w, k, nu)     M = [  S    h    r  ]     w = (y, x)     S = [0 G; -G' 0]     h = (-b, c)
//                          [ -h'   0   r_k ]
//                          [ -r' -r_k   0  ]     q = (0, ..., 0, N)
//
// r and r_k put z = s = e on the central path. M is skew, so z's = N nu. At the end w / k solves
// the LP, or else k = 0 and w is a certificate.
//
// G is never formed. Each entry of w is a signed copy of one of A's lines, or the multiplier of an
// upper bound. A row has a copy for each limit, and a column has two if it is free.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/lp/lines.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

// N, the order of M, is at most this.
constexpr int embedding_order(int variables, int rows) noexcept {
  return 2 * (variables + rows) + 2;
}

// Where each kind of entry lies in z.
struct EmbeddingLayout {
  int bounded = 0;  // [0, bounded): columns with an upper bound as well.
  int singles = 0;  // [bounded, singles): the other lines with one copy.
  int copies = 0;   // [singles, copies): lines with two copies, + then -.
                    // [copies, k): the multipliers of the upper bounds.

  [[nodiscard]] constexpr int bound_of(int column_copy) const noexcept {
    return copies + column_copy;
  }
  [[nodiscard]] constexpr int k() const noexcept { return copies + bounded; }
  [[nodiscard]] constexpr int nu() const noexcept { return k() + 1; }
  [[nodiscard]] constexpr int order() const noexcept { return k() + 2; }
};

template <typename ScalarType, int Variables, int Rows>
struct Embedding {
  using Scalar = ScalarType;
  static constexpr int kind = at_most(combined_kind(Variables, Rows, embedding_order));
  using Vector = dense::Vector<Scalar, kind>;
  using Values = LineValues<Scalar, Variables, Rows>;

  struct Copy {
    int line;
    Scalar sign;
  };

  LineMatrix<Scalar, Variables, Rows> matrix;
  EmbeddingLayout layout;
  dense::Array<Copy, kind> copies;
  Vector h;  // h and r are 0 at k and nu.
  Vector r;
  Scalar r_k = 0;
  Values sums;  // Scratch for `multiply`.
  Values products;

  void reset(int variables, int rows) {
    const int order = embedding_order(variables, rows);
    matrix.reset(variables, rows);
    layout = {};
    copies.reset(static_cast<std::size_t>(order));
    h.reset(order);
    r.reset(order);
    sums.reset(variables, rows);
    products.reset(variables, rows);
  }

  // The signed sum of each line's copies.
  void sum_copies(Values& out, const Vector& z) const noexcept {
    out.set_zero();
    for (int c = 0; c < layout.copies; ++c) out[copies[c].line] += copies[c].sign * z[c];
  }

  // out = M z
  void multiply(Vector& out, const Vector& z) noexcept {
    sum_copies(sums, z);
    matrix.multiply(products, sums);
    const Scalar k = z[layout.k()];
    const Scalar nu = z[layout.nu()];
    dense::transform(
        out, [k, nu](auto by_k, auto by_nu) { return by_k * k + by_nu * nu; }, h, r);
    for (int c = 0; c < layout.copies; ++c) out[c] += copies[c].sign * products[copies[c].line];
    for (int c = 0; c < layout.bounded; ++c) {
      out[c] += z[layout.bound_of(c)];
      out[layout.bound_of(c)] -= z[c];
    }
    out[layout.k()] = r_k * nu - dense::dot(h, z);
    out[layout.nu()] = -r_k * k - dense::dot(r, z);
  }

  // Sets z = s = e, and chooses r and r_k so that this point is feasible.
  void start(Vector& z, Vector& s) noexcept {
    dense::fill(z, Scalar(1));
    dense::fill(s, Scalar(1));
    r.reset(layout.order());
    r_k = 0;
    multiply(r, z);
    dense::transform(
        r, [](auto one, auto product) { return one - product; }, s, r);
    r_k = r[layout.k()];
    r[layout.k()] = r[layout.nu()] = 0;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
