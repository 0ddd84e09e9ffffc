#include "solvers/ocp_engine.hpp"
#include "solvers/stage_cones.hpp"

namespace pathwise::python {
namespace {

class OcpConeEngine final : public OcpEngine<WithCones<ocp::DefaultTraits>> {
 public:
  using OcpEngine::OcpEngine;

  void set(const Call& call) override {
    const Arguments given = arguments_of(call);
    if (call.name == "terminal_cone") {
      solver_.set_terminal_cone(given.integer(0), given.matrix(1, 0), given.vector(2));
    } else if (call.name == "clear_terminal_cone") {
      solver_.clear_terminal_cone(given.integer(0));
    } else if (call.name == "terminal_cone_penalty") {
      solver_.set_terminal_cone_penalty(given.integer(0), given.number(1), given.number(2));
    } else if (!set_stage_cone(solver_, call, given)) {
      OcpEngine::set(call);
    }
  }

  void run(const Call& call, const Options& options, Record& record) override {
    OcpEngine::run(call, options, record);
    const Solver::Result& result = solver_.result();
    PATHWISE_RECORD(cone_multipliers);
    PATHWISE_RECORD(input_ray);
    PATHWISE_RECORD(state_ray);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::ocp_with_cones, Scalar>(const Sizes& sizes) {
  return std::make_unique<OcpConeEngine>(sizes[0], sizes[1], sizes[2], sizes[3]);
}

}  // namespace pathwise::python
