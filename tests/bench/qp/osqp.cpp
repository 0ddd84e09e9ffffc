// OSQP, with tolerances that aim at the benchmark's accuracy. Its polishing is off, since this
// version prints from it even when told to be silent.
#include <osqp.h>

#include <memory>

#include "qp/peers.hpp"

namespace pathwise::bench {
namespace {

// A matrix in compressed columns, of the entries for which `is_kept(i, j)`.
struct Sparse {
  template <typename IsKept, typename Entry>
  Sparse(int rows, int cols, IsKept is_kept, Entry entry) {
    for (int j = 0; j < cols; ++j) {
      for (int i = 0; i < rows; ++i) {
        if (!is_kept(i, j)) continue;
        values.push_back(entry(i, j));
        indices.push_back(i);
      }
      starts.push_back(static_cast<OSQPInt>(values.size()));
    }
    OSQPCscMatrix_set_data(&view, rows, cols, starts.back(), values.data(), indices.data(),
                           starts.data());
  }

  template <typename Entry>
  void refill(Entry entry) {
    for (int j = 0; j < view.n; ++j) {
      for (OSQPInt k = starts[j]; k < starts[j + 1]; ++k)
        values[k] = entry(static_cast<int>(indices[k]), j);
    }
  }

  std::vector<double> values;
  std::vector<OSQPInt> indices, starts = {0};
  OSQPCscMatrix view{};
};

Sparse upper_hessian(const Workload& workload) {
  const int n = workload.variables;
  const auto is_ever_nonzero = [&](int i, int j) {
    for (const Tick& tick : workload.ticks) {
      if (i <= j && !tick.hessian.empty() && tick.hessian[j * n + i] != 0) return true;
    }
    return false;
  };
  return {n, n, is_ever_nonzero,
          [&](int i, int j) { return workload.ticks[0].hessian[j * n + i]; }};
}

double constraint_entry(const Workload& workload, const std::vector<double>& matrix, int i, int j) {
  if (i < workload.bounds) return i == j ? 1 : 0;
  return matrix[(i - workload.bounds) * workload.variables + j];
}

Sparse constraints(const Workload& workload) {
  const auto entry = [&](int i, int j) {
    return constraint_entry(workload, workload.matrix, i, j);
  };
  const auto is_ever_nonzero = [&](int i, int j) {
    for (const Tick& tick : workload.ticks) {
      if (!tick.matrix.empty() && constraint_entry(workload, tick.matrix, i, j) != 0) return true;
    }
    return entry(i, j) != 0;
  };
  return {workload.bounds + workload.rows, workload.variables, is_ever_nonzero, entry};
}

class Osqp {
 public:
  Osqp(const Workload& workload, StartKind start)
      : workload_(workload),
        start_(start),
        hessian_(upper_hessian(workload)),
        constraints_(constraints(workload)),
        x_(workload.variables),
        y_(workload.bounds + workload.rows) {}

  void solve(int index) {
    const Tick& tick = workload_.ticks[index];
    const bool has_matrix = !tick.matrix.empty();
    if (!tick.hessian.empty())
      hessian_.refill([&](int i, int j) { return tick.hessian[j * workload_.variables + i]; });
    if (has_matrix) {
      constraints_.refill(
          [&](int i, int j) { return constraint_entry(workload_, tick.matrix, i, j); });
    }
    if (index == 0) {
      set_up(tick);
    } else {
      if (!tick.hessian.empty()) {
        osqp_update_data_mat(solver_.get(), hessian_.values.data(), nullptr, hessian_.starts.back(),
                             has_matrix ? constraints_.values.data() : nullptr, nullptr,
                             has_matrix ? constraints_.starts.back() : 0);
      }
      osqp_update_data_vec(solver_.get(), tick.gradient.data(), tick.lower.data(),
                           tick.upper.data());
      if (start_ == StartKind::shifted) shift();
    }
    osqp_solve(solver_.get());
  }

  [[nodiscard]] double error(int index) const {
    if (solver_->info->status_val != OSQP_SOLVED) return no_answer;
    return workload_.error(index, solver_->solution->x);
  }

 private:
  void set_up(const Tick& tick) {
    OSQPSettings settings;
    osqp_set_default_settings(&settings);
    settings.verbose = 0;
    settings.eps_abs = settings.eps_rel = 1e-10;
    settings.check_termination = 10;
    settings.warm_starting = start_ == StartKind::cold ? 0 : 1;
    OSQPSolver* solver = nullptr;
    osqp_setup(&solver, &hessian_.view, tick.gradient.data(), &constraints_.view, tick.lower.data(),
               tick.upper.data(), constraints_.view.m, workload_.variables, &settings);
    solver_.reset(solver);
  }

  void shift() {
    workload_.shift(solver_->solution->x, solver_->solution->y, x_.data(), y_.data());
    osqp_warm_start(solver_.get(), x_.data(), y_.data());
  }

  const Workload& workload_;
  StartKind start_;
  Sparse hessian_, constraints_;
  std::vector<double> x_, y_;
  std::unique_ptr<OSQPSolver, decltype(&osqp_cleanup)> solver_{nullptr, osqp_cleanup};
};

}  // namespace

Contender osqp_contender(const Workload& workload, StartKind start) {
  return contender_of(row_name("osqp", start), std::make_shared<Osqp>(workload, start));
}

}  // namespace pathwise::bench
