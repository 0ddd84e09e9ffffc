// The three kinds of size that a solver's dimension can have.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail {
// Capacities count down from here, far from any negative size that is written by mistake. In a
// compiler's message, -1000000016 is up_to(16).
inline constexpr int no_capacity = -1'000'000'000;
}  // namespace pathwise::PATHWISE_TARGET::detail

namespace pathwise {

// Chosen at run time. The solver allocates when constructed or resized, never in a solve.
inline constexpr int dynamic = -1;

// Any size from 0 to `capacity`, chosen at run time with no heap. A plain number is an exact size.
[[nodiscard]] constexpr int up_to(int capacity) noexcept { return detail::no_capacity - capacity; }

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
