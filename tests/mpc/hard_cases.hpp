// MPC problems on which a small residual is not a small error.
#pragma once

#include "mpc/changes.hpp"

namespace pathwise::test {

// A mass that its one input accelerates by 1 at most. The output is its speed, or its position.
inline MpcProblem cart(double step, int horizon, bool limits_speed = true) {
  MpcProblem p(MatrixXd{{1, step}, {0, 1}}, MatrixXd{{step * step / 2}, {step}}, horizon, 1);
  p.q(0, 0) = 10;
  p.r *= 0.1;
  p.input_limits.set_either_way(1);
  if (limits_speed) {
    p.c << 0, 1;
    p.output_limits.set_either_way(0.5);
  } else {
    p.output_limits.upper.setConstant(1);
  }
  return p;
}

// Quick or slow, stiff or gentle, with a goal up to `farthest` away. It is at its speed limit, on
// its way there, or braking for a wall.
inline MpcProblem random_cart(Random& random, int horizon, double farthest) {
  const bool limits_speed = random.chance(0.6);
  const double step = std::pow(10, random.uniform(limits_speed ? -3 : -2, -0.5));
  MpcProblem p = cart(step, horizon, limits_speed);
  p.q(0, 0) = std::pow(10, random.uniform(0, 6));
  p.r(0, 0) = std::pow(10, random.uniform(-4, 0));
  p.state_reference.row(0).setConstant(1 + std::pow(farthest, random.uniform()));
  const double time = random.chance(0.3) ? 0 : step * horizon * random.uniform();
  if (limits_speed) {
    p.state << random.normal(), 0.5 - time;
  } else {
    p.state << 1 - time * time * random.uniform(0.5, 2), time;
  }
  if (random.chance(0.3)) p.rate_limits.set_either_way(random.uniform(0.1, 1));
  return p;
}

// Any sizes, with every field drawn.
inline MpcProblem random_plant(Random& random, int states, int inputs, int horizon, int outputs) {
  MpcProblem p(MatrixXd::Zero(states, states), MatrixXd::Zero(states, inputs), horizon, outputs);
  DynamicMpc unused(states, inputs, horizon, outputs);
  for (int field = 0; field < changeable_fields; ++field) change_field(field, p, unused, random);
  return p;
}

// Draws the rest too: each stage's weights, C and D, the outputs' references, disturbances and
// quadratic penalties, and blocks of moves.
inline void make_whole(MpcProblem& p, Random& random) {
  const auto weight = [&](int size, bool is_used) -> MatrixXd {
    if (!is_used || size == 0) return MatrixXd::Zero(size, size);
    return random.semidefinite(size, random.integer(1, size), 10);
  };
  const bool has_d = random.chance(0.6), weighs_outputs = random.chance(0.6),
             weighs_rates = random.chance(0.6);
  p.give_stages();
  for (MpcProblem::Stage& stage : p.stages) {
    stage.q = weight(p.states, true);
    stage.r = p.r * random.uniform(0.5, 2);
    stage.c = random.matrix(p.outputs, p.states);
    if (has_d) stage.d = random.matrix(p.outputs, p.inputs);
    stage.output_weight = weight(p.outputs, weighs_outputs);
    stage.rate_weight = weight(p.inputs, weighs_rates);
  }
  randomize(p.output_reference, random, 1);
  randomize(p.output_disturbance, random, 0.3);
  for (double& penalty : p.quadratic_penalties.reshaped())
    penalty = random.chance(0.4) ? random.scale(2) : 0;
  if (random.chance(0.5)) return;
  p.blocks.clear();
  for (int left = p.horizon; left > 0 && (p.blocks.empty() || random.chance(0.8));
       left -= p.blocks.back())
    p.blocks.push_back(random.integer(1, std::min(left, 3)));
  for (MatrixXd* limits : {&p.input_limits.lower, &p.input_limits.upper})
    limits->colwise() = VectorXd(limits->col(0));
}

// Gives a plant some of: a far goal, a cheap input, heavy soft weights, tight input limits, and a
// place far from zero. `most` bounds each factor.
inline void make_extreme(MpcProblem& p, Random& random, double most) {
  const auto factor = [&] { return random.chance(0.4) ? std::pow(most, random.uniform()) : 1; };
  p.state_reference *= factor();
  p.r /= factor();
  p.penalties *= factor();
  const double tightness = std::sqrt(factor());
  p.input_limits.lower /= tightness;
  p.input_limits.upper /= tightness;
  if (random.chance(0.7)) return;
  const VectorXd place = std::sqrt(factor()) * random.vector(p.states);
  p.state += place;
  p.state_reference.colwise() += place;
  p.output_limits.lower.colwise() += VectorXd(times(p.c, place));
  p.output_limits.upper.colwise() += VectorXd(times(p.c, place));
  for (int k = 0; k < p.horizon; ++k) p.disturbance.col(k) += place - times(p.a[k], place);
}

}  // namespace pathwise::test
