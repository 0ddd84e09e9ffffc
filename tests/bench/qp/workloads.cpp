#include "qp/workloads.hpp"

#include <algorithm>
#include <stdexcept>

#include "host/mps.hpp"
#include "qp/loops.hpp"
#include "qp/whole_body.hpp"
#include "support/shared_data.hpp"

namespace pathwise::bench {
namespace {

struct Sequence {
  const char* name;
  int stage_variables;
  int stage_rows;
};

constexpr Sequence sequences[] = {
    {"wheeled_biped_upkie", 0, 0},
    {"arm_ur5", 0, 0},
    {"arm_ur10", 0, 0},
    {"arm_kinova_gen2", 0, 0},
    {"flying_dual_arm_ur3", 0, 0},
    {"humanoid_draco3", 0, 0},
    {"LIPMWALK", 1, 1},
    {"WHLIPBAL", 1, 0},
};

// A file's row is `factor` times this bound or merged row. A zero row has the factor 0.
struct Origin {
  int constraint = 0;
  double factor = 0;
};

// Unit rows become bounds, opposite rows become one row, and zero rows go.
std::vector<Origin> merge_rows(const Eigen::MatrixXd& rows, Workload& workload) {
  const int variables = workload.variables = static_cast<int>(rows.cols());
  const Eigen::VectorXi nonzeros = (rows.array() != 0).cast<int>().rowwise().sum();
  // A lone unit row among general ones is cheaper as a row than with bounds on every variable.
  workload.bounds = (nonzeros.array() == 1).count() >= variables ? variables : 0;

  std::vector<Origin> origins(rows.rows());
  std::vector<int> kept;
  for (int i = 0; i < rows.rows(); ++i) {
    if (nonzeros[i] == 0) continue;
    if (nonzeros[i] == 1 && workload.bounds > 0) {
      rows.row(i).cwiseAbs().maxCoeff(&origins[i].constraint);
      origins[i].factor = rows.row(i).sum();
      continue;
    }
    const auto opposite =
        std::find_if(kept.begin(), kept.end(), [&](int k) { return rows.row(k) == -rows.row(i); });
    const bool is_new = opposite == kept.end();
    origins[i] = {workload.bounds + static_cast<int>(opposite - kept.begin()), is_new ? 1.0 : -1.0};
    if (is_new) kept.push_back(i);
  }
  workload.rows = static_cast<int>(kept.size());
  for (const int i : kept) {
    for (int j = 0; j < variables; ++j) workload.matrix.push_back(rows(i, j));
  }
  return origins;
}

// The files have free variables, and rows with upper limits only.
void merge_limits(const Eigen::VectorXd& limits, const std::vector<Origin>& origins, Tick& tick) {
  for (int i = 0; i < limits.size(); ++i) {
    const auto [k, factor] = origins[i];
    if (factor > 0) tick.upper[k] = std::min(tick.upper[k], limits[i] / factor);
    if (factor < 0) tick.lower[k] = std::max(tick.lower[k], limits[i] / factor);
  }
}

Workload recorded_workload(const Sequence& sequence,
                           const std::vector<test::Reference>& references) {
  Workload workload;
  workload.name = sequence.name;
  workload.stage_variables = sequence.stage_variables;
  workload.stage_rows = sequence.stage_rows;
  host::MpsModel first;
  std::vector<Origin> origins;
  bool hessian_varies = false;
  for (const test::Reference& reference : references) {
    const std::string& name = reference.at("name");
    if (name.rfind(workload.name + "/", 0) != 0) continue;
    const host::MpsModel model = host::read_mps(test::data_path("control", name + ".qps"));
    if (workload.ticks.empty()) {
      first = model;
      origins = merge_rows(model.rows, workload);
    }
    if (model.rows != first.rows) throw std::runtime_error(name + " has other rows than tick 0");
    hessian_varies = hessian_varies || model.hessian != first.hessian;

    Tick& tick = workload.ticks.emplace_back();
    if (hessian_varies || workload.ticks.size() == 1) tick.hessian = entries_of(model.hessian);
    tick.gradient = entries_of(model.gradient);
    tick.lower.assign(workload.bounds + workload.rows, -no_limit);
    tick.upper.assign(workload.bounds + workload.rows, no_limit);
    merge_limits(model.row_upper, origins, tick);
    tick.solution = test::numbers_in(reference.at("x"));
  }
  return workload;
}

}  // namespace

void for_each_workload(const Benchmark& benchmark,
                       const std::function<void(const Workload&)>& visit) {
  const std::vector<test::Reference> references = test::references("control");
  for (const Sequence& sequence : sequences) {
    if (!benchmark.wants(sequence.name)) continue;
    const Workload workload = recorded_workload(sequence, references);
    if (!workload.ticks.empty()) visit(workload);
  }
  for (const Plant& plant : {masses(10), quadrotor(10), masses(20)}) {
    if (benchmark.wants(plant.name)) visit(run_loop(plant).workload);
  }
  for (const auto& [robot, make] : {std::pair{"whole_body30", &quadruped_workload},
                                    std::pair{"whole_body60", &humanoid_workload}}) {
    for (const bool is_singular : {false, true}) {
      const std::string name = std::string(robot) + (is_singular ? "_singular" : "");
      if (benchmark.wants(name)) visit(make(name, is_singular));
    }
  }
}

}  // namespace pathwise::bench
