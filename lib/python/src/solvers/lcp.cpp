#include "pathwise/lcp.hpp"

#include "solvers/adapter.hpp"

namespace pathwise::python {
namespace {

// A plain problem is a mixed one with no free variables.
using Mixed = lcp::MixedSolver<Scalar, dynamic, dynamic>;
using Horizontal = lcp::HorizontalSolver<Scalar, dynamic>;

bool set_data(Mixed& solver, const Call& call, const Arguments& given) {
  if (call.name == "offset") {
    solver.set_offset(given.vector(0));
  } else if (call.name == "matrix") {
    solver.set_matrix(given.matrix(0, solver.size()));
  } else {
    return false;
  }
  return true;
}

bool set_data(Horizontal& solver, const Call& call, const Arguments& given) {
  if (call.name == "right_side") {
    solver.set_right_side(given.vector(0));
  } else if (call.name == "x_matrix") {
    solver.set_x_matrix(given.matrix(0, solver.size()));
  } else if (call.name == "w_matrix") {
    solver.set_w_matrix(given.matrix(0, solver.size()));
  } else {
    return false;
  }
  return true;
}

template <typename Solver>
class LcpEngine final : public Adapter<Solver> {
  using Base = Adapter<Solver>;

 public:
  using Base::Base;

  void set(const Call& call) override {
    if (!set_data(this->solver_, call, this->arguments_of(call))) Base::refuse_name(call);
  }

  void run(const Call& /*call*/, const Options& options, Record& record) override {
    const auto& result =
        Base::begin_record(this->solver_.solve(Base::options_from(options)), record);
    PATHWISE_RECORD(x);
    PATHWISE_RECORD(w);
    PATHWISE_RECORD(certificate);
    PATHWISE_RECORD(residual);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::lcp, Scalar>(const Sizes& sizes) {
  return std::make_unique<LcpEngine<Mixed>>(sizes[0], sizes[1]);
}

template <>
std::unique_ptr<Engine> make_engine<Problem::horizontal_lcp, Scalar>(const Sizes& sizes) {
  return std::make_unique<LcpEngine<Horizontal>>(sizes[0]);
}

}  // namespace pathwise::python
