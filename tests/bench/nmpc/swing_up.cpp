#include "swing_up/swing_up.hpp"

#include "nmpc/record.hpp"
#include "simulate.hpp"

namespace pathwise::bench {

Loop swing_up_loop(double most_force, int ticks) {
  using Model = example::CartPole<double>;
  Eigen::Vector4d x(0, std::acos(-1.0), 0, 0);
  return record<Model, 4, 1, 40, nmpc::DefaultTraits>(
      ticks, x, [=](auto& solver) { example::describe(solver, most_force); },
      [](auto& /*solver*/, int /*tick*/) {},
      [&](const auto& u) { return x = example::simulate(Model(), x, 0.05, 1, u); });
}

}  // namespace pathwise::bench
