// The port's clock and log, and the frame's measures, against work of a known size.
#include "frame.hpp"
#include "pathwise/deadline.hpp"
#include "pathwise/log.hpp"

namespace {

using pathwise::port::Ticks;

constexpr Ticks nanoseconds_per_instruction = 128;

Ticks instructions_since(Ticks start) {
  const Ticks nanoseconds =
      pathwise::port::ticks_since(start) * std::nano::den / pathwise::port::ticks_per_second();
  return nanoseconds / nanoseconds_per_instruction;
}

void execute(unsigned instructions) {
  unsigned turns = instructions / 2;
#ifdef __riscv
  asm volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(turns));
#else
  asm volatile(".syntax unified\n 1: subs %0, #1\n bne 1b" : "+l"(turns) : : "cc");
#endif
}

bool is_near(Ticks count, Ticks expected) { return count >= expected && count < expected + 200; }

// Times one deadline after another, until the clock has wrapped during one.
void check_deadlines_across_a_wrap() {
  constexpr unsigned wait = 100000;
  for (bool wrapped = false; !wrapped;) {
    const Ticks before = pathwise::port::now();
    const auto deadline =
        pathwise::Deadline::after(std::chrono::nanoseconds(wait * nanoseconds_per_instruction));
    const Ticks start = pathwise::port::now();
    execute(wait - 1000);
    frame::check(!deadline.has_passed(), "a deadline does not pass early");
    execute(1000);
    frame::check(is_near(instructions_since(start), wait), "the clock counts instructions");
    frame::check(deadline.has_passed(), "a deadline passes");
    wrapped = pathwise::port::now() < before;
  }
}

}  // namespace

int main() {
  frame::set_up([] {
    volatile char kilobyte[1000];
    for (volatile char& byte : kilobyte) byte = 0;
  });
  check_deadlines_across_a_wrap();
  pathwise::log_line("port works: ", -12, ' ', 0.00125F, ' ', pathwise::Status::optimal);
}
