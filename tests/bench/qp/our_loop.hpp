// Feeds a workload's ticks to a qp::Solver, with default options but for the start.
#pragma once

#include "harness/timing.hpp"
#include "pathwise/qp.hpp"
#include "qp/workload.hpp"

namespace pathwise::bench {

template <int Variables, int Rows, typename Traits = qp::DefaultTraits>
class OurLoop {
 public:
  using Solver = qp::Solver<double, Variables, Rows, Traits>;

  OurLoop(const Workload& workload, StartKind start)
      : workload_(workload),
        solver_(workload.variables, workload.rows),
        start_(start),
        bounds_vary_(workload.limits_vary(0, workload.bounds)),
        row_limits_vary_(workload.limits_vary(workload.bounds, workload.rows)) {
    set_rows(workload.matrix);
  }

  void solve(int index) {
    const Tick& tick = workload_.ticks[index];
    const bool is_first = index == 0;
    if (!tick.hessian.empty()) {
      solver_.set_hessian(Eigen::Map<const Square>(tick.hessian.data(), variables(), variables()));
    }
    if (!tick.matrix.empty()) set_rows(tick.matrix);
    solver_.set_gradient(per_variable(tick.gradient));
    if (bounds_vary_ || (is_first && workload_.bounds > 0)) {
      solver_.set_bounds(per_variable(tick.lower), per_variable(tick.upper));
    }
    if (row_limits_vary_ || is_first) {
      solver_.set_row_limits(per_row(tick.lower), per_row(tick.upper));
    }
    if (is_first) solver_.prepare();
    if (start_ == StartKind::shifted)
      solver_.shift(workload_.stage_variables, workload_.stage_rows);
    typename Solver::Options options;
    if (start_ == StartKind::cold || is_first) options.start = Start::cold;
    solver_.solve(options);
  }

  [[nodiscard]] double error(int index) const {
    const auto& result = solver_.result();
    return result.has_solution() ? workload_.error(index, result.x.data()) : no_answer;
  }

 private:
  using Square = detail::EigenMatrix<double, Variables, Variables>;
  using PerVariable = Eigen::Map<const detail::EigenVector<double, Variables>>;
  using PerRow = Eigen::Map<const detail::EigenVector<double, Rows>>;

  void set_rows(const std::vector<double>& entries) {
    using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    solver_.set_rows(Eigen::Map<const ByRows>(entries.data(), solver_.rows(), variables()));
  }
  [[nodiscard]] int variables() const { return solver_.variables(); }
  [[nodiscard]] PerVariable per_variable(const std::vector<double>& entries) const {
    return PerVariable(entries.data(), variables());
  }
  [[nodiscard]] PerRow per_row(const std::vector<double>& limits) const {
    return PerRow(limits.data() + workload_.bounds, solver_.rows());
  }

  const Workload& workload_;
  Solver solver_;
  StartKind start_;
  bool bounds_vary_, row_limits_vary_;
};

}  // namespace pathwise::bench
