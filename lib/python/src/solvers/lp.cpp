#include "pathwise/lp.hpp"

#include "solvers/linear.hpp"

namespace pathwise::python {
namespace {

class LpEngine final : public Adapter<lp::Solver<Scalar, dynamic, dynamic>> {
 public:
  using Adapter::Adapter;

  void set(const Call& call) override {
    if (!set_linear_data(solver_, call, arguments_of(call))) refuse_name(call);
  }

  void run(const Call& call, const Options& options, Record& record) override {
    if (call.name == "prepare") {
      record.error = solver_.prepare();
      return;
    }
    const auto& result = begin_record(solver_.solve(options_from(options)), record);
    record_point(result, record);
    record_multipliers(result, record);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::lp, Scalar>(const Sizes& sizes) {
  return std::make_unique<LpEngine>(sizes[0], sizes[1]);
}

}  // namespace pathwise::python
