// The smooth path on public QPs and LPs, as QCQPs with no quadratic constraint. They have more
// ties, dependent rows and flat directions than any seeded problem.
#include <filesystem>

#include "host/mps.hpp"
#include "smooth/cases.hpp"
#include "support/shared_data.hpp"

namespace pathwise::test {

TEST_CASE("the smooth path answers the hard cases, and the small public problems") {
  constexpr int largest = is_optimized ? 200 : 15;
  for (const std::string set : {"hard-cases", "qp-hard", "maros-meszaros", "netlib"}) {
    for (const Reference& reference : references(set)) {
      if (reference.count("rows") != 0 &&
          std::max(std::stoi(reference.at("rows")), std::stoi(reference.at("columns"))) > largest) {
        continue;
      }
      CAPTURE(reference.at("name"));
      std::string path;
      for (const char* ending : {".qps", ".QPS", ".mps"}) {
        if (!std::filesystem::exists(path)) path = data_path(set, reference.at("name") + ending);
      }
      const host::MpsModel model = host::read_mps(path);
      QcqpSolver solver(model.variable_count(), 0, model.row_count());
      solver.set_hessian(model.dense_hessian());
      solver.set_gradient(model.gradient);
      solver.set_rows(model.rows);
      solver.set_row_limits(model.row_lower, model.row_upper);
      solver.set_bounds(model.lower, model.upper);
      const SmoothResult& result = solver.solve();
      CHECK(to_string(result.status) == reference.at("status"));
      if (!result.has_solution()) continue;
      CHECK(model.file_objective(result.objective) ==
            doctest::Approx(std::stod(reference.at("objective"))).epsilon(1e-6));
    }
  }
}

// Its solution is a vertex at which many multipliers are only rounding, in any order of its rows.
TEST_CASE("the smooth path does not cycle among multipliers that are as good as zero") {
  for (const Reference& reference : references("maros-meszaros")) {
    if (reference.at("name") != "QAFIRO") continue;
    const host::MpsModel model = host::read_mps(data_path("maros-meszaros", "QAFIRO.QPS"));
    Eigen::PermutationMatrix<Eigen::Dynamic> order(model.row_count());
    order.setIdentity();
    for (int turn = 0; turn < (is_optimized ? model.row_count() : 2); ++turn) {
      QcqpSolver solver(model.variable_count(), 0, model.row_count());
      solver.set_hessian(model.dense_hessian());
      solver.set_gradient(model.gradient);
      solver.set_rows(Eigen::MatrixXd(order * Eigen::MatrixXd(model.rows)));
      solver.set_row_limits(Eigen::VectorXd(order * model.row_lower),
                            Eigen::VectorXd(order * model.row_upper));
      solver.set_bounds(model.lower, model.upper);
      CHECK(solver.solve().has_solution());
      CHECK(solver.result().iterations < 10 * model.variable_count());
      std::rotate(order.indices().begin(), order.indices().begin() + 1, order.indices().end());
    }
  }
}

}  // namespace pathwise::test
