// Follows the paper's path from rho = 0 to its end, and reports each event.
#pragma once

#include "pathwise/detail/penalty/all_rows_path.hpp"
#include "pathwise/detail/penalty/convexity.hpp"
#include "pathwise/detail/qp/pass.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, int ActiveKind>
class QpTrace {
 public:
  using Scalar = typename Data::Scalar;
  using Path = penalty::AllRowsPath<Data, ActiveKind>;

  using Kkt = typename Path::Kkt;
  using Workspace = QpWorkspace<Data, ActiveKind>;

  void reset(const Data& data) { path_.reset(data); }

  // From an empty workspace. A singular H has no path from rho = 0, and is `invalid_input`.
  template <typename Observer>
  [[nodiscard]] Verdict start(const Workspace& w, Kkt& kkt, Observer& observer) noexcept {
    path_.reset(w.data);
    if (!kkt.factorize(
            w.data, [](int /*j*/) { return Scalar(0); }, rounding<Scalar>)) {
      return penalty::is_semidefinite(w.data, kkt) ? Status::invalid_input : Status::not_convex;
    }
    kkt.restart(w.data);
    correct(w, kkt);
    path_.label_violations(w.data, kkt);
    report(w, {0, -1, PathEvent::start, 0}, observer);
    return go_on;
  }

  // Goes on from an end that proves no conflict. A solve from its working set checks it.
  template <typename Observer>
  [[nodiscard]] Verdict run(const Workspace& w, Kkt& kkt, Budget& budget,
                            Observer& observer) noexcept {
    auto event = path_.next_event(w.data, w.set, kkt);
    for (; event.index >= 0; event = path_.next_event(w.data, w.set, kkt)) {
      if (!budget.spend()) return budget.stop_status();
      if (!path_.cross(w.data, w.set, kkt, event)) return Status::numerical_failure;
      correct(w, kkt);
      report(w, event, observer);
    }
    report(w, event, observer);
    dense::copy(w.candidate.multipliers, path_.multiplier_rates());
    if (!proves_infeasible(w.data, w.candidate.multipliers, certificate_tolerance<Scalar>))
      return go_on;
    return Status::infeasible;
  }

  template <typename Result>
  void publish(const Workspace& w, Status status, Result& result) const noexcept {
    result.status = status;
    if (status == Status::invalid_input) {
      result.error = {"hessian", Fault::not_supported};
      return;
    }
    w.candidate.measure(w.data);
    w.candidate.x_error = infinity<Scalar>;
    w.candidate.publish(w.data, result);
    result.objective_bound = status == Status::infeasible ? infinity<Scalar>
                             : is_limit(status)           ? w.candidate.lagrangian(w.data)
                                                          : -infinity<Scalar>;
    result.has_least_violation = status == Status::infeasible;
  }

  // Raising all penalties together visits several times as many events as raising one at a time.
  [[nodiscard]] static int automatic_iterations(const Data& data) noexcept {
    return 5 * automatic_qp_iterations(data.size());
  }

 private:
  // The first correction takes the step, and the second removes that step's rounding error.
  void correct(const Workspace& w, Kkt& kkt) noexcept {
    for (int round = 0; round < 2; ++round)
      path_.correct(w.data, w.set, kkt, w.candidate.x, w.candidate.multipliers);
  }

  template <typename Observer>
  void report(const Workspace& w, const typename Path::Event& event,
              Observer& observer) const noexcept {
    const int j = event.index;
    const bool is_bound = j >= 0 && w.data.is_bound(j);
    const Scalar* const multipliers = w.candidate.multipliers.data();
    const PathPoint<Scalar> point{event.kind,
                                  path_.rho(),
                                  j < 0      ? ConstraintKind::none
                                  : is_bound ? ConstraintKind::bound
                                             : ConstraintKind::row,
                                  j < 0 || is_bound ? j : j - w.data.first_row(),
                                  j < 0 ? ConstraintState::inside : path_.state(w.set, j),
                                  {w.candidate.x.data(), w.data.variables()},
                                  {multipliers + w.data.first_row(), w.data.rows()},
                                  {multipliers, w.data.bounds()}};
    observer(point);
  }

  Path path_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
