// A moment on the port's clock after which a solve stops.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <chrono>

#include "pathwise/port.hpp"

namespace pathwise {

class Deadline {
 public:
  // Never passes, and never reads the clock.
  constexpr Deadline() noexcept = default;

  // Counted from this call. A wait of more than half the clock's period is cut to that, so that
  // the wrap cannot be missed.
  [[nodiscard]] static Deadline after(std::chrono::nanoseconds wait) noexcept;
  [[nodiscard]] static Deadline after_ticks(port::Ticks wait) noexcept;

  [[nodiscard]] bool has_passed() const noexcept {
    return ticks_since_ != nullptr && ticks_since_(start_) >= wait_;
  }

 private:
  port::Ticks start_ = 0;
  port::Ticks wait_ = 0;
  // Called through a pointer, so that a program with no deadline links no clock.
  port::Ticks (*ticks_since_)(port::Ticks) noexcept = nullptr;
};

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
