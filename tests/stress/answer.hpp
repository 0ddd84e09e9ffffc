// What a solver said or a construction knows, in natural units, and whether two of them conflict.
#pragma once

#include <string>

#include "stress/setting.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test::stress {

struct Answer {
  Status status = Status::not_run;
  double objective = 0;
  // How far the data must move for `infeasible` or `unbounded` to become untrue.
  double margin = endless;
  VectorXd unique;   // What all solutions have in common, where that is well determined.
  std::string flaw;  // The first check that failed.
  // The claim was held against the exact answer for the stored data, so no other has a say.
  bool is_judged = false;
  bool lacks_exact_answer = false;
  bool is_borderline = false;  // So near the end of the promise that a failure is counted apart.

  explicit Answer(Status said = Status::not_run) : status(said) {}

  [[nodiscard]] bool is_claim() const {
    return status == Status::optimal || status == Status::infeasible ||
           status == Status::unbounded || status == Status::not_convex;
  }

  void require(bool holds, const std::string& otherwise) {
    if (!holds && flaw.empty()) flaw = otherwise;
  }
  void require_small(double error, double most, const char* what) {
    if (!(error <= most)) require(false, what + (" is off by " + std::to_string(error)));
  }

  void take(const Verdict& verdict) {
    require(verdict.flaw.empty(), verdict.flaw);
    is_judged = verdict.is_judged;
    lacks_exact_answer = !verdict.is_judged;
  }
  void note_curvature(double curvature, const Promise& promise) {
    if (curvature >= promise.flat && curvature < 10 * promise.flat) is_borderline = true;
  }

  // A problem that is within `accuracy` of another status may have either, as each claim is also
  // checked against the data. The rounding of the data to float alone can cross such a margin.
  void require_agreement(const Answer& other, double least_margin, double accuracy) {
    if (is_judged || !is_claim() || !other.is_claim()) return;
    if (status != other.status) {
      require(least_margin <= accuracy, std::string("should be ") + to_string(other.status));
    } else if (status == Status::optimal) {
      require_small(std::abs(objective - other.objective) / (1 + std::abs(other.objective)),
                    accuracy, "the objective");
      if (unique.size() == other.unique.size())
        require_small(relative_error(unique, other.unique), 10 * accuracy, "the solution");
    }
  }
};

}  // namespace pathwise::test::stress
