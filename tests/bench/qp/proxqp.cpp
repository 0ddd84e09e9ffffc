// ProxQP's dense solver, with a tolerance that aims at the benchmark's accuracy.
#include <memory>
#include <proxsuite/proxqp/dense/wrapper.hpp>

#include "qp/peers.hpp"

namespace pathwise::bench {
namespace {

namespace prox = proxsuite::proxqp;
using proxsuite::nullopt;

class Proxqp {
 public:
  Proxqp(const Workload& workload, StartKind start)
      : workload_(workload),
        start_(start),
        constraints_(Matrix::Identity(workload.bounds + workload.rows, workload.variables)),
        x_(workload.variables),
        z_(constraints_.rows()) {
    set_rows(workload.matrix);
  }

  void solve(int index) {
    const Tick& tick = workload_.ticks[index];
    const int n = workload_.variables;
    proxsuite::optional<prox::dense::MatRef<double>> hessian;
    if (!tick.hessian.empty()) hessian.emplace(Eigen::Map<const Matrix>(tick.hessian.data(), n, n));
    proxsuite::optional<prox::dense::MatRef<double>> constraints;
    if (!tick.matrix.empty()) {
      set_rows(tick.matrix);
      constraints.emplace(constraints_);
    }
    const auto g = view(tick.gradient), lower = view(tick.lower), upper = view(tick.upper);
    if (index == 0) {
      solver_ = std::make_unique<prox::dense::QP<double>>(n, 0, constraints_.rows());
      solver_->settings.eps_abs = 1e-9;
      solver_->settings.max_iter = 100;
      solver_->settings.check_duality_gap = true;
      solver_->settings.eps_duality_gap_abs = 1e-9;
      solver_->init(hessian, g, nullopt, nullopt, constraints_, lower, upper);
      solver_->solve();
      return;
    }
    if (start_ == StartKind::warm) {
      solver_->settings.initial_guess = prox::InitialGuessStatus::WARM_START_WITH_PREVIOUS_RESULT;
    } else if (start_ == StartKind::shifted) {
      workload_.shift(solver_->results.x.data(), solver_->results.z.data(), x_.data(), z_.data());
    }
    solver_->update(hessian, g, nullopt, nullopt, constraints, lower, upper);
    if (start_ == StartKind::shifted) {
      solver_->solve(x_, nullopt, z_);
    } else {
      solver_->solve();
    }
  }

  [[nodiscard]] double error(int index) const {
    if (solver_->results.info.status != prox::QPSolverOutput::PROXQP_SOLVED) return no_answer;
    return workload_.error(index, solver_->results.x.data());
  }

 private:
  using Matrix = prox::dense::Mat<double>;

  static prox::dense::VecRef<double> view(const std::vector<double>& entries) {
    return Eigen::Map<const Eigen::VectorXd>(entries.data(),
                                             static_cast<Eigen::Index>(entries.size()));
  }

  void set_rows(const std::vector<double>& entries) {
    constraints_.bottomRows(workload_.rows) =
        Eigen::Map<const Matrix>(entries.data(), workload_.rows, workload_.variables);
  }

  const Workload& workload_;
  StartKind start_;
  Matrix constraints_;
  Eigen::VectorXd x_, z_;
  std::unique_ptr<prox::dense::QP<double>> solver_;
};

}  // namespace

Contender proxqp_contender(const Workload& workload, StartKind start) {
  return contender_of(row_name("proxqp", start), std::make_shared<Proxqp>(workload, start));
}

}  // namespace pathwise::bench
