// Stands for the sensors and the motor, and ends the run once it has judged the controller.
#include <cmath>
#include <cstdlib>

#include "controller.hpp"
#include "frame.h"
#include "pathwise/log.hpp"

namespace {

constexpr float step = 1.0F / control_hertz;
float position = 0, speed = 0;
int ticks = 0;

}  // namespace

float read_position() { return position; }

float read_speed() { return speed; }

void write_force(float force) {
  frame_check(std::abs(force) <= 1, "the force is within its limits");
  position += step * (speed + step * force / 2);
  speed += step * force;
  if (++ticks < 2 * control_hertz) return;
  frame_check(std::abs(position - 0.1F) + std::abs(speed) < 1e-3F, "the cart rests at its goal");
  pathwise::log_line("the cart arrived");
  std::_Exit(0);
}
