#include "pathwise/priority.hpp"

#include "solvers/linear.hpp"

namespace pathwise::python {
namespace {

class PriorityEngine final : public Adapter<priority::Solver<Scalar, dynamic, dynamic>> {
 public:
  using Adapter::Adapter;

  void set(const Call& call) override {
    const Arguments given = arguments_of(call);
    if (set_quadratic_data(solver_, call, given)) return;
    if (call.name == "row_levels" && call.index) {
      solver_.set_row_level(*call.index, given.integer(0));
    } else if (call.name == "row_levels") {
      const std::vector<int> levels = given.integers(0);
      solver_.set_row_levels(Eigen::VectorXi::Map(levels.data(), given.vector(0).size()));
    } else if (call.name == "row_weights") {
      set_row_weights(solver_, call, given);
    } else if (call.name == "level_norm") {
      solver_.set_level_norm(given.integer(0), static_cast<priority::Norm>(given.integer(1)));
    } else if (call.name == "level_damping") {
      solver_.set_level_damping(given.integer(0), given.number(1));
    } else {
      refuse_name(call);
    }
  }

  void run(const Call& /*call*/, const Options& options, Record& record) override {
    const auto& result = begin_record(solver_.solve(options_from(options)), record);
    record_point(result, record);
    PATHWISE_RECORD(violations);
    PATHWISE_RECORD(unsettled_level);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::priority, Scalar>(const Sizes& sizes) {
  return std::make_unique<PriorityEngine>(sizes[0], sizes[1]);
}

}  // namespace pathwise::python
