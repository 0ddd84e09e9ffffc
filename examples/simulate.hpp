// The plant of the nonlinear examples: steps of the classical Runge-Kutta method.
#pragma once

namespace example {

template <typename Model, typename State, typename... Held>
State simulate(const Model& model, State x, typename State::Scalar time, int steps,
               const Held&... held) {
  const auto h = time / static_cast<typename State::Scalar>(steps);
  for (int step = 0; step < steps; ++step) {
    const State a = model(x, held...);
    const State b = model(State(x + h / 2 * a), held...);
    const State c = model(State(x + h / 2 * b), held...);
    x += h / 6 * (a + 2 * (b + c) + model(State(x + h * c), held...));
  }
  return x;
}

}  // namespace example
