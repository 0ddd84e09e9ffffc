// A linear model and the weights of its quadratic cost.
#pragma once

#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// The next state is a * state + b * input.
template <typename Scalar, int States, int Inputs>
struct Model {
  dense::Matrix<Scalar, States, States> a;
  dense::Matrix<Scalar, States, Inputs> b;

  void reset(int states, int inputs) {
    a.reset(states, states);
    b.reset(states, inputs);
  }
};

// A stage costs 1/2 state' q state + 1/2 input' r input.
template <typename Scalar, int States, int Inputs>
struct Weights {
  dense::Matrix<Scalar, States, States> q;
  dense::Matrix<Scalar, Inputs, Inputs> r;

  void reset(int states, int inputs) {
    q.reset(states, states);
    r.reset(inputs, inputs);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
