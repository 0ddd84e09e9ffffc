// The Newton system of a mixed LCP, and the starts of both central-path methods on it.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/lu.hpp"
#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/lcp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// With `Embedded`, one more pair (t, s) follows the others, and makes any start x0, y0 feasible:
//
//   y = M x + q + t r,   r = y0 - M x0 - q,
//   s = s0 - c'(x - x0) + (t - 1) x0'M x0,   c = y0 - q + M'x0.
//
// The larger problem is monotone if M is, and ends at t = 0 if the start is large enough. Its
// unknowns stand in the order x, z, t.
template <typename Problem, int LuKind, bool Embedded>
class System {
 public:
  using Scalar = typename Problem::Scalar;
  using Point =
      interior::PrimalDual<Scalar, sum_kind(Problem::pair_kind, Embedded), Problem::free_kind>;
  using Lu = dense::Lu<Scalar, LuKind>;
  using Vector = typename Problem::Vector;

  struct Memory {
    dense::Vector<Scalar, sum_kind(Problem::kind, Embedded), Lu::lanes> residual, step;
    Vector x, w, r, c;
    Scalar corner = 0;
    Scalar last_offset = 0;
    Scalar tolerance = 0;  // On min(x, Mx + q).

    void reset(int size) {
      residual.reset(size + Embedded);
      step.reset(size + Embedded);
      for (Vector* each : {&x, &w, &r, &c}) each->reset(size);
    }
  };

  System(const Problem& problem, Lu& lu, Memory& memory) noexcept
      : problem_(problem), lu_(lu), memory_(memory) {}

  // All products are x_size * y_size. A pair whose q is huge starts with y near it, so that it
  // does not inflate the others.
  void start(Point& at, Scalar x_size, Scalar y_size) noexcept {
    memory_.reset(problem_.size());
    for (int i = 0; i < pairs(); ++i) {
      at.y[i] = std::max(y_size, problem_.offset[i]);
      at.x[i] = x_size * y_size / at.y[i];
    }
    if constexpr (Embedded) embed(at, x_size * y_size);
  }

  // Leaves x and z side by side in `memory.x`.
  bool measure(const Point& at) noexcept {
    auto& residual = memory_.residual;
    evaluate(at);
    Scalar error = 0;
    for (int i = 0; i < size(); ++i) {
      const Scalar w = memory_.w[i];
      error = std::max(error, std::abs(i < pairs() ? std::min(at.x[i], w) : w));
      residual[i] = (i < pairs() ? at.y[i] : 0) - w;
      if constexpr (Embedded) residual[i] -= at.x[pairs()] * memory_.r[i];
    }
    if constexpr (Embedded) {
      residual[size()] = at.y[pairs()] - (memory_.last_offset - dense::dot(memory_.c, memory_.x) +
                                          at.x[pairs()] * memory_.corner);
    }
    return error <= memory_.tolerance;
  }

  // M + diag(y / x).
  bool factorize(const Point& at) noexcept {
    const auto matrix = lu_.matrix(size() + Embedded);
    for (int j = 0; j < size(); ++j) {
      std::copy_n(problem_.matrix.col(j).data(), size(), matrix.col(j).data());
      matrix(j, j) += j < pairs() ? at.y[j] / at.x[j] + pair_damping<Scalar> : free_damping<Scalar>;
      if constexpr (Embedded) {
        matrix(size(), j) = -memory_.c[j];
        matrix(j, size()) = memory_.r[j];
      }
    }
    if constexpr (Embedded) matrix(size(), size()) = memory_.corner + at.y[pairs()] / at.x[pairs()];
    return lu_.factorize();
  }

  void solve(const Point& at, const typename Point::Products& a, Scalar share,
             Point& direction) noexcept {
    auto& step = memory_.step;
    dense::transform(
        step, [share](auto r) { return share * r; }, memory_.residual);
    for (int i = 0; i < at.pairs(); ++i) step[place(i)] += a[i] / at.x[i];
    lu_.solve(step);
    for (int i = 0; i < at.pairs(); ++i) direction.x[i] = step[place(i)];
    for (int i = 0; i < problem_.free(); ++i) direction.z[i] = step[pairs() + i];
    interior::complete_direction(at, a, direction);
  }

 private:
  [[nodiscard]] int size() const noexcept { return problem_.size(); }
  [[nodiscard]] int pairs() const noexcept { return problem_.pairs; }
  [[nodiscard]] int place(int pair) const noexcept { return pair < pairs() ? pair : size(); }

  void evaluate(const Point& at) noexcept {
    for (int i = 0; i < size(); ++i) memory_.x[i] = i < pairs() ? at.x[i] : at.z[i - pairs()];
    dense::copy(memory_.w, problem_.offset);
    dense::multiply<dense::Into::add>(memory_.w, problem_.matrix, memory_.x);
  }

  void embed(Point& at, Scalar product) noexcept {
    evaluate(at);
    dense::multiply_transposed(memory_.c, problem_.matrix, memory_.x);
    memory_.corner = dense::dot(memory_.c, memory_.x);
    for (int i = 0; i < size(); ++i) {
      const Scalar y = i < pairs() ? at.y[i] : 0;
      memory_.r[i] = y - memory_.w[i];
      memory_.c[i] += y - problem_.offset[i];
    }
    memory_.last_offset = product + dense::dot(memory_.c, memory_.x) - memory_.corner;
    at.x[pairs()] = 1;
    at.y[pairs()] = product;
  }

  const Problem& problem_;
  Lu& lu_;
  Memory& memory_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
