// An orthant followed by the problem's second-order cones, as one cone for the central-path loop.
#pragma once

#include "pathwise/detail/conic/problem.hpp"
#include "pathwise/detail/interior/orthant.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem, typename Point>
class ConeProduct {
 public:
  using Scalar = typename Problem::Scalar;
  using Vector = typename Point::Products;
  using Cone = interior::SecondOrder<Scalar>;

  // The room for the scalings. A cone takes no more than if each of its lines were a cone.
  static constexpr int scaling_kind = product_kind(Problem::cone_line_kind, Cone::scaling_size(1));

  ConeProduct(const Problem& problem, const Point& at, int orthant, Scalar* scalings) noexcept
      : problem_(problem), at_(at), first_{0, orthant}, scalings_(scalings) {}

  // Where cone k is among the pairs.
  [[nodiscard]] Lines pairs(int k) const noexcept {
    const Lines lines = problem_.cone(k);
    return {lines.first - problem_.linear() + first_.size, lines.size};
  }

  [[nodiscard]] Cone cone(int k) const noexcept {
    const auto [first, size] = pairs(k);
    return {at_.x.data() + first, at_.y.data() + first,
            scalings_ + (first - first_.size) * Cone::scaling_size(1), size};
  }

  [[nodiscard]] int degree() const noexcept { return first_.size + problem_.cones(); }

  [[nodiscard]] bool scale() const noexcept {
    bool is_inside = true;
    for_each([&](const auto& each, Lines /*part*/) { is_inside = is_inside && each.scale(); });
    return is_inside;
  }

  void aim(Vector& a, Scalar target) const noexcept {
    for_each([&](const auto& each, Lines part) { each.aim(part.of(a), target); });
  }

  void subtract_product(Vector& a, const Vector& u, const Vector& v) const noexcept {
    for_each([&](const auto& each, Lines part) {
      each.subtract_product(part.of(a), part.of(u), part.of(v));
    });
  }

  [[nodiscard]] Scalar step_to_boundary(const Vector& u, const Vector& v) const noexcept {
    Scalar step = infinity<Scalar>;
    for_each([&](const auto& each, Lines part) {
      step = std::min(step, each.step_to_boundary(part.of(u), part.of(v)));
    });
    return step;
  }

  [[nodiscard]] interior::Products<Scalar> products_after(Scalar length, const Vector& u,
                                                          const Vector& v) const noexcept {
    interior::Products<Scalar> products;
    for_each([&](const auto& each, Lines part) {
      products.add(each.products_after(length, part.of(u), part.of(v)));
    });
    return products;
  }

 private:
  template <typename Visit>
  void for_each(Visit visit) const noexcept {
    visit(interior::Orthant(first_.of(at_.x), first_.of(at_.y)), first_);
    for (int k = 0; k < problem_.cones(); ++k) visit(cone(k), pairs(k));
  }

  const Problem& problem_;
  const Point& at_;
  Lines first_;
  Scalar* scalings_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
