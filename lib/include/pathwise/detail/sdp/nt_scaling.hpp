// Nesterov and Todd's scaling of a pair of definite block-diagonal matrices: the R for which
//
//   R'SR = R^-1 Y R^-T = Lambda,   a diagonal matrix.
//
// Near a solution the small eigenvalues of S and Y are below the rounding of their entries. So only
// R and Lambda are kept: a step is taken from Lambda, and R is multiplied by the scaling of the
// pair that it reaches. L. Vandenberghe, "The CVXOPT linear and quadratic cone program solvers",
// 2010.
#pragma once

#include "pathwise/detail/dense/lanczos.hpp"
#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/dense/symmetric_eigen.hpp"
#include "pathwise/detail/sdp/squares.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class NtScaling {
 public:
  using Scalar = typename Shape::Scalar;
  using Layout = BlockLayout<Shape>;

  void reset(const Layout& layout) {
    r_.reset(layout.squares_size() + 1);
    reset_block(layout.largest_order());
  }

  // Sets R to the diagonal matrix with entry(row).
  template <typename Entry>
  void start(const Layout& layout, Entry entry) noexcept {
    dense::set_zero(r_);
    layout.for_each_block_and_last([&](const Block& block) {
      for (int i = 0; i < block.order; ++i) r_[block.square(i, i)] = entry(block.first_row + i);
    });
  }

  // R, for a block of order 1.
  [[nodiscard]] Scalar single(const Block& block) const noexcept { return r_[block.first_square]; }

  // The workspace, with the block of R or of R' as its outer factor.
  Workspace<Shape>& load(const Block& block, bool is_transposed) noexcept {
    fit(block);
    load_columns(is_transposed ? work_.half : work_.outer, block);
    if (is_transposed) dense::copy_transposed(work_.outer, work_.half);
    return work_;
  }

  Workspace<Shape>& workspace(const Block& block) noexcept {
    fit(block);
    return work_;
  }

  // out = R' in R, from a plain packed matrix into the cone.
  void scale_slack(const Layout& layout, Scalar* out, const Scalar* in) noexcept {
    transform(layout, out, in, true, 1, root_two<Scalar>);
  }

  // out = R in R', from the cone to a packed matrix with twice each entry off the diagonal. Its dot
  // product with a plain one is the trace of their product.
  void unscale_multiplier(const Layout& layout, Scalar* out, const Scalar* in) noexcept {
    transform(layout, out, in, false, 1 / root_two<Scalar>, 2);
  }

  // Makes the block of both s and y the new Lambda. Fails unless both are definite.
  [[nodiscard]] bool rescale(const Block& block, Scalar* s, Scalar* y) noexcept {
    if (block.order == 1) {
      const int at = block.first_packed;
      if (!(s[at] > 0 && y[at] > 0)) return false;
      const Scalar lambda = std::sqrt(s[at]) * std::sqrt(y[at]);
      r_[block.first_square] *= std::sqrt(lambda / s[at]);
      s[at] = y[at] = lambda;
      return true;
    }
    // With Y = CC' and C'SC = V Lambda^2 V', the new factor is C V Lambda^-1/2.
    if (!is_definite(block, [y](int at) { return y[at]; })) return false;
    load_cholesky_factor(block);
    unpack(
        work_.middle, block, [s](int at) { return s[at]; }, 1 / root_two<Scalar>);
    work_.apply_outer();
    dense::transform_matrix(
        eigen_.matrix(), [](auto a) { return a; }, work_.middle);
    if (!eigen_.decompose() || !(eigen_.values()[0] > 0)) return false;
    load_columns(work_.middle, block);
    work_.multiply(work_.spare, work_.middle, work_.outer);
    dense::copy_transposed(work_.middle, eigen_.vectors());
    work_.multiply(work_.half, work_.spare, work_.middle);
    block.for_each_entry([&](int /*i*/, int /*j*/, int at) { s[at] = y[at] = 0; });
    for (int j = 0; j < block.order; ++j) {
      const Scalar lambda = std::sqrt(eigen_.values()[j]);
      s[block.packed(j, j)] = y[block.packed(j, j)] = lambda;
      const Scalar factor = 1 / std::sqrt(lambda);
      for (int i = 0; i < block.order; ++i) r_[block.square(i, j)] = factor * work_.half(i, j);
    }
    return true;
  }

  template <typename Entry>
  [[nodiscard]] bool is_definite(const Block& block, Entry entry) noexcept {
    fit(block);
    unpack(cholesky_.matrix(), block, entry, 1 / root_two<Scalar>);
    return cholesky_.factorize();
  }

  // Of the workspace's middle, or `ceiling` if that is less. It may be too high.
  [[nodiscard]] Scalar least_eigenvalue(Scalar ceiling) noexcept {
    return lanczos_.least_eigenvalue(work_.middle, ceiling);
  }

 private:
  void reset_block(int order) {
    work_.reset(order);
    cholesky_.reset(order);
    eigen_.reset(order);
    lanczos_.reset(order);
    roots_.reset(order);
  }

  void fit(const Block& block) noexcept {
    if (roots_.size() != block.order) reset_block(block.order);
  }

  void load_columns(typename Workspace<Shape>::Square& square, const Block& block) const noexcept {
    for (int j = 0; j < block.order; ++j)
      std::copy_n(&r_[block.square(0, j)], block.order, &square(0, j));
  }

  // C', as the workspace's outer factor.
  void load_cholesky_factor(const Block& block) noexcept {
    for (int j = 0; j < block.order; ++j) {
      roots_[j] = std::sqrt(cholesky_.pivots()[j]);
      dense::set_zero(work_.outer.col(j));
      for (int i = 0; i < j; ++i) work_.outer(i, j) = roots_[i] * cholesky_.matrix()(i, j);
      work_.outer(j, j) = roots_[j];
    }
  }

  void transform(const Layout& layout, Scalar* out, const Scalar* in, bool is_transposed,
                 Scalar in_factor, Scalar out_factor) noexcept {
    for (const Block& block : layout) {
      if (block.order == 1) {
        out[block.first_packed] = single(block) * in[block.first_packed] * single(block);
        continue;
      }
      load(block, is_transposed);
      unpack(
          work_.middle, block, [in](int at) { return in[at]; }, in_factor);
      work_.apply_outer();
      pack(out, block, work_.middle, out_factor);
    }
  }

  dense::Vector<Scalar, sum_kind(Shape::squares, 1)> r_;
  Workspace<Shape> work_;
  dense::Ldlt<Scalar, Shape::block> cholesky_;
  dense::SymmetricEigen<Scalar, Shape::block> eigen_;
  dense::Lanczos<Scalar, Shape::block> lanczos_;
  dense::Vector<Scalar, Shape::block> roots_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
