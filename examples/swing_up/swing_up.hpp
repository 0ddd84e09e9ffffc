// A pole on a cart, and a controller that swings it up. The state is the cart's position, the
// pole's angle from upright, and their rates. The input is the force on the cart.
#pragma once

#include <cmath>
#include <pathwise/nmpc.hpp>

namespace example {

template <typename Scalar>
struct CartPole {
  template <typename T>
  Eigen::Vector<T, 4> operator()(const Eigen::Vector<T, 4>& x, const Eigen::Vector<T, 1>& u) const {
    using std::cos, std::sin;
    constexpr auto cart = Scalar(1), pole = Scalar(0.1), length = Scalar(0.8), g = Scalar(9.81);
    const T s = sin(x[1]), c = cos(x[1]), mass = cart + pole * s * s;
    const T push = u[0] - pole * length * x[3] * x[3] * s;
    return {x[2], x[3], (push + pole * g * c * s) / mass,
            (push * c + (cart + pole) * g * s) / (length * mass)};
  }
};

template <typename Scalar, typename Traits = pathwise::nmpc::DefaultTraits>
using SwingUp = pathwise::nmpc::Solver<Scalar, CartPole<Scalar>, 4, 1, 40, 1, Traits>;

template <typename Solver, typename Scalar>
void describe(Solver& nmpc, Scalar most_force) {
  const Eigen::Vector4<Scalar> weights = Eigen::Vector4<Scalar>(100, 100, 1, 1) / 10;
  nmpc.set_step(Scalar(0.05));
  nmpc.set_state_weight(weights.asDiagonal());
  nmpc.set_terminal_weight((10 * weights).asDiagonal());
  nmpc.set_input_weight(Scalar(0.01));
  nmpc.set_input_limits(-most_force, most_force);
  nmpc.set_output_matrix(Eigen::RowVector4<Scalar>(1, 0, 0, 0));  // The rail is 3 m long.
  nmpc.set_output_limits(Scalar(-1.5), Scalar(1.5));
  nmpc.set_output_penalties(1000);
}

}  // namespace example
