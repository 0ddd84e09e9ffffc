// The exact discrete model of dx/dt = Ax + Bu, for an input that is held over each step h:
//
//   A_h = I + hA S,   B_h = h S B,   S = sum over k >= 0 of (hA)^k / (k + 1)!
//
// The series is summed for a fraction of the step, which is then doubled. The doubling carries
// E = A_h - I in place of A_h, so that a small E loses no digits to the identity.
#pragma once

#include "pathwise/detail/mpc/thresholds.hpp"
#include "pathwise/detail/ocp/stages.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// target = (kept * I + scale * left) * target
template <typename Square, typename Target, typename Column, typename Scalar>
PATHWISE_OUT_OF_LINE void premultiply(const Square& left, Target& target, Column& column,
                                      Scalar kept, Scalar scale) noexcept {
  for (int j = 0; j < target.cols(); ++j) {
    dense::multiply(column, left, target.col(j));
    dense::transform(
        target.col(j), [=](auto old, auto product) { return kept * old + scale * product; },
        target.col(j), column);
  }
}

// In place, with a square and a column of scratch. A bad step or an overflow becomes the model's
// fault, and a model that is not finite is left as it is.
template <typename Scalar, int States, int Inputs, typename Square, typename Column>
void discretize(stagewise::Model<Scalar, States, Inputs>& model, Scalar step, Square& square,
                Column& column) noexcept {
  auto& a = model.a;
  auto& b = model.b;
  const auto is_finite = [&] {
    return dense::all_entries_finite(a) && dense::all_entries_finite(b);
  };
  model.fault = step <= 0 ? Fault::not_positive : coefficient_fault(step);
  if (model.fault != Fault::none || !is_finite()) return;

  const int states = a.cols();
  Scalar norm = 0;
  for (int j = 0; j < states; ++j)
    norm = std::max(norm, dense::sum_of([](auto entry) { return dense::abs(entry); }, a.col(j)));
  int doublings = 0;
  for (; 2 * norm * step > 1 && doublings < std::numeric_limits<Scalar>::max_exponent; ++doublings)
    step /= 2;
  const auto scaled = [step](auto entry) { return step * entry; };
  dense::transform_matrix(a, scaled, a);
  dense::transform_matrix(b, scaled, b);

  dense::clear_matrix(square);
  dense::add_to_diagonal(square, Scalar(1));
  for (int k = series_terms<Scalar>; k > 1; --k) {
    premultiply(a, square, column, Scalar(0), 1 / Scalar(k));
    dense::add_to_diagonal(square, Scalar(1));
  }
  premultiply(square, b, column, Scalar(0), Scalar(1));
  premultiply(a, square, column, Scalar(0), Scalar(1));

  // Twice the step has E^2 + 2E and (E + 2I) B_h.
  a = square;
  for (int i = 0; i < doublings; ++i) {
    premultiply(square, b, column, Scalar(2), Scalar(1));
    premultiply(square, a, column, Scalar(2), Scalar(1));
    square = a;
  }
  dense::add_to_diagonal(a, Scalar(1));
  if (!is_finite()) model.fault = Fault::out_of_range;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::control
