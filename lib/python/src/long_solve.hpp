// Lets other threads run during a solve, and Ctrl-C stop it.
//
// The package is a port of the library, and its clock is what a solver reads between iterations.
// Now and then that runs Python's signal handlers. Once one has raised, the clock jumps past every
// deadline. A solve that is not stopped therefore gives the same bits as in C++.
#pragma once

#include "engine.hpp"

namespace pathwise::python {

// Releasing the GIL and reading the clock would show in the time of a problem whose matrices have
// fewer entries than this, and no such problem keeps other threads waiting for long.
inline constexpr double entries_of_long_solve = 4096;

// Call it with the GIL. It throws what a signal handler raised.
void run_long(Engine& engine, const Call& call, Options options, bool has_deadline, Record& record);

}  // namespace pathwise::python
