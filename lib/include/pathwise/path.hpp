// The states and events of an exact-penalty path: the minimizer of f(x) + rho * (sum of the
// violations) as rho moves. H. Zhou and K. Lange, "Path Following in the Exact Penalty Method of
// Convex Programming".
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <Eigen/Core>
#include <cstdint>

#include "pathwise/detail/target.hpp"

namespace pathwise {

// The sign is that of the constraint's multiplier.
enum class ConstraintState : std::int8_t {
  below = -2,     // Under its lower limit; the multiplier is at minus its cap.
  at_lower = -1,  // Active.
  inside = 0,     // The multiplier is 0.
  at_upper = 1,   // Active.
  above = 2,      // Over its upper limit; the multiplier is at its cap.
};

enum class PathEvent : std::uint8_t {
  start = 0,   // The first point.
  hit = 1,     // A constraint reached a limit and became active.
  exit = 2,    // An active constraint left its limit, to either side.
  capped = 3,  // rho reached a soft row's weight, and its penalty stopped rising.
  step = 4,    // A point between events, on a curved path.
  end = 5,     // The last point.
};

enum class ConstraintKind : std::uint8_t {
  none = 0,      // The event concerns no one constraint.
  bound = 1,     // A variable's bounds.
  row = 2,       // A linear row.
  function = 3,  // A nonlinear constraint.
};

// What a path's observer sees. The vectors are valid during the call only.
template <typename Scalar>
struct PathPoint {
  using Values = Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, 1>>;

  PathEvent event = PathEvent::start;
  Scalar rho = 0;
  ConstraintKind kind = ConstraintKind::none;
  int index = -1;                                   // Among the constraints of that kind.
  ConstraintState state = ConstraintState::inside;  // That constraint's, after the event.
  Values x{nullptr, 0};
  Values row_multipliers{nullptr, 0};
  Values bound_multipliers{nullptr, 0};
  Values function_multipliers{nullptr, 0};
};

// The enumerator's own spelling.
[[nodiscard]] const char* to_string(ConstraintState state) noexcept;
[[nodiscard]] const char* to_string(PathEvent event) noexcept;
[[nodiscard]] const char* to_string(ConstraintKind kind) noexcept;

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
