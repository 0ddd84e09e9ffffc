// What a trajectory costs and breaks, and the exact l1 penalty that weighs the two.
#pragma once

#include "pathwise/detail/nmpc/stage.hpp"
#include "pathwise/detail/nmpc/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// The gaps are those between each state and the model's prediction of it, and the violations are of
// hard rows. Each entry has its sum and its largest along the horizon.
template <typename S>
struct Measure {
  using Scalar = typename S::Scalar;

  template <typename Problem>
  PATHWISE_INLINE void add(const Problem& problem, int k, const StageValue<S>& value,
                           const typename S::State& next) noexcept {
    const typename S::State gap = (value.next - next).cwiseAbs();
    cost += value.cost;
    gaps += gap;
    largest_gaps = largest_gaps.cwiseMax(gap);
    if constexpr (S::rows > 0) {
      const typename S::Rows excess = problem.row_limits(k).excess(value.rows);
      const auto [linear, quadratic] = problem.penalties(k);
      for (int i = 0; i < S::rows; ++i) {
        if (linear[i] < infinity<Scalar>) {
          cost += (linear[i] + quadratic[i] * excess[i] / 2) * excess[i];
        } else {
          violations[i] += excess[i];
          largest_violations[i] = dense::max(excess[i], largest_violations[i]);
        }
      }
    }
  }

  [[nodiscard]] Scalar largest_violation() const noexcept {
    if constexpr (S::rows > 0) return largest_violations.maxCoeff();
    return 0;
  }

  Scalar cost = 0;  // With the soft rows' penalties.
  typename S::State gaps = S::State::Zero(), largest_gaps = S::State::Zero();
  typename S::Rows violations = S::Rows::Zero(), largest_violations = S::Rows::Zero();
};

// Calls visit(k, value) at each stage.
template <typename Problem, typename S, typename Visit>
[[nodiscard]] InputError measure(Problem& problem, const Trajectory<S>& at, Measure<S>& out,
                                 Visit visit) noexcept {
  out = {};
  StageValue<S> value;
  for (int k = 0; k < at.horizon(); ++k) {
    if (const InputError error = problem.evaluate(k, at.state(k), at.input(k), value)) return error;
    out.add(problem, k, value, at.state(k + 1));
    visit(k, value);
  }
  out.cost += problem.last_cost(at.state(at.horizon()));
  return {};
}

// Each state and row has a weight of its own, so that their units do not matter.
template <typename S>
class Merit {
 public:
  using Scalar = typename S::Scalar;

  void forget() noexcept {
    of_gaps_.setZero();
    of_rows_.setZero();
    count_ = 0;
  }

  // Takes an iterate, and the solution of its QP. Weights fall slowly, as in Powell's rule. Hard
  // rows that the QP had to soften keep the weight that they had there.
  template <typename QpResult>
  void update(const Measure<S>& iterate, const QpResult& qp, Scalar elastic_weight) noexcept {
    const auto follow = [](auto& weights, const auto& multipliers) {
      for (int i = 0; i < weights.size(); ++i) {
        const Scalar needed = weight_margin<Scalar> * multipliers.row(i).cwiseAbs().maxCoeff();
        weights[i] = dense::max(needed, (weights[i] + needed) / 2);
      }
    };
    follow(of_gaps_, qp.costates);
    if constexpr (S::rows > 0) {
      follow(of_rows_, qp.row_multipliers);
      for (int i = 0; elastic_weight > 0 && i < S::rows; ++i) {
        const bool was_firm = qp.row_multipliers.row(i).cwiseAbs().maxCoeff() > elastic_weight;
        if (!was_firm) of_rows_[i] = elastic_weight;
      }
    }
    recent_[count_++ % remembered_merits] = iterate;
  }

  [[nodiscard]] Scalar operator()(const Measure<S>& measure) const noexcept {
    return measure.cost + of_gaps_.dot(measure.gaps) + of_rows_.dot(measure.violations);
  }

  // What a step must get under, with the rounding of sums whose terms have these sizes.
  [[nodiscard]] Scalar ceiling(const typename S::State& gap_terms, int stages) const noexcept {
    Scalar worst = 0;
    for (int i = 0; i < std::min(count_, remembered_merits); ++i)
      worst = dense::max((*this)(recent_[i]), worst);
    return worst + rounding<Scalar> * worst +
           epsilon<Scalar> * Scalar(stages) * of_gaps_.dot(gap_terms);
  }

 private:
  typename S::State of_gaps_;
  typename S::Rows of_rows_;
  Measure<S> recent_[remembered_merits];
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
