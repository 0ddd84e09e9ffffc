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

enum class HostCall : std::uint32_t { write_character = 0x03, exit_with_code = 0x20 };

// A semihosting request. It faults unless a debugger or an emulator is there to serve it.
inline void call_host(HostCall call, const void* argument) noexcept {
  asm volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
               :
               : "r"(call), "r"(argument)
               : "r0", "r1", "memory");
}

}  // namespace pathwise::detail::cortex_m
