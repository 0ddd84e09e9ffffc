// All that the library knows of a platform. A port defines these four functions; a program that
// sets no deadline and writes no log links none of them.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstddef>
#include <cstdint>

#include "pathwise/detail/target.hpp"

namespace pathwise::port {

using Ticks = std::uint64_t;

// A counter that rises, and wraps to 0 after `max_ticks()`.
[[nodiscard]] Ticks now() noexcept;

// One less than a power of two.
[[nodiscard]] Ticks max_ticks() noexcept;

[[nodiscard]] std::uint32_t ticks_per_second() noexcept;

// Writes text, which need not end in a NUL, to the log.
void write_log(const char* text, std::size_t length) noexcept;

// Right across a wrap, for any interval shorter than the counter's period.
[[nodiscard]] inline Ticks ticks_since(Ticks start) noexcept {
  return (now() - start) & max_ticks();
}

}  // namespace pathwise::port

#include "pathwise/detail/restore_macros.hpp"
