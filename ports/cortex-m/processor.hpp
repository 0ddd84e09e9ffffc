// What the port needs of a Cortex-M, without a vendor's headers.
#pragma once

#include <cstdint>

// The processor's rate in hertz, as CMSIS names it. Vendors' start-up code defines it.
extern "C" std::uint32_t SystemCoreClock;

namespace pathwise::detail::cortex_m {

inline volatile std::uint32_t& register_at(std::uintptr_t address) noexcept {
  return *reinterpret_cast<volatile std::uint32_t*>(address);
}

inline void set_bits(std::uintptr_t address, std::uint32_t bits) noexcept {
  register_at(address) = register_at(address) | bits;
}

}  // namespace pathwise::detail::cortex_m
