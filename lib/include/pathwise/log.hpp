// Writes to the port's log, with no printf and no heap. Define PATHWISE_NO_LOG, and all of it
// compiles to nothing.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/log_line.hpp"
#include "pathwise/detail/log_report.hpp"

namespace pathwise {

// Under two names, so that one program can hold units of both kinds.
#ifdef PATHWISE_NO_LOG
inline namespace log_off {
inline constexpr bool log_is_on = false;
#else
inline namespace log_on {
inline constexpr bool log_is_on = true;
#endif

// Writes the parts, then ends the line. A part is text, a number, a vector, an `InputError`, or an
// enumerator that has a `to_string`. A floating-point number gets five digits, as in -1.2500e-03.
template <typename... Parts>
void log_line([[maybe_unused]] const Parts&... parts) noexcept {
  if constexpr (log_is_on) {
    detail::LogLine line;
    ((line << parts), ...);
  }
}

// An observer for any solve or path. Logs a line for each report, as "number=1 kind=row index=3".
struct LogObserver {
  template <typename Report>
  void operator()([[maybe_unused]] const Report& report) const noexcept {
    if constexpr (log_is_on) detail::log_report(report);
  }
};

}  // namespace log_off or log_on
}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
