// Turns the multiplier of the self-dual path into a proof that a semidefinite program is
// infeasible: Y >= 0, tr(F_k Y) = 0 and tr(F_0 Y) > 0.
#pragma once

#include "pathwise/detail/sdp/call.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class ConflictSearch {
 public:
  using Scalar = typename Shape::Scalar;

  // It works in `y`. A faint conflict counts only if it shows at `near`, the best x that is known.
  ConflictSearch(const Call<Shape>& call, Scalar* y, const Scalar* near) noexcept
      : call_(call), problem_(call.problem), gauge_(call.gauge), y_(y), near_(near) {}

  // A proof is left in `y`, scaled to tr(F_0 Y) = 1.
  [[nodiscard]] bool finds_proof() noexcept {
    call_.embedding.write_multiplier(problem_, y_, 1);
    if (passes_whole_or_in_part()) return true;
    if (!call_.embedding.factorize(problem_)) return false;
    call_.embedding.write_multiplier(problem_, y_, 1);
    call_.project(y_, 0);
    return passes_whole_or_in_part();
  }

 private:
  bool passes_whole_or_in_part() noexcept {
    if (!is_proof() && !(drop_negligible_rows() && is_proof())) return false;
    const Scalar constant = gauge_.trace(problem_.variables()).value;
    for (int at = 0; at < problem_.layout().squares_size(); ++at) y_[at] /= constant;
    return true;
  }

  bool is_proof() noexcept {
    gauge_.find_traces(problem_, y_);
    const auto leaves_at_most = [&](Scalar share) {
      for (int k = 0; k < problem_.variables(); ++k) {
        if (!gauge_.trace(k).is_zero(share)) return false;
      }
      return true;
    };
    const Sum<Scalar> constant = gauge_.trace(problem_.variables());
    if (const Scalar allowed = allowed_remainder(constant.value / constant.magnitude);
        allowed > epsilon<Scalar> && leaves_at_most(allowed))
      return gauge_.is_semidefinite(problem_, y_);
    // Where the rows of Y that are not zero are clearly definite, the cone's curvature has no part,
    // and the conflict need only outlast rounding, as one of linear rows must.
    return near_ != nullptr && leaves_at_most(data_rounding<Scalar>) &&
           constant.value >
               rounding<Scalar> * (constant.magnitude + gauge_.terms_at(problem_, near_)) &&
           gauge_.is_definite(problem_, y_, -rounding<Scalar>);
  }

  // Returns whether there were any.
  bool drop_negligible_rows() noexcept {
    auto& roots = gauge_.units();
    gauge_.set_roots_of_diagonal(problem_, y_);
    for (int i = 0; i < roots.size(); ++i) roots[i] /= call_.scales().row_scale(i);
    const Scalar least = std::sqrt(negligible<Scalar>) * dense::max_abs(roots);
    bool has_dropped = false;
    for (const Block& block : problem_.layout()) {
      block.for_each_entry([&](int i, int j, int /*at*/) {
        if (std::min(roots[block.first_row + i], roots[block.first_row + j]) > least) return;
        y_[block.square(i, j)] = y_[block.square(j, i)] = 0;
        has_dropped = true;
      });
    }
    return has_dropped;
  }

  const Call<Shape>& call_;
  const SdpProblem<Shape>& problem_;
  Gauge<Shape>& gauge_;
  Scalar* y_;
  const Scalar* near_;  // Or null, if no faint conflict counts.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
