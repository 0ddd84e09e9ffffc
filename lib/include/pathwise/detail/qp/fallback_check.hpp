// What makes a point of the fallback `optimal`.
//
// Where the face is curved, the corrections must have shown the error in x to be small. Where it is
// flat, nothing must be left to gain but rounding. In both cases the optimality conditions must
// hold on accurate residuals, and the factors that found them must have digits.
#pragma once

#include "pathwise/detail/qp/proximal_model.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

enum class PassFinding : std::uint8_t {
  optimal,
  gaining,
  stalled,
  needs_mending,  // x is accurate as a whole, but a row of tiny terms does not hold.
  unsound,        // The factors have no digits.
};

template <typename Data, int ActiveKind>
class QpFallbackCheck {
 public:
  using Scalar = typename Data::Scalar;
  using Model = QpProximalModel<Data, ActiveKind>;
  using Workspace = typename Model::Workspace;
  using VariableVector = typename Data::VariableVector;

  // At the origin. A larger proximal term must not raise the least size of x.
  void restart(const Workspace& w, Model& model) noexcept {
    unconstrained_step_ = dense::min(unconstrained_step(w, model), unconstrained_step_);
    refinement_.restart();
    settled_objective_ = infinity<Scalar>;
  }

  // Relative to the size of x.
  [[nodiscard]] Scalar size_of(const Workspace& w, const VariableVector& step) const noexcept {
    return w.correction.relative_size(w.data, step, w.candidate.x, unconstrained_step_);
  }

  // After a pass and its `pose`, with Newton's step down the face in the model. With `optimal`, it
  // has set the candidate's `x_error`.
  [[nodiscard]] PassFinding judge(const Workspace& w, Model& model, Scalar newton_slope,
                                  bool is_first, bool has_mended) noexcept {
    // Along flat directions, slopes that are only rounding keep x drifting.
    const bool is_flat = model.is_regularized() && model.face.is_flat();
    const Scalar step = is_flat ? 0 : size_of(w, w.correction.step);
    has_mended ? refinement_.add(step)
               : refinement_.record(step + newton_margin * size_of(w, model.descent));
    const bool is_accurate =
        !is_first && (is_flat ? has_least_value(w, model, newton_slope) : has_converged(w, model));
    if (is_confirmed(w, is_accurate && w.correction.conditions_hold(w.candidate, w.tolerance))) {
      if (!model.kkt.is_sound(w.set)) return PassFinding::unsound;
      if (model.is_regularized()) return finish_regularized(w, model, is_flat);
      w.candidate.x_error = error(w);
      return PassFinding::optimal;
    }
    if (is_accurate && !w.correction.is_complementary()) return PassFinding::needs_mending;
    const bool is_exchanging =
        w.set.iterations > 0 && !w.set.has_excused && !refinement_.has_reached(w.accuracy());
    return is_first || refinement_.is_gaining() || is_exchanging ? PassFinding::gaining
                                                                 : PassFinding::stalled;
  }

 private:
  // For the least size of x. Along a flat direction the proximal term alone decides it, so unless
  // bounds cap it, it is no more than that of any one variable.
  [[nodiscard]] static Scalar unconstrained_step(const Workspace& w, Model& model) noexcept {
    const Scalar step = model.kkt.step_size(w.data, w.set, w.data.gradient());
    if (!model.is_regularized() || w.data.widest_range() > 0) return step;
    Scalar largest = 0;
    for (int j = 0; j < w.data.variables(); ++j) {
      const Scalar curvature = w.data.hessian()(j, j);
      if (curvature > 0) largest = dense::max(std::abs(w.data.gradient()[j]) / curvature, largest);
    }
    return dense::min(step, largest);
  }

  // The multipliers of a proximal step are off by E step, which could hide a wrong sign. So that
  // step must be as small as it will get, and so must one that could hide a violation.
  [[nodiscard]] bool has_converged(const Workspace& w, const Model& model) const noexcept {
    const bool may_hide = model.is_regularized()
                              ? !model.is_rounding(w, w.correction.step)
                              : w.correction.may_hide_violation(refinement_.error());
    return refinement_.has_reached(w.accuracy()) && !(may_hide && refinement_.is_gaining());
  }

  // On a flat face: Newton's step would gain next to nothing, and the last proximal step met no
  // slope but rounding.
  [[nodiscard]] static bool has_least_value(const Workspace& w, const Model& model,
                                            Scalar newton_slope) noexcept {
    const VariableVector& step = w.correction.step;
    const Scalar slope = dense::weighted_square(step, model.regularization.added());
    return w.correction.gap() - newton_slope / 2 <= w.allowed_gap() &&
           (model.is_rounding(w, step) ||
            model.face.is_level(w.data, step, slope, w.candidate.x, w.correction.terms));
  }

  // An exchange moves whole multipliers, whose rounding only the next pass would see. If that
  // exchanges too, it must at least come to the same objective, well within its accuracy.
  [[nodiscard]] bool is_confirmed(const Workspace& w, bool is_settled) noexcept {
    const Scalar objective = is_settled ? w.candidate.objective : infinity<Scalar>;
    const Scalar change = objective - std::exchange(settled_objective_, objective);
    return is_settled &&
           (w.set.iterations == 0 || std::abs(change) <= gap_margin * w.allowed_gap() / 4);
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar error(const Workspace& w) const noexcept {
    return QpPass<Data, typename Model::Kkt>::error(w.set, w.correction, refinement_, w.accuracy());
  }

  // The multipliers still balance E times the part of the step that rounding x has lost. Without
  // that, each must be in its range. One that is only rounding may not hold x at all, so the error
  // is that on the face which the others leave.
  [[nodiscard]] PassFinding finish_regularized(const Workspace& w, Model& model,
                                               bool is_flat) noexcept {
    model.path(w).take_up(w.candidate.multipliers, w.candidate.residual);
    const Scalar noise = multiplier_noise(w, model);
    if (model.regularization.scale.has_objective()) {
      const bool is_in_range = model.path(w).multipliers_are_in_range(noise);
      w.set.scatter(w.candidate.multipliers);
      model.pose(w);
      if (!is_in_range) return PassFinding::stalled;
    }
    const int members = w.set.size();
    const bool is_pinned =
        !is_flat && (model.regularization.shift() == 0 || members == w.data.variables());
    w.candidate.x_error = is_pinned ? error(w) : infinity<Scalar>;
    if (!is_pinned || model.regularization.shift() > 0) return PassFinding::optimal;
    model.path(w).release_weak_members(noise);
    if (w.set.size() < members) {
      model.analyse_face(w);
      const Scalar crawling = refinement_.error() / model.face.least_progress();
      w.candidate.x_error =
          model.face.is_flat() ? infinity<Scalar> : dense::max(crawling, w.candidate.x_error);
    }
    return PassFinding::optimal;
  }

  // The rounding of the residual's terms, with those of Hx before they cancel. Spends the descent.
  [[nodiscard]] static Scalar multiplier_noise(const Workspace& w, Model& model) noexcept {
    const Scalar size = dense::scaled_size(w.candidate.x, model.scale());
    dense::gather(model.descent, [&](int j) {
      return w.correction.terms[j] + std::abs(w.data.hessian()(j, j)) / model.scale()[j] * size;
    });
    const Scalar noise = rounding<Scalar> * model.kkt.length_of(w.data, w.set, model.descent);
    dense::set_zero(model.descent);
    return noise;
  }

  Refinement<Scalar> refinement_;
  Scalar unconstrained_step_ = infinity<Scalar>;
  Scalar settled_objective_ = 0;  // After the last pass; infinite unless that had settled.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
