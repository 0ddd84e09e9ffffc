#include "solvers/mpc_engine.hpp"
#include "solvers/stage_cones.hpp"

namespace pathwise::python {
namespace {

class MpcConeEngine final : public MpcEngine<WithCones<MpcTraits>> {
 public:
  using MpcEngine::MpcEngine;

  void set(const Call& call) override {
    if (!set_stage_cone(solver_, call, arguments_of(call))) MpcEngine::set(call);
  }

  void run(const Call& call, const Options& options, Record& record) override {
    MpcEngine::run(call, options, record);
    record.add("cone_multipliers", solver_.result().cone_multipliers);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::mpc_with_cones, Scalar>(const Sizes& sizes) {
  return std::make_unique<MpcConeEngine>(sizes[0], sizes[1], sizes[2], sizes[3]);
}

}  // namespace pathwise::python
