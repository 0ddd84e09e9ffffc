// The working memory that the stages of a QP's solve share.
#pragma once

#include "pathwise/detail/check/correction.hpp"
#include "pathwise/detail/penalty/working_set.hpp"
#include "pathwise/detail/qp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// `ActiveKind` bounds the number of active constraints.
template <typename Data, int ActiveKind, bool Refines = true>
struct QpIterate {
  penalty::WorkingSet<Data, ActiveKind> set;
  QpCandidate<Data> candidate;
  MemberIf<Refines, QpCorrection<Data>> correction;

  // Also after an overflow, which may have reached any padding. Only a new size allocates.
  PATHWISE_RARE void reset(const Data& data) {
    set.reset(data);
    candidate.reset(data);
    correction.reset(data);
  }
};

// What a stage works on, for the length of one call.
template <typename Data, int ActiveKind, bool Refines = true>
struct QpWorkspace {
  using Scalar = typename Data::Scalar;

  QpWorkspace(const Data& problem, QpIterate<Data, ActiveKind, Refines>& iterate,
              Scalar allowed) noexcept
      : data(problem),
        set(iterate.set),
        candidate(iterate.candidate),
        correction(iterate.correction),
        tolerance(allowed) {}

  [[nodiscard]] Scalar accuracy() const noexcept {
    return accuracy_for(tolerance, qp_tolerance<Scalar>);
  }

  // After a `pose`: a small share of the objective's accuracy, and what rounding x can cost.
  [[nodiscard]] Scalar allowed_gap() const noexcept {
    return accuracy() / gap_margin * std::abs(candidate.objective) +
           correction.objective_rounding();
  }

  const Data& data;
  penalty::WorkingSet<Data, ActiveKind>& set;
  QpCandidate<Data>& candidate;
  MemberIf<Refines, QpCorrection<Data>>& correction;
  Scalar tolerance;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
