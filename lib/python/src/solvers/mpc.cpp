#include "pathwise/mpc_header.hpp"
#include "solvers/mpc_engine.hpp"

namespace pathwise::python {
namespace {

class WritingEngine final : public MpcEngine<MpcTraits> {
 public:
  using MpcEngine::MpcEngine;

  void run(const Call& call, const Options& options, Record& record) override {
    const auto keep = [&](std::string_view text) { record.add("value", text); };
    if (call.name == "float32_header") {
      record.error = mpc::write_header<float>(solver_, call.text, keep);
    } else if (call.name == "float64_header") {
      record.error = mpc::write_header<double>(solver_, call.text, keep);
    } else {
      MpcEngine::run(call, options, record);
    }
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::mpc, Scalar>(const Sizes& sizes) {
  return std::make_unique<WritingEngine>(sizes[0], sizes[1], sizes[2], sizes[3]);
}

}  // namespace pathwise::python
