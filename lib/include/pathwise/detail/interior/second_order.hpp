// The cone of a = (a_0, a_1) with |a_1| <= a_0, with the members that cone.hpp lists. Here
//
//   a o b = (a'b, a_0 b_1 + b_0 a_1),   e = (1, 0),   J = diag(1, -1, ..., -1),   det a = a'Ja,
//   W = eta [w_0, w_1'; w_1, I + w_1 w_1' / (1 + w_0)],   W^-2 = (2 Jw w'J - J) / eta^2,
//
// with det w = 1. The eigenvalues of a are a_0 - |a_1| and a_0 + |a_1|.
#pragma once

#include <cmath>

#include "pathwise/detail/interior/cone.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// An exact `Kind` unrolls the loops. Vectors need only `operator[]`, so pointers will do, but for
// the static members, which also ask for `size()`.
template <typename Scalar, int Kind = dynamic>
class SecondOrder {
 public:
  // The scalars that the scaling of a cone of this size takes.
  [[nodiscard]] static constexpr int scaling_size(int size) noexcept { return 2 * size + 3; }

  SecondOrder(const Scalar* x, const Scalar* y, Scalar* scaling, int size) noexcept
      : x_(x), y_(y), w_(scaling), size_(size) {}

  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] static int degree() noexcept { return 1; }

  [[nodiscard]] bool scale() const noexcept {
    const Scalar x_det = determinant(x_, size_), y_det = determinant(y_, size_);
    if (!(x_det > 0 && y_det > 0 && x_[0] > 0 && y_[0] > 0)) return false;
    const Scalar x_root = std::sqrt(x_det), y_root = std::sqrt(y_det);
    const Scalar per_x = 1 / x_root, per_y = 1 / y_root;
    // The product of two points of unit determinant is at least 1, but for its rounding.
    const Scalar inner = (x_[0] * y_[0] + tail_dot(x_, y_, size_)) * per_x * per_y;
    const Scalar gamma = std::sqrt((1 + std::max(inner, Scalar(1))) / 2);
    const Scalar x_head = x_[0] * per_x, y_head = y_[0] * per_y;
    const Scalar eta = std::sqrt(x_root * per_y), root = eta * y_root;
    const Scalar half = 1 / (2 * gamma), share = root / (x_head + y_head + 2 * gamma);
    Scalar* const lambda = w_ + size_;
    for (int i = 1; i < size_; ++i) {
      const Scalar x = x_[i] * per_x, y = y_[i] * per_y;
      w_[i] = (x - y) * half;
      lambda[i] = ((gamma + y_head) * x + (gamma + x_head) * y) * share;
    }
    w_[0] = std::sqrt(1 + tail_dot(w_, w_, size_));
    lambda[0] = gamma * root;
    Scalar* const numbers = lambda + size_;
    numbers[0] = 1 / eta;
    numbers[1] = per_x;
    numbers[2] = per_y;
    return true;
  }

  template <typename A>
  void aim(A&& a, Scalar target) const noexcept {
    const Scalar* const l = lambda();
    a[0] = target - l[0] * l[0] - tail_dot(l, l, size_);
    for (int i = 1; i < size_; ++i) a[i] = -2 * l[0] * l[i];
  }

  template <typename A, typename U>
  void subtract_product(A&& a, const U& u, const U& v) const noexcept {
    const Rotated left = rotate(u, -1), right = rotate(v, 1);
    a[0] -= u[0] * v[0] + tail_dot(u, v, size_);
    for (int i = 1; i < size_; ++i)
      a[i] -= left.head * (v[i] + right.along * w_[i]) + right.head * (u[i] + left.along * w_[i]);
  }

  template <typename Out, typename A>
  void offset(Out&& out, const A& a) const noexcept {
    divide(out, a);
    apply_inverse(out, out);
  }

  template <typename Out, typename U>
  void weigh(Out&& out, const U& u) const noexcept {
    const Scalar factor = per_eta() * per_eta();
    const Scalar along = 2 * (w_[0] * u[0] - tail_dot(w_, u, size_));
    out[0] = factor * (along * w_[0] - u[0]);
    for (int i = 1; i < size_; ++i) out[i] = factor * (u[i] - along * w_[i]);
  }

  template <typename U>
  [[nodiscard]] Scalar step_to_boundary(const U& u, const U& v) const noexcept {
    const Scalar fall = std::max(rate_of_fall(x_, per_x(), u), rate_of_fall(y_, per_y(), v));
    return fall > 0 ? 1 / fall : infinity<Scalar>;
  }

  // The two eigenvalues have the mean x'y and the product det x det y.
  template <typename U>
  [[nodiscard]] Products<Scalar> products_after(Scalar length, const U& u,
                                                const U& v) const noexcept {
    const Moved<U> x{x_, u, length}, y{y_, v, length};
    const Scalar mean = x[0] * y[0] + tail_dot(x, y, size_);
    const Scalar x_det = determinant(x, size_), y_det = determinant(y, size_);
    if (!(x_det > 0 && y_det > 0 && mean > 0)) return {0, mean};
    const Scalar ratio = std::min(Scalar(1), (x_det / mean) * (y_det / mean));
    return {mean * ratio / (1 + std::sqrt(1 - ratio)), mean};
  }

  template <typename A>
  [[nodiscard]] static Scalar least_eigenvalue(const A& a) noexcept {
    return a[0] - radius(a);
  }

  template <typename A>
  static void add_identity(A&& a, Scalar amount) noexcept {
    a[0] += amount;
  }

  template <typename A>
  static void project(A&& a) noexcept {
    const Scalar norm = radius(a);
    if (norm <= a[0]) return;
    a[0] = std::max(Scalar(0), (a[0] + norm) / 2);
    const Scalar share = a[0] > 0 ? a[0] / norm : Scalar(0);
    for (int i = 1; i < int(a.size()); ++i) a[i] *= share;
  }

  // |a_1|
  template <typename A>
  [[nodiscard]] static Scalar radius(const A& a) noexcept {
    const int size = int(a.size());
    const Scalar square = tail_dot(a, a, size);
    if (!(square < std::numeric_limits<Scalar>::min() / epsilon<Scalar>)) return std::sqrt(square);
    // The squares have underflowed, as they do while steps converge to a cone's tip.
    Scalar largest = 0, sum = 0;
    for (int i = 1; i < size; ++i) largest = std::max(largest, std::abs(a[i]));
    for (int i = 1; i < size && largest > 0; ++i) sum += (a[i] / largest) * (a[i] / largest);
    return largest * std::sqrt(sum);
  }

  // The rest is for Newton systems that form G'W^-2 G themselves, or work with W^-1 G.
  [[nodiscard]] const Scalar* w() const noexcept { return w_; }
  [[nodiscard]] const Scalar* lambda() const noexcept { return w_ + size_; }
  [[nodiscard]] Scalar per_eta() const noexcept { return lambda()[size_]; }

  // out = W^-1 a. `out` may be a, here and below.
  template <typename Out, typename A>
  void apply_inverse(Out&& out, const A& a) const noexcept {
    write(out, a, rotate(a, -1), per_eta());
  }

  // out = W a
  template <typename Out, typename A>
  void apply(Out&& out, const A& a) const noexcept {
    write(out, a, rotate(a, 1), 1 / per_eta());
  }

  // out = lambda \ a
  template <typename Out, typename A>
  void divide(Out&& out, const A& a) const noexcept {
    const Scalar* const l = lambda();
    const Scalar head = (l[0] * a[0] - tail_dot(l, a, size_)) * per_x() * per_y();
    const Scalar per_head = 1 / l[0];
    out[0] = head;
    for (int i = 1; i < size_; ++i) out[i] = (a[i] - head * l[i]) * per_head;
  }

 private:
  // The vector (head, a_1 + along w_1).
  struct Rotated {
    Scalar head;
    Scalar along;
  };

  template <typename U>
  struct Moved {
    const Scalar* from;
    const U& along;
    Scalar length;
    Scalar operator[](int i) const noexcept { return from[i] + length * along[i]; }
  };

  // 1 / sqrt(det x) and 1 / sqrt(det y)
  [[nodiscard]] Scalar per_x() const noexcept { return lambda()[size_ + 1]; }
  [[nodiscard]] Scalar per_y() const noexcept { return lambda()[size_ + 2]; }

  template <typename A, typename B>
  [[nodiscard]] static Scalar tail_dot(const A& a, const B& b, int size) noexcept {
    Scalar sum = 0;
    for (int i = 1; i < size; ++i) sum += a[i] * b[i];
    return sum;
  }

  template <typename A>
  [[nodiscard]] static Scalar determinant(const A& a, int size) noexcept {
    return a[0] * a[0] - tail_dot(a, a, size);
  }

  // (W / eta)^sign a
  template <typename A>
  [[nodiscard]] Rotated rotate(const A& a, Scalar sign) const noexcept {
    const Scalar inner = tail_dot(w_, a, size_);
    return {w_[0] * a[0] + sign * inner, sign * a[0] + inner / (1 + w_[0])};
  }

  template <typename Out, typename A>
  void write(Out& out, const A& a, Rotated turned, Scalar factor) const noexcept {
    out[0] = factor * turned.head;
    for (int i = 1; i < size_; ++i) out[i] = factor * (a[i] + turned.along * w_[i]);
  }

  // Minus the least eigenvalue of u, seen after the rotation that takes `at` to e. Unlike the roots
  // of det(at + t u), this loses nothing where the line passes close to the tip.
  template <typename U>
  [[nodiscard]] Scalar rate_of_fall(const Scalar* at, Scalar per_root, const U& u) const noexcept {
    const Scalar head = (at[0] * u[0] - tail_dot(at, u, size_)) * per_root;
    const Scalar along = (head + u[0]) / (at[0] * per_root + 1) * per_root;
    Scalar square = 0;
    for (int i = 1; i < size_; ++i) square += (u[i] - along * at[i]) * (u[i] - along * at[i]);
    return (std::sqrt(square) - head) * per_root;
  }

  const Scalar* x_;
  const Scalar* y_;
  Scalar* w_;  // Then lambda, 1 / eta, per_x and per_y.
  Extent<Kind> size_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
