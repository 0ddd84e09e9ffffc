// What the fallback knows of a QP's curvature: the factors of H + E, and the curvature of H itself
// on the face of the working set.
#pragma once

#include "pathwise/detail/penalty/face.hpp"
#include "pathwise/detail/penalty/null_space_kkt.hpp"
#include "pathwise/detail/qp/pass.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, int ActiveKind>
struct QpProximalModel {
  using Scalar = typename Data::Scalar;
  using Kkt = penalty::NullSpaceKkt<Data, ActiveKind>;
  using Workspace = QpWorkspace<Data, ActiveKind>;
  using VariableVector = typename Data::VariableVector;
  using Descent = typename penalty::Face<Data>::Descent;

  void reset(const Data& data) {
    kkt.reset(data);
    regularization.reset(data);
    face.reset(data);
    descent.reset(data.variables());
  }

  [[nodiscard]] bool is_regularized() const noexcept { return regularization.delta() > 0; }
  [[nodiscard]] const VariableVector& scale() const noexcept {
    return regularization.scale.vector();
  }

  // On the limits of the correction that was posed last.
  [[nodiscard]] penalty::OneRowPath<Data, Kkt> path(const Workspace& w) noexcept {
    return {w.data, w.correction.limits, w.set, kkt};
  }

  void pose(const Workspace& w) const noexcept {
    w.correction.pose(w.data, w.candidate, w.tolerance, regularization.shift());
  }

  // Gives multiply(out, v), for an accurate Hv.
  [[nodiscard]] auto hessian_product(const Workspace& w) const noexcept {
    return [&](VariableVector& out, const VariableVector& v) {
      w.correction.multiply_hessian(w.data, out, v, regularization.shift(),
                                    !regularization.is_augmented());
    };
  }

  void analyse_face(const Workspace& w) noexcept {
    face.analyse(w.data, w.set, kkt, regularization.added(), hessian_product(w));
  }

  // Leaves the step down the face in `descent`. With no proximal term, a pass has taken it already.
  [[nodiscard]] Descent look_down(const Workspace& w) noexcept {
    dense::set_zero(descent);
    if (!is_regularized()) return {};
    [[maybe_unused]] const bool has_room = path(w).join_equalities();
    analyse_face(w);
    return face.descend(w.data, w.set, kkt, w.candidate.x, w.candidate.residual, w.correction.terms,
                        w.allowed_gap(), descent);
  }

  // Whether a step is within the rounding of x.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool is_rounding(const Workspace& w,
                                                      const VariableVector& step) const noexcept {
    return dense::scaled_size(step, scale()) <=
           rounding<Scalar> * dense::scaled_size(w.candidate.x, scale());
  }

  Kkt kkt;
  penalty::Regularization<Data> regularization;
  penalty::Face<Data> face;
  VariableVector descent;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
