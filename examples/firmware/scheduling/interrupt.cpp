// Runs the controller in a timer's interrupt.
#include <cstdint>

#include "controller.hpp"

extern "C" std::uint32_t SystemCoreClock;

// What CMSIS calls SysTick_Config.
static void start_systick(std::uint32_t cycles) {
  auto* const registers = reinterpret_cast<volatile std::uint32_t*>(0xE000E010);
  constexpr std::uint32_t interrupting_on_processor_clock = 7;
  registers[1] = cycles - 1;
  registers[2] = 0;
  registers[0] = interrupting_on_processor_clock;
}

extern "C" void SysTick_Handler() { control_tick(); }

int main() {
  if (!control_set_up()) return 1;
  start_systick(SystemCoreClock / control_hertz);
  for (;;) asm volatile("wfi");
}
