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

  // The solver's working memory, which the path borrows.
  struct Workspace {
    const Data& data;
    typename Path::Set& set;
    typename Path::Kkt& kkt;
    QpCandidate<Data>& candidate;
  };

  void reset(const Data& data) { path_.reset(data); }

  // From an empty workspace. Returns `not_run` when it is ready to `run`, and `invalid_input` for
  // a singular H, which has no path from rho = 0.
  template <typename Observer>
  [[nodiscard]] Status start(const Workspace& w, Observer& observer) noexcept {
    path_.reset(w.data);
    if (!w.kkt.factorize(
            w.data, [](int /*j*/) { return Scalar(0); }, rounding<Scalar>)) {
      return penalty::is_semidefinite(w.data, w.kkt) ? Status::invalid_input : Status::not_convex;
    }
    w.kkt.restart(w.data);
    correct(w);
    path_.label_violations(w.data, w.kkt);
    report(w, {0, -1, PathEvent::start, 0}, observer);
    return Status::not_run;
  }

  // Returns `not_run` at an end that proves no conflict. A solve from its working set checks it.
  template <typename Observer>
  [[nodiscard]] Status run(const Workspace& w, Budget& budget, Observer& observer) noexcept {
    auto event = path_.next_event(w.data, w.set, w.kkt);
    for (; event.index >= 0; event = path_.next_event(w.data, w.set, w.kkt)) {
      if (!budget.spend()) return budget.stop_status();
      if (!path_.cross(w.data, w.set, w.kkt, event)) return Status::numerical_failure;
      correct(w);
      report(w, event, observer);
    }
    report(w, event, observer);
    dense::copy(w.candidate.multipliers, path_.multiplier_rates());
    return proves_infeasible(w.data, w.candidate.multipliers, certificate_tolerance<Scalar>)
               ? Status::infeasible
               : Status::not_run;
  }

 private:
  // The first correction takes the step, and the second removes that step's rounding error.
  void correct(const Workspace& w) noexcept {
    for (int round = 0; round < 2; ++round)
      path_.correct(w.data, w.set, w.kkt, w.candidate.x, w.candidate.multipliers);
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
