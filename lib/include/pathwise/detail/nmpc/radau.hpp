// One step of the two-stage Radau IIA method, which is of order 3 and damps fast modes at any step
// length (Hairer and Wanner's L-stability).
//
// The changes z_i = h sum_j a_ij f(x + z_j, u) are found by Newton's method, and the next state is
// x + z_2. Its derivatives come from the same matrix, by the implicit function theorem.
#pragma once

#include "pathwise/detail/dense/lu.hpp"
#include "pathwise/detail/nmpc/model.hpp"
#include "pathwise/detail/nmpc/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Scalar, int States, int Inputs>
class Radau {
 public:
  void reset() {
    lu_.reset(2 * States);
    side_.reset(2 * States);
  }

  // False if Newton's method fails. If the model is not finite at x itself, x becomes its value.
  template <typename F, typename T>
  [[nodiscard]] bool advance(const F& f, Vector<T, States>& x, const Vector<T, Inputs>& u,
                             Scalar h) noexcept {
    if constexpr (std::is_same_v<T, Scalar>) {
      return find_next(f, x, u, h);
    } else {
      State next = values_of(x);
      if (!find_next(f, next, values_of(u), h)) return false;
      Vector<T, States> result = Vector<T, States>::Zero();
      for (int j = 0; j < States + Inputs; ++j) {
        solve(h, slopes_[0].col(j), slopes_[1].col(j));
        if (j < States) side_[States + j] += 1;
        for (int i = 0; i < States; ++i)
          result[i] += side_[States + i] * (j < States ? x[j] : u[j - States]);
      }
      for (int i = 0; i < States; ++i) result[i].value = next[i];
      x = result;
      return true;
    }
  }

 private:
  using State = Vector<Scalar, States>;
  using Input = Vector<Scalar, Inputs>;
  static constexpr Scalar a[2][2] = {{Scalar(5) / 12, Scalar(-1) / 12},
                                     {Scalar(3) / 4, Scalar(1) / 4}};

  template <typename F>
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool find_next(const F& f, State& x, const Input& u,
                                                    Scalar h) noexcept {
    Vector<Scalar, 2 *States> z = Vector<Scalar, 2 * States>::Zero(), change = z;
    bool is_close = false;
    for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
      if (!linearize(f, x, z, u)) {
        if (iteration == 0) {
          x = rates_[0] + slopes_[0].rowwise().sum();
          return true;
        }
        // The last change left the model's domain.
        change /= 2;
        z -= change;
        is_close = false;
        continue;
      }
      if (!factorize(h)) return false;
      solve(h, rates_[0], rates_[1], z);
      change = side_.eigen();
      z += change;
      if (is_close) {
        x += z.template tail<States>();
        return true;
      }
      const auto sizes = (x.cwiseAbs().template replicate<2, 1>() + z.cwiseAbs()).eval();
      is_close = (change.array().abs() <=
                  half_of_digits<Scalar> * sizes.array() + epsilon<Scalar> * sizes.maxCoeff())
                     .all();
    }
    return false;
  }

  template <typename F>
  [[nodiscard]] bool linearize(const F& f, const State& x, const Vector<Scalar, 2 * States>& z,
                               const Input& u) noexcept {
    using D = Dual<Scalar, States + Inputs>;
    for (int s = 0; s < 2; ++s) {
      const State at = x + z.template segment<States>(s * States);
      const Vector<D, States> rate = f(as_variables<D>(at, 0), as_variables<D>(u, States));
      rates_[s] = values_of(rate);
      copy_slopes(rate, 0, slopes_[s]);
      if (!std::isfinite(rates_[s].sum() + slopes_[s].sum())) return false;
    }
    return true;
  }

  [[nodiscard]] bool factorize(Scalar h) noexcept {
    const auto matrix = lu_.matrix(2 * States);
    for (int j = 0; j < 2 * States; ++j) {
      for (int i = 0; i < 2 * States; ++i) {
        const Scalar slope = slopes_[j / States](i % States, j % States);
        matrix(i, j) = Scalar(i == j ? 1 : 0) - h * a[i / States][j / States] * slope;
      }
    }
    return lu_.factorize();
  }

  // For the right side h (a_i1 first + a_i2 second), less any z.
  template <typename Rate, typename... Z>
  void solve(Scalar h, const Rate& first, const Rate& second, const Z&... z) noexcept {
    for (int s = 0; s < 2; ++s)
      side_.eigen().template segment<States>(s * States) = h * (a[s][0] * first + a[s][1] * second);
    ((side_.eigen() -= z), ...);
    lu_.solve(side_);
  }

  dense::Lu<Scalar, 2 * States> lu_;
  dense::Vector<Scalar, 2 * States> side_;
  State rates_[2];
  Eigen::Matrix<Scalar, States, States + Inputs> slopes_[2];
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
