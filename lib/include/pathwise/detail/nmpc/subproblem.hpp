// The QP of one Gauss-Newton step.
//
// Its states are changes of the trajectory's, so that a state far from zero costs no digits. Its
// inputs are the problem's own, so that their limits stay and the QP's accuracy has a size to refer
// to as the steps vanish.
#pragma once

#include "pathwise/detail/input/engine_link.hpp"
#include "pathwise/detail/nmpc/cholesky.hpp"
#include "pathwise/detail/nmpc/merit.hpp"
#include "pathwise/detail/verdict.hpp"
#include "pathwise/ocp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// The traits of the QP, from those of a nonlinear solver. They are named by their values, so that
// solvers of equal sizes share the QP's code.
template <Method Which, bool HasSoftRows, bool HasFallback, int MaxActive, int CachedColumns,
          bool HasStageWeights>
struct QpTraitsOf : ocp::DefaultTraits {
  static constexpr Method method = Which;
  static constexpr bool has_state_limits = false, has_soft_rows = HasSoftRows,
                        has_fallback = HasFallback, has_stage_weights = HasStageWeights;
  static constexpr int max_active = MaxActive, cached_columns = CachedColumns;
};
template <typename Traits, typename Problem>
using QpTraits =
    QpTraitsOf<Traits::method, Traits::has_soft_rows, Traits::has_fallback, Traits::max_active,
               Traits::cached_columns, Problem::may_have_stage_hessians>;

// What a tick may spend, in all of its QPs.
struct Effort {
  int iteration_limit = automatic;
  Deadline deadline;
  detail_abi::Callback observer;  // Of each step.
  int iterations = 0, steps = 0;
};

enum class Linearization : std::uint8_t {
  single,           // For a step that no other follows.
  on_new_matrices,  // This also finds the terms, which say when the steps may end.
  on_old_matrices,  // The QP, which must just have been solved, keeps its factors.
};

template <typename Problem, typename Qp, typename Traits>
class Subproblem {
 public:
  using S = typename Problem::Shape;
  using Scalar = typename S::Scalar;
  using Column = Vector<Scalar, S::states + S::inputs>;

  void reset(int horizon) {
    qp.resize(S::states, S::inputs, horizon, S::rows);
    loaded_.reset(static_cast<std::size_t>(horizon));
    has_limits_ = false;
    forget();
  }

  void forget() noexcept { options_.start = Start::cold; }
  void shift() noexcept { options_.shift = true; }
  void note_new_limits() noexcept { has_limits_ = false; }

  // Also measures the trajectory.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError linearize(Problem& problem, const Trajectory<S>& at,
                                                          Linearization kind) noexcept {
    if (!std::exchange(has_limits_, true)) load_limits(problem);
    has_old_matrices = Traits::can_converge && kind == Linearization::on_old_matrices;
    measure = {};
    if (!has_old_matrices) {
      stiffness.setZero();
      gap_terms.setZero();
      row_terms.setZero();
    }
    for (int k = 0; k < at.horizon(); ++k) {
      const typename S::State x = at.state(k), next = at.state(k + 1);
      const typename S::Input u = at.input(k);
      if (const InputError error = problem.linearize(k, x, u, model_)) return error;
      measure.add(problem, k, model_, next);
      const StageMatrices<S>* loaded = &model_;
      if constexpr (Traits::can_converge) {
        if (kind == Linearization::on_new_matrices) {
          add_terms(x.cwiseAbs(), u.cwiseAbs());
          loaded_[k] = model_;
        }
        if (has_old_matrices) correct_gradients(k, *(loaded = &loaded_[k]));
      }
      if (!has_old_matrices) load_matrices(problem, k);
      load_vectors(problem, k, *loaded, u, next);
    }
    problem.linearize_last(at.state(at.horizon()), model_);
    measure.cost += model_.cost;
    if (!has_old_matrices) qp.set_terminal_weight(model_.xx);
    qp.set_state_gradient(at.horizon(), model_.state_gradient);
    return {};
  }

  // Factorizes. A refusal comes again when the QP is solved.
  void prepare() noexcept {
    if (!qp.prepare(options_)) options_.start = Start::warm;
  }

  // With `stepped` or `infeasible_linearization`, `to` is where the step ends. With any other
  // status its inputs are the best that are known.
  [[nodiscard]] Status solve(const Problem& problem, const Trajectory<S>& from,
                             const typename S::State& first_state, Effort& effort,
                             Trajectory<S>& to) noexcept {
    elastic_weight = 0;
    qp.set_first_state(first_state - from.state(0));
    const Status status = run(effort);
    if (status == Status::invalid_input || status == Status::not_convex) {
      to = from;
      const bool is_singular = qp.result().error.fault == Fault::not_positive;
      return is_singular && !weighs_all_inputs() ? status : Status::numerical_failure;
    }
    take_step(from, to);
    to.state(0) = first_state;
    if (status == Status::infeasible && !has_old_matrices) return soften(problem, from, effort, to);
    return status == Status::optimal ? Status::stepped : status;
  }

  // What errors in the inputs are relative to.
  [[nodiscard]] Scalar input_size(const Problem& problem) const noexcept {
    return dense::max(qp.result().inputs.cwiseAbs().maxCoeff(), problem.least_input_size());
  }

  Qp qp;
  bool has_old_matrices = false;
  Scalar elastic_weight = 0;  // The hard rows' penalty in the last step, if they had one.

  // Of the last linearization, each entry being the largest along the horizon.
  Measure<S> measure;
  Column stiffness;  // The Hessian's diagonal.
  typename S::State gap_terms;
  typename S::Rows row_terms;

 private:
  template <typename... Stage>
  PATHWISE_INLINE void load_hessian(Stage... k) noexcept {
    qp.set_state_weight(k..., model_.xx);
    qp.set_cross_weight(k..., model_.ux);
    qp.set_input_weight(k..., model_.uu);
    Column diagonal;
    diagonal << model_.xx.diagonal(), model_.uu.diagonal();
    stiffness = stiffness.cwiseMax(diagonal);
  }

  PATHWISE_INLINE void load_matrices(const Problem& problem, int k) noexcept {
    qp.set_model(k, model_.a, model_.b);
    if constexpr (S::rows > 0) qp.set_rows(k, model_.c, model_.d);
    if (problem.has_stage_hessians()) {
      if constexpr (Problem::may_have_stage_hessians) load_hessian(k);
    } else if (k == 0) {
      load_hessian();
    }
  }

  // With the last multipliers, the gradients take in what the old Jacobians leave out of the
  // Lagrangian's. So the steps still vanish exactly at a solution (Bock's adjoint-based steps).
  PATHWISE_INLINE void correct_gradients(int k, const StageMatrices<S>& old) noexcept {
    StageModel<S>& m = model_;
    const typename S::State costate = qp.result().costates.col(k);
    for (int j = 0; j < S::coupled; ++j)
      m.state_gradient[j] += (m.a.col(j) - old.a.col(j)).dot(costate);
    m.input_gradient += (m.b - old.b).transpose().lazyProduct(costate);
    if constexpr (S::rows > 0) {
      const typename S::Rows multipliers = qp.result().row_multipliers.col(k);
      m.state_gradient += (m.c - old.c).transpose().lazyProduct(multipliers);
      m.input_gradient += (m.d - old.d).transpose().lazyProduct(multipliers);
    }
  }

  PATHWISE_INLINE void load_vectors([[maybe_unused]] const Problem& problem, int k,
                                    const StageMatrices<S>& loaded, const typename S::Input& u,
                                    const typename S::State& next) noexcept {
    using State = typename S::State;
    const StageModel<S>& m = model_;
    qp.set_disturbance(k, State((m.next - next) - loaded.b.lazyProduct(u)));
    qp.set_state_gradient(k, State(m.state_gradient - loaded.ux.transpose().lazyProduct(u)));
    qp.set_input_gradient(k, typename S::Input(m.input_gradient - loaded.uu.lazyProduct(u)));
    if constexpr (S::rows > 0) {
      using Rows = typename S::Rows;
      const Rows offset = m.rows - loaded.d.lazyProduct(u);
      const auto limits = problem.row_limits(k);
      qp.set_row_limits(k, Rows(limits.lower - offset), Rows(limits.upper - offset));
    }
  }

  void add_terms(const typename S::State& x, const typename S::Input& u) noexcept {
    const StageModel<S>& m = model_;
    typename S::State terms = m.next.cwiseAbs();
    for (int j = 0; j < S::coupled; ++j) terms += m.a.col(j).cwiseAbs() * x[j];
    for (int j = 0; j < S::inputs; ++j) terms += m.b.col(j).cwiseAbs() * u[j];
    gap_terms = gap_terms.cwiseMax(terms);
    if constexpr (S::rows > 0) {
      row_terms = row_terms.cwiseMax(m.rows.cwiseAbs() + m.c.cwiseAbs().lazyProduct(x) +
                                     m.d.cwiseAbs().lazyProduct(u));
    }
  }

  // If so, only a wild guess can have made the QP singular.
  [[nodiscard]] PATHWISE_RARE bool weighs_all_inputs() const noexcept {
    Eigen::Matrix<Scalar, S::inputs, S::inputs> root;
    find_root(model_.uu, rounding<Scalar>, root);
    return (root.diagonal().array() > 0).all();
  }

  void load_limits(const Problem& problem) noexcept {
    for (int k = 0; k < qp.horizon(); ++k) {
      const auto limits = problem.input_limits(k);
      qp.set_input_limits(k, limits.lower, limits.upper);
    }
    load_penalties(problem);
  }

  PATHWISE_OUT_OF_LINE void load_penalties([[maybe_unused]] const Problem& problem) noexcept {
    if constexpr (S::rows > 0 && Traits::has_soft_rows) {
      for (int k = 0; k < qp.horizon(); ++k) {
        const auto [linear, quadratic] = problem.penalties(k);
        qp.set_row_penalties(k, linear, quadratic);
      }
    }
  }

  // Solves with that penalty on the hard rows. Those that read the inputs alone stay hard, unless
  // they are in conflict themselves.
  [[nodiscard]] Status run_elastic(const Problem& problem, const Trajectory<S>& from, Scalar weight,
                                   Effort& effort) noexcept {
    for (const bool keeps_input_rows : {true, false}) {
      for (int k = 0; k < qp.horizon(); ++k) {
        auto [linear, quadratic] = problem.penalties(k);
        const typename S::Mask is_kept = problem.input_rows(k, from.state(k + 1), from.input(k));
        for (int i = 0; i < S::rows - Problem::firm_rows; ++i) {
          if (linear[i] < infinity<Scalar> || (keeps_input_rows && is_kept[i])) continue;
          linear[i] = weight;
          quadratic[i] = 0;
        }
        qp.set_row_penalties(k, linear, quadratic);
      }
      if (const Status status = run(effort); status != Status::infeasible) return status;
    }
    return Status::infeasible;
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Status run(Effort& effort) noexcept {
    options_.deadline = effort.deadline;
    options_.iteration_limit = effort.iteration_limit == automatic
                                   ? automatic
                                   : std::max(effort.iteration_limit - effort.iterations, 0);
    const auto& result = qp.solve(options_);
    options_.start = Start::warm;
    options_.shift = false;
    effort.iterations += result.iterations;
    return result.status;
  }

  void take_step(const Trajectory<S>& from, Trajectory<S>& to) const noexcept {
    const auto& result = qp.result();
    for (int k = 0; k <= from.horizon(); ++k) to.state(k) = from.state(k) + result.states.col(k);
    for (int k = 0; k < from.horizon(); ++k) to.input(k) = result.inputs.col(k);
  }

  // For the least sum of violations, and then the least cost, hard rows get a penalty that grows
  // until the inputs stop moving. It starts where the violation weighs as much as the costs can.
  [[nodiscard]] PATHWISE_RARE Status soften(const Problem& problem, const Trajectory<S>& from,
                                            Effort& effort, Trajectory<S>& to) noexcept {
    if constexpr (S::rows > Problem::firm_rows && Traits::has_soft_rows) {
      const Scalar size = input_size(problem);
      const Scalar of_inputs = stiffness.template tail<S::inputs>().sum() * size * size;
      Scalar weight = (measure.cost + of_inputs) / qp.result().primal_residual;
      if (!(weight > 0 && weight < infinity<Scalar>)) weight = 1;
      for (int round = 0; round < most_elastic_rounds; ++round, weight *= elastic_growth) {
        if (run_elastic(problem, from, weight, effort) != Status::optimal) break;
        Scalar moved = 0;
        for (int k = 0; k < from.horizon(); ++k)
          moved =
              dense::max((to.input(k) - qp.result().inputs.col(k)).cwiseAbs().maxCoeff(), moved);
        take_step(from, to);
        elastic_weight = weight;
        if (round > 0 && moved <= elastic_rest<Scalar> * input_size(problem)) break;
      }
      load_penalties(problem);
    }
    return Status::infeasible_linearization;
  }

  StageModel<S> model_;
  MemberIf<Traits::can_converge, dense::Array<StageMatrices<S>, S::horizon_kind>> loaded_;
  ocp::Options<Scalar> options_;
  bool has_limits_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
