// The cone x >= 0, with the members that cone.hpp lists. Its Jordan product is entry by entry and
// W is sqrt(x / y), which cancels wherever it appears, so the pair is all the scaling it needs.
#pragma once

#include "pathwise/detail/interior/boundary.hpp"
#include "pathwise/detail/interior/cone.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// a / b for packets with b positive, but 0 in the padding.
template <typename P>
PATHWISE_INLINE P quotient(P a, P b) noexcept {
  return b > P{} ? a / b : P{};
}

// Works a packet at a time, as wide as `Lanes`. Pieces of a longer vector have one lane.
template <typename Scalar, int Kind = dynamic, int Lanes = 1>
class Orthant {
 public:
  template <typename Vector>
  Orthant(const Vector& x, const Vector& y) noexcept
      : x_(x.data(), x.size()), y_(y.data(), y.size()) {}

  [[nodiscard]] int degree() const noexcept { return x_.size(); }
  [[nodiscard]] static bool scale() noexcept { return true; }

  template <typename A>
  void aim(A&& a, Scalar target) const noexcept {
    dense::transform(
        a, [target](P x, P y) { return x > P{} ? target - x * y : P{}; }, x_, y_);
  }

  template <typename A, typename U>
  static void subtract_product(A&& a, const U& u, const U& v) noexcept {
    dense::transform(
        a, [](P first, P left, P right) { return first - left * right; }, a, u, v);
  }

  template <typename Out, typename A>
  void offset(Out&& out, const A& a) const noexcept {
    dense::transform(
        out, [](P change, P x) { return quotient(change, x); }, a, x_);
  }

  template <typename Out, typename U>
  void weigh(Out&& out, const U& u) const noexcept {
    dense::transform(
        out, [](P rate, P x, P y) { return quotient(y * rate, x); }, u, x_, y_);
  }

  template <typename U>
  [[nodiscard]] Scalar step_to_boundary(const U& u, const U& v) const noexcept {
    return interior::step_to_boundary(x_, u, y_, v);
  }

  template <typename U>
  [[nodiscard]] Products<Scalar> products_after(Scalar length, const U& u,
                                                const U& v) const noexcept {
    P sum{};
    P least = P{} + infinity<Scalar>;
    const auto add = [&](int /*i*/, P x, P dx, P y, P dy) {
      const P product = (x + length * dx) * (y + length * dy);
      sum += product;
      least = x > P{} ? dense::min(product, least) : least;
    };
    dense::for_each_packet(add, x_, u, y_, v);
    return {dense::lane_min(least), dense::lane_sum(sum)};
  }

  template <typename A>
  [[nodiscard]] static Scalar least_eigenvalue(const A& a) noexcept {
    Scalar least = infinity<Scalar>;
    for (int i = 0; i < a.size(); ++i) least = std::min(least, a[i]);
    return least;
  }

  template <typename A>
  static void add_identity(A&& a, Scalar amount) noexcept {
    for (int i = 0; i < a.size(); ++i) a[i] += amount;
  }

  template <typename A>
  static void project(A&& a) noexcept {
    dense::transform(
        a, [](P entry) { return dense::max(entry, P{}); }, a);
  }

 private:
  using P = dense::Packet<Scalar, Lanes>;

  dense::Span<const Scalar, Kind, Lanes> x_;
  dense::Span<const Scalar, Kind, Lanes> y_;
};

template <typename Vector>
Orthant(const Vector&, const Vector&)
    -> Orthant<typename Vector::Scalar, Vector::kind, Vector::lanes>;

template <typename Cone>
inline constexpr bool is_orthant = false;
template <typename Scalar, int Kind, int Lanes>
inline constexpr bool is_orthant<Orthant<Scalar, Kind, Lanes>> = true;

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
