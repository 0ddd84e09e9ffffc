#include "solvers/ocp_engine.hpp"

namespace pathwise::python {

template <>
std::unique_ptr<Engine> make_engine<Problem::ocp, Scalar>(const Sizes& sizes) {
  return std::make_unique<OcpEngine<ocp::DefaultTraits>>(sizes[0], sizes[1], sizes[2], sizes[3]);
}

}  // namespace pathwise::python
