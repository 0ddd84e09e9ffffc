// The limits that the embedding is given: the caller's hard ones, less those that are far away.
//
// A bound of -1e15 on a variable near 1 would take all its digits when shifted to zero. So limits
// that lie beyond a wide gap in magnitude are left out at first. The finish sees them all. If a
// ray runs into them, or the finish fails, the next group is let in.
#pragma once

#include "pathwise/detail/lp/lines.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

// The hard limits of variable j, and of row i.
template <typename Constraints, typename Scalar = typename Constraints::Scalar>
[[nodiscard]] Interval<Scalar> bounds_of(const Constraints& constraints, int j) noexcept {
  if (j >= constraints.bounds()) return {};
  return {constraints.lower()[j], constraints.upper()[j]};
}
template <typename Constraints, typename Scalar = typename Constraints::Scalar>
[[nodiscard]] Interval<Scalar> row_limits_of(const Constraints& constraints, int i) noexcept {
  const int stacked = constraints.first_row() + i;
  if (constraints.weight(stacked) < infinity<Scalar>) return {};
  return {constraints.lower()[stacked], constraints.upper()[stacked]};
}

template <typename Constraints>
class NearLimits {
 public:
  using Scalar = typename Constraints::Scalar;
  using Matrix = LineMatrix<Scalar, Constraints::variable_kind, Constraints::row_kind>;

  // Takes the first group as seen from x = 0, which holds every limit that this point breaks.
  void restart(const Constraints& constraints, const Matrix& matrix) noexcept {
    Scalar smallest = infinity<Scalar>, farthest_broken = 0;
    for_each_limit(constraints, matrix, [&](Scalar room, Scalar scale) {
      // A limit such as -7e-18 is a zero that was computed, and says nothing of the scale.
      if (std::abs(room) >= rounding<Scalar>) smallest = std::min(smallest, std::abs(room) * scale);
      farthest_broken = std::max(farthest_broken, -room * scale);
    });
    nearest_left_out_ = std::max(smallest < infinity<Scalar> ? smallest : 1, farthest_broken);
    take_next_group(constraints, matrix);
    typical_ = {};
    for_each_limit(constraints, matrix, [&](Scalar room, Scalar scale) {
      if (is_near(room, scale)) typical_.add(room * scale);
    });
  }

  [[nodiscard]] bool has_left_out() const noexcept { return nearest_left_out_ < infinity<Scalar>; }

  void take_next_group(const Constraints& constraints, const Matrix& matrix) noexcept {
    Scalar largest_taken = nearest_left_out_;
    // Every other pass raises the reach by the gap at least, so few are made before it overflows.
    do {
      reach_ = largest_taken * far_limit_gap<Scalar>;
      nearest_left_out_ = infinity<Scalar>;
      for_each_limit(constraints, matrix, [&](Scalar room, Scalar scale) {
        if (is_near(room, scale)) {
          largest_taken = std::max(largest_taken, room * scale);
        } else {
          nearest_left_out_ = std::min(nearest_left_out_, room * scale);
        }
      });
    } while (nearest_left_out_ < largest_taken * far_limit_gap<Scalar>);
  }

  // The limits that are taken, of variable j and of row i.
  [[nodiscard]] Interval<Scalar> column(const Constraints& constraints, const Matrix& matrix,
                                        int j) const noexcept {
    return select(bounds_of(constraints, j), 1 / matrix.natural_scale(matrix.column_line(j)));
  }
  [[nodiscard]] Interval<Scalar> row(const Constraints& constraints, const Matrix& matrix,
                                     int i) const noexcept {
    return select(row_limits_of(constraints, i), matrix.natural_scale(matrix.row_line(i)));
  }

  // Equilibrated: the typical size in the first group.
  [[nodiscard]] Scalar typical() const noexcept { return typical_.value(); }

 private:
  [[nodiscard]] bool is_near(Scalar room, Scalar scale) const noexcept {
    return room * scale <= reach_;
  }

  [[nodiscard]] Interval<Scalar> select(Interval<Scalar> limits, Scalar scale) const noexcept {
    if (!is_near(-limits.lower, scale)) limits.lower = -infinity<Scalar>;
    if (!is_near(limits.upper, scale)) limits.upper = infinity<Scalar>;
    return limits;
  }

  // Calls visit(room, scale) for each finite limit, where room is how far x = 0 lies inside
  // it, and scale equilibrates that.
  template <typename Visit>
  void for_each_limit(const Constraints& constraints, const Matrix& matrix,
                      Visit visit) const noexcept {
    const int variables = constraints.variables();
    for (int j = 0; j < variables + constraints.rows(); ++j) {
      const int i = j - variables;
      const int line = i >= 0 ? matrix.row_line(i) : matrix.column_line(j);
      if (matrix.is_empty(line)) continue;
      const Interval<Scalar> limits =
          i >= 0 ? row_limits_of(constraints, i) : bounds_of(constraints, j);
      const Scalar scale = i >= 0 ? matrix.natural_scale(line) : 1 / matrix.natural_scale(line);
      for (const Scalar room : {-limits.lower, limits.upper}) {
        if (room < infinity<Scalar>) visit(room, scale);
      }
    }
  }

  scaling::TypicalSize<Scalar> typical_;
  Scalar reach_ = 0;
  Scalar nearest_left_out_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
