// The exact discrete model of dx/dt = Ax + Bu, for an input that is held over each step h:
//
//   A_h = I + hA S,   B_h = h S B,   S = sum over k >= 0 of (hA)^k / (k + 1)!
//
// The series is summed for a fraction of the step, which is then doubled. The doubling carries
// E = A_h - I in place of A_h, so that a small E loses no digits to the identity.
#pragma once

#include "pathwise/detail/dense/matrix_products.hpp"
#include "pathwise/detail/mpc/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Scalar, int States, int Inputs>
class Discretizer {
 public:
  void reset(int states) {
    square_.reset(states, states);
    column_.reset(states);
  }

  // In place. An overflow leaves entries that are not finite.
  void discretize(Model<Scalar, States, Inputs>& model, Scalar step) noexcept {
    auto& [a, b] = model;
    const int states = a.cols();
    reset(states);
    const int doublings = halve_until_small(a, step);
    a.eigen() *= step;
    b.eigen() *= step;

    square_.eigen().setIdentity();
    for (int k = terms; k > 1; --k) {
      premultiply(a, square_, 0, 1 / Scalar(k));
      for (int i = 0; i < states; ++i) square_(i, i) += 1;
    }
    premultiply(square_, b, 0, 1);
    premultiply(a, square_, 0, 1);

    // Twice the step has E^2 + 2E and (E + 2I) B_h.
    a = square_;
    for (int i = 0; i < doublings; ++i) {
      premultiply(square_, b, 2, 1);
      premultiply(square_, a, 2, 1);
      square_ = a;
    }
    for (int i = 0; i < states; ++i) a(i, i) += 1;
  }

 private:
  using Square = dense::Matrix<Scalar, States, States>;

  // With the norm of hA under 1/2, the first term left out is below epsilon.
  static constexpr int terms = std::is_same_v<Scalar, float> ? 8 : 14;

  static int halve_until_small(const Square& a, Scalar& step) noexcept {
    Scalar norm = 0;
    for (int j = 0; j < a.cols(); ++j) norm = std::max(norm, a.col(j).eigen().cwiseAbs().sum());
    int count = 0;
    for (; 2 * norm * step > 1 && count < std::numeric_limits<Scalar>::max_exponent; ++count) {
      step /= 2;
    }
    return count;
  }

  // target = (kept * I + scale * left) * target
  template <typename Target>
  PATHWISE_OUT_OF_LINE void premultiply(const Square& left, Target& target, Scalar kept,
                                        Scalar scale) noexcept {
    for (int j = 0; j < target.cols(); ++j) {
      dense::multiply(column_, left, target.col(j));
      dense::transform(
          target.col(j), [=](auto old, auto product) { return kept * old + scale * product; },
          target.col(j), column_);
    }
  }

  Square square_;
  dense::Vector<Scalar, States> column_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
