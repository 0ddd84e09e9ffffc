#include "pathwise/conic.hpp"

#include "solvers/linear.hpp"

namespace pathwise::python {
namespace {

class ConicEngine final
    : public Adapter<conic::Solver<Scalar, dynamic, dynamic, dynamic, dynamic>> {
 public:
  using Adapter::Adapter;

  void set(const Call& call) override {
    const Arguments given = arguments_of(call);
    if (set_quadratic_data(solver_, call, given)) return;
    const int n = solver_.variables();
    if (call.name == "cone_offset") {
      solver_.set_cone_offset(call.required_index(), given.vector(0), given.number(1));
    } else if (call.name == "cone") {
      const MatrixView g = given.matrix(0, n == 1 ? 0 : 1);
      solver_.set_cone(call.required_index(), g, given.vector(1, static_cast<int>(g.rows())),
                       given.vector(2, n), given.number(3));
    } else if (call.name == "row_weights") {
      set_row_weights(solver_, call, given);
    } else {
      refuse_name(call);
    }
  }

  void run(const Call& /*call*/, const Options& options, Record& record) override {
    const auto& result = begin_record(solver_.solve(options_from(options)), record);
    record_point(result, record);
    record_multipliers(result, record);
    PATHWISE_RECORD(objective_bound);
    PATHWISE_RECORD(cone_multipliers);
    PATHWISE_RECORD(cone_starts);
  }
};

}  // namespace

template <>
std::unique_ptr<Engine> make_engine<Problem::conic, Scalar>(const Sizes& sizes) {
  return std::make_unique<ConicEngine>(sizes[0], sizes[1], sizes[2], sizes[3]);
}

}  // namespace pathwise::python
