// Makes any positive point of a QP feasible, by one more pair (t, s): the residuals must equal t
// times those of the start, r, and s = s0 - r'(point - start). The larger problem is monotone, and
// ends at t = 0 if the start is large enough. Its Newton system is the QP's, with a border.
#pragma once

#include "pathwise/detail/qp/central/starts.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Qp>
class QpEmbedding {
 public:
  using Scalar = typename Qp::Scalar;
  using Point = typename Qp::Point;

  void reset(int pairs, int free) {
    first_residuals_.reset(pairs, free);
    border_.reset(pairs, free);
  }

  // Exactly centred, with all products equal to size^2.
  void start(QpSystem<Qp>& system, Point& at, Scalar size) noexcept {
    reset(at.pairs(), at.z.size());
    spread_pairs(system.qp, at, size, size);
    at.x[last(at)] = 1;
    at.y[last(at)] = size * size;
    system.measure(at);
    first_residuals_.assign(system.residuals);
    offset_ = size * size + along_residuals(at);
  }

  bool measure(QpSystem<Qp>& system, const Point& at) noexcept {
    const bool is_finished = system.measure(at);
    system.residuals.move(-at.x[last(at)], first_residuals_);
    last_residual_ = at.y[last(at)] - offset_ + along_residuals(at);
    return is_finished;
  }

  // After the system's own `factorize`.
  void factorize(QpSystem<Qp>& system, const Point& at) noexcept {
    dense::set_zero(border_.y);
    system.solve(at, border_.y, first_residuals_, 1, border_);
    pivot_ = at.y[last(at)] + at.x[last(at)] * std::abs(along_residuals(border_));
  }

  // Completes a direction from the system's own `solve`.
  void complete(const Point& at, Scalar a, Scalar share, Point& direction) const noexcept {
    const int t = last(at);
    const Scalar rate =
        (a + at.x[t] * (share * last_residual_ + along_residuals(direction))) / pivot_;
    direction.move(-rate, border_);
    direction.x[t] = rate;
    direction.y[t] = (a - at.y[t] * rate) / at.x[t];
  }

  [[nodiscard]] static int last(const Point& at) noexcept { return at.pairs() - 1; }

 private:
  [[nodiscard]] Scalar along_residuals(const Point& point) const noexcept {
    return dense::dot(first_residuals_.x, point.x) + dense::dot(first_residuals_.y, point.y) +
           dense::dot(first_residuals_.z, point.z);
  }

  Point first_residuals_;
  Point border_;  // The direction that takes away the first residuals.
  Scalar offset_ = 0;
  Scalar last_residual_ = 0;
  Scalar pivot_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
