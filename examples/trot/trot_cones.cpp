// The same trot, with each force inside a round friction cone. Writes trot_cones.svg.
#include "trot_cones.hpp"

#include "run.hpp"

int main() {
  return example::run_trot<example::TrotCones>("Trot MPC with friction cones", "trot_cones.svg");
}
