// A legged robot trots round a bend and recovers from a push, with its forces inside their friction
// pyramids and the gait in its input limits. Writes trot.svg.
#include "trot.hpp"

#include "run.hpp"

int main() { return example::run_trot<example::Trot>("Trot MPC", "trot.svg"); }
