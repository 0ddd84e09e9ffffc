// Takes a processor from reset to main, and gives main's result to the emulator as its exit status.
#include <cstdint>

#include "../../ports/bare-metal/semihosting.hpp"
#include "../../ports/cortex-m/processor.hpp"

using pathwise::detail::semihosting::HostCall;
using Function = void (*)();

// From the linker script.
extern "C" std::uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];
extern "C" std::uint32_t stack_top[];
extern "C" Function constructors_start[], constructors_end[];

// C++ forbids calling main by its own name.
int run_main() asm("main");

std::uint32_t SystemCoreClock = BOARD_HERTZ;

extern "C" [[noreturn]] void _exit(int status) {
  constexpr std::uint32_t application_exit = 0x20026;
  const std::uint32_t reason[] = {application_exit, static_cast<std::uint32_t>(status)};
  for (;;) call_host(HostCall::exit_with_code, reason);
}

// RISC-V keeps a mode in the two low bits of this address.
extern "C" [[gnu::aligned(4)]] void fault_handler() noexcept {
  for (const char* c = "FAILED: processor fault\n"; *c != '\0'; ++c)
    call_host(HostCall::write_character, c);
  _exit(3);
}

extern "C" [[noreturn]] void start_program() {
  const std::uint32_t* from = data_in_flash;
  for (volatile std::uint32_t* to = data_start; to != data_end; ++to) *to = *from++;
  for (volatile std::uint32_t* to = bss_start; to != bss_end; ++to) *to = 0;
  for (const Function* construct = constructors_start; construct != constructors_end; ++construct)
    (*construct)();
  _exit(run_main());
}

#ifdef __riscv

// Sets the stack and the trap handler, and turns the floating-point unit on. It stops the cycle
// counter, as some chips do at reset, so that the port has to start it.
extern "C" [[gnu::naked, gnu::section(".vectors")]] void reset_handler() {
  asm("la sp, stack_top\n"
      "la t0, fault_handler\n csrw mtvec, t0\n"
      "li t0, 0x2000\n csrs mstatus, t0\n"
      "csrsi mcountinhibit, 1\n"
      "tail start_program");
}

#else

extern "C" [[noreturn]] void reset_handler() {
#ifdef __ARM_FP
  constexpr std::uintptr_t coprocessor_access = 0xE000ED88;
  pathwise::detail::cortex_m::set_bits(coprocessor_access, 0xFU << 20);
  asm volatile("dsb\n isb" ::: "memory");
#endif
  start_program();
}

// A program or an RTOS may define these, by the names that CMSIS gives them.
extern "C" [[gnu::weak, gnu::alias("fault_handler")]] void SVC_Handler() noexcept;
extern "C" [[gnu::weak, gnu::alias("fault_handler")]] void PendSV_Handler() noexcept;
extern "C" [[gnu::weak, gnu::alias("fault_handler")]] void SysTick_Handler() noexcept;

struct Vectors {
  const void* stack = stack_top;
  Function reset = reset_handler;
  Function non_maskable = fault_handler;
  Function hard_fault = fault_handler;  // All other faults become this one.
  Function disabled[7] = {};
  Function supervisor_call = SVC_Handler;
  Function unused[2] = {};
  Function pending_call = PendSV_Handler;
  Function system_tick = SysTick_Handler;
};
[[gnu::used, gnu::section(".vectors")]] constexpr Vectors vectors;

#endif
