// The cone of semidefinite block-diagonal matrices, with a last block of order 1 for the
// embedding's tau and kappa. It has those members of interior/cone.hpp that the predictor and
// corrector use.
//
// The pair and its directions stay in scaled coordinates. After `scale` both of the pair are the
// diagonal Lambda, so W is the identity, and the Jordan product is A o B = (AB + BA) / 2.
#pragma once

#include "pathwise/detail/interior/cone.hpp"
#include "pathwise/detail/sdp/nt_scaling.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class SemidefiniteCone {
 public:
  using Scalar = typename Shape::Scalar;
  using Vector = typename Shape::InCone;

  SemidefiniteCone(const BlockLayout<Shape>& layout, Vector& x, Vector& y,
                   NtScaling<Shape>& scaling) noexcept
      : layout_(layout), x_(x), y_(y), scaling_(scaling) {}

  [[nodiscard]] int degree() const noexcept { return layout_.order() + 1; }

  // A pair that is equal has been scaled already.
  [[nodiscard]] bool scale() noexcept {
    bool is_inside = true;
    if (dense::all_of([](auto x, auto y) { return x == y; }, x_, y_)) return true;
    layout_.for_each_block_and_last([&](const Block& block) {
      is_inside = is_inside && scaling_.rescale(block, x_.data(), y_.data());
    });
    return is_inside;
  }

  void aim(Vector& a, Scalar target) const noexcept {
    dense::transform(
        a, [target](auto x) { return x > 0 ? target - x * x : x; }, x_);
  }

  void subtract_product(Vector& a, const Vector& u, const Vector& v) noexcept {
    layout_.for_each_block_and_last([&](const Block& block) {
      if (const int at = block.first_packed; block.order == 1) {
        a[at] -= u[at] * v[at];
        return;
      }
      auto& work = scaling_.workspace(block);
      unpack(
          work.outer, block, [&](int at) { return u[at]; }, 1 / root_two<Scalar>);
      unpack(
          work.middle, block, [&](int at) { return v[at]; }, 1 / root_two<Scalar>);
      work.multiply(work.half, work.outer, work.middle);
      block.for_each_entry([&](int i, int j, int at) {
        a[at] -=
            i == j ? work.half(i, i) : (work.half(i, j) + work.half(j, i)) * (1 / root_two<Scalar>);
      });
    });
  }

  void offset(Vector& out, const Vector& a) noexcept {
    layout_.for_each_block_and_last([&](const Block& block) {
      if (const int at = block.first_packed; block.order == 1) {
        out[at] = a[at] / x_[at];
        return;
      }
      Scalar* const lambda = scaling_.workspace(block).half.data();
      for (int j = 0; j < block.order; ++j) lambda[j] = x_[block.packed(j, j)] / 2;
      block.for_each_entry(
          [&](int i, int j, int at) { out[at] = a[at] / (lambda[i] + lambda[j]); });
    });
  }

  // It may be a little too long, which `products_after` then shows.
  [[nodiscard]] Scalar step_to_boundary(const Vector& u, const Vector& v) noexcept {
    Scalar least = 0;
    layout_.for_each_block_and_last(
        [&](const Block& block) { least = least_rate(block, v, least_rate(block, u, least)); });
    return least < 0 ? -1 / least : infinity<Scalar>;
  }

  // The least product is only infinite, either way: the step's share keeps the pair central enough.
  [[nodiscard]] interior::Products<Scalar> products_after(Scalar length, const Vector& u,
                                                          const Vector& v) noexcept {
    interior::Products<Scalar> products;
    products.sum = dense::sum_of(
        [length](auto x, auto dx, auto dy) { return (x + length * dx) * (x + length * dy); }, x_, u,
        v);
    const auto s = [&](int at) { return x_[at] + length * u[at]; };
    const auto y = [&](int at) { return y_[at] + length * v[at]; };
    layout_.for_each_block_and_last([&](const Block& block) {
      const int at = block.first_packed;
      const auto is_definite = [&](auto entry) {
        return block.order == 1 ? entry(at) > 0 : scaling_.is_definite(block, entry);
      };
      if (!(products.least > 0 && is_definite(s) && is_definite(y)))
        products.least = -infinity<Scalar>;
    });
    return products;
  }

 private:
  // The least eigenvalue of Lambda^-1/2 U Lambda^-1/2, or `ceiling` if that is less.
  Scalar least_rate(const Block& block, const Vector& u, Scalar ceiling) noexcept {
    if (const int at = block.first_packed; block.order == 1)
      return std::min(ceiling, u[at] / x_[at]);
    auto& square = scaling_.workspace(block).middle;
    unpack(
        square, block, [&](int at) { return u[at]; }, 1 / root_two<Scalar>);
    auto& roots = scaling_.workspace(block).half;
    for (int j = 0; j < block.order; ++j) roots(j, 0) = 1 / std::sqrt(x_[block.packed(j, j)]);
    for (int j = 0; j < block.order; ++j) {
      const auto divided = [factor = roots(j, 0)](auto a, auto root) { return a * root * factor; };
      dense::transform(square.col(j), divided, square.col(j), roots.col(0));
    }
    return scaling_.least_eigenvalue(ceiling);
  }

  const BlockLayout<Shape>& layout_;
  Vector& x_;
  Vector& y_;
  NtScaling<Shape>& scaling_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
