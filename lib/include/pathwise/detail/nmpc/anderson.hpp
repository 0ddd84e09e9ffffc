// Anderson's extrapolation of a fixed-point iteration.
//
// Gauss-Newton leaves out the model's curvature. Where the costs stay large it then creeps, or
// swings about the solution. The last few steps show that curvature: this finds the mix of them
// that is shortest, and proposes the same mix of the points at which they ended.
#pragma once

#include "pathwise/detail/nmpc/cholesky.hpp"
#include "pathwise/detail/nmpc/stage.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename S>
class Anderson {
 public:
  using Scalar = typename S::Scalar;
  using Column = Vector<Scalar, S::states + S::inputs>;

  void reset(int horizon) {
    for (int i = 0; i < slots; ++i) {
      steps_[i].reset(horizon);
      ends_[i].reset(horizon);
    }
    proposal.reset(horizon);
    forget();
  }

  void forget() noexcept { count_ = 0; }

  // Takes a step, whose length is measured with these weights. Returns whether there is a proposal.
  // There is none that goes against the step, since that would lead to a saddle.
  [[nodiscard]] bool extrapolate(const Trajectory<S>& from, const Trajectory<S>& to,
                                 const Column& weights) noexcept {
    if (count_ == 0) scale_ = weights.cwiseSqrt();
    Trajectory<S>& step = steps_[count_ % slots];
    for (int k = 0; k < to.cols(); ++k) step[k] = scale_.cwiseProduct(to[k] - from[k]);
    ends_[count_ % slots] = to;
    const int depth = std::min(count_, anderson_depth);
    const auto older = [newest = count_++](int i) { return (newest - 1 - i) % slots; };
    if (depth == 0) return false;

    // The newest of the older steps and ends become differences. The others already are.
    steps_[older(0)].flat() -= step.flat();
    ends_[older(0)].flat() -= to.flat();
    Square gram = Square::Zero(), root;
    Vector<Scalar, anderson_depth> mix = Vector<Scalar, anderson_depth>::Zero();
    for (int i = 0; i < depth; ++i) {
      const auto difference = steps_[older(i)].flat();
      mix[i] = -difference.dot(step.flat());
      for (int j = 0; j <= i; ++j) gram(i, j) = difference.dot(steps_[older(j)].flat());
    }
    find_root(gram, least_new_share<Scalar>, root);
    divide_by_root(root, mix);
    divide_by_transposed_root(root, mix);

    proposal = to;
    for (int i = 0; i < depth; ++i) proposal.flat() += mix[i] * ends_[older(i)].flat();
    Scalar along = 0;
    for (int k = 0; k < to.cols(); ++k)
      along += step[k].dot(scale_.cwiseProduct(proposal[k] - from[k]));
    return along > 0;
  }

  Trajectory<S> proposal;

 private:
  using Square = Eigen::Matrix<Scalar, anderson_depth, anderson_depth>;
  static constexpr int slots = anderson_depth + 1;

  Trajectory<S> steps_[slots], ends_[slots];
  Column scale_;
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
