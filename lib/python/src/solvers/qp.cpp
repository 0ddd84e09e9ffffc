#include "solvers/qp_engine.hpp"

namespace pathwise::python {

template <>
std::unique_ptr<Engine> make_engine<Problem::qp, Scalar>(const Sizes& sizes) {
  return std::make_unique<QpEngine<qp::DefaultTraits>>(sizes[0], sizes[1]);
}

}  // namespace pathwise::python
