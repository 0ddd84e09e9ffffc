// The cones that the solvers with a horizon may have.
#pragma once

#include "pathwise/stage_cones.hpp"
#include "solvers/adapter.hpp"

namespace pathwise::python {
namespace {

// The room is fixed at compile time. pathwise/_stagewise.py and the manual give it too.
template <typename Traits>
struct WithCones : Traits {
  using Cones = StageCones<8, 8>;
};

// Returns whether the call was one of these. Its first argument is the cone's number.
template <typename Solver>
bool set_stage_cone(Solver& solver, const Call& call, const Arguments& given) {
  if (call.name == "cone") {
    PATHWISE_SET_AT(call, solver.set_cone, given.integer(0), given.matrix(1, 0), given.matrix(2, 0),
                    given.vector(3));
  } else if (call.name == "clear_cone") {
    PATHWISE_SET_AT(call, solver.clear_cone, given.integer(0));
  } else if (call.name == "cone_penalty") {
    solver.set_cone_penalty(given.integer(0), given.number(1), given.number(2));
  } else {
    return false;
  }
  return true;
}

}  // namespace
}  // namespace pathwise::python
