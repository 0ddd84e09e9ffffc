// The choices that all solvers spell alike.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstdint>

#include "pathwise/deadline.hpp"
#include "pathwise/vector_width.hpp"

namespace pathwise {

// A limit of this magnitude or more is no limit.
template <typename Scalar>
inline constexpr Scalar infinite_limit = Scalar(1e20);

// Named in a solver's traits. Each solver documents the methods that it takes.
enum class Method : std::uint8_t {
  automatic = 0,
  penalty = 1,
  safe_fast = 2,
  kantorovich = 3,
  self_dual = 4,
  lemke = 5,
};

// As an iteration limit: a bound that the method derives from the problem's size.
inline constexpr int automatic = -1;

enum class Start : std::uint8_t {
  warm = 0,  // From whatever the last solve learnt. Resumes one that stopped at a limit.
  cold = 1,  // From nothing but the data.
};

// Where a solver keeps a matrix. Named in its traits.
enum class Storage : std::uint8_t {
  copied = 0,    // In the solver, by `set_...`.
  borrowed = 1,  // In the caller's memory or flash, by `borrow_...`.
};

// An observer is any callable that takes the solver's report of a step. This one costs nothing.
struct NoObserver {
  template <typename Report>
  constexpr void operator()(const Report& /*report*/) const noexcept {}
};

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
