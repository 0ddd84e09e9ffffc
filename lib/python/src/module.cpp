#include "bindings.hpp"

NB_MODULE(_core, module) {
  using namespace pathwise::python;
  // A solver in a global variable may outlive the module, and is no leak.
  nb::set_leak_warnings(false);
  import_numpy();
  bind_result(module);
  bind_engine(module);
  bind_solve_qp(module);
  bind_parse_mps(module);
}
