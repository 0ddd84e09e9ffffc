#include "solvers/qp_engine.hpp"

namespace pathwise::python {
namespace {

struct QuadraticRows : qp::DefaultTraits {
  static constexpr int quadratic_rows = automatic;
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::qp_with_quadratic_rows, Scalar>(const Sizes& sizes) {
  return std::make_unique<QpEngine<QuadraticRows>>(sizes[0], sizes[1]);
}

}  // namespace pathwise::python
