// The low 32 bits of mcycle, for a program that runs in machine mode. The instructions are given by
// their fields, since an assembler takes their names only if -march lists Zicsr.
#include "pathwise/port.hpp"

// The processor's rate in hertz, as CMSIS and its RISC-V imitations name it.
extern "C" std::uint32_t SystemCoreClock;

namespace pathwise::port {
namespace {

std::uint32_t cycles() noexcept {
  std::uint32_t count = 0;
  asm volatile(".insn i 0x73, 2, %0, x0, 0xB00 - 0x1000" : "=r"(count));  // csrr count, mcycle
  return count;
}

}  // namespace

Ticks now() noexcept {
  // Some cores start with the counter stopped. Others lack the register that starts it, and would
  // trap, so it is written only when the count stands still.
  const std::uint32_t first = cycles();
  if (cycles() == first) asm volatile(".insn i 0x73, 7, x0, x1, 0x320");  // csrci mcountinhibit, 1
  return cycles();
}

Ticks max_ticks() noexcept { return 0xFFFFFFFF; }

std::uint32_t ticks_per_second() noexcept { return SystemCoreClock; }

}  // namespace pathwise::port
