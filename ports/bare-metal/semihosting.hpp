// Requests to a debugger or an emulator. They fault unless one is there to serve them.
#pragma once

#include <cstdint>

namespace pathwise::detail::semihosting {

enum class HostCall : std::uint32_t { write_character = 0x03, exit_with_code = 0x20 };

inline void call_host(HostCall call, const void* argument) noexcept {
#ifdef __riscv
  // The host knows a request by the two idle shifts, which must be uncompressed and on one page.
  asm volatile(
      "mv a0, %0\n mv a1, %1\n"
      ".balign 16\n .option push\n .option norvc\n"
      "slli zero, zero, 31\n ebreak\n srai zero, zero, 7\n"
      ".option pop"
      :
      : "r"(call), "r"(argument)
      : "a0", "a1", "memory");
#else
  asm volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
               :
               : "r"(call), "r"(argument)
               : "r0", "r1", "memory");
#endif
}

}  // namespace pathwise::detail::semihosting
