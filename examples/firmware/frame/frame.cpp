// The lines that an image logs:
//   stack BYTES
//   tick CLOCK_TICKS TICKS_PER_SECOND
//   answer STATUS VALUE...    with each value as MpE, which is M times 2 to the power E
//   FAILED: CLAIM
#include "frame.h"

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "pathwise/detail/log_line.hpp"

using pathwise::detail::LogLine;

#ifdef FRAME_IS_ON_BOARD
extern "C" std::uint32_t stack_limit[];
#endif

namespace {

#ifdef FRAME_IS_ON_BOARD
// Paints the free stack, calls the work, and finds the deepest word that lost its paint.
std::uint32_t measure(void (*work)(void*), void* context) {
  constexpr std::uint32_t paint = 0xA5C3E187;
  constexpr int most_words = 16384;
  volatile std::uint32_t* top = nullptr;
#ifdef __riscv
  asm volatile("mv %0, sp" : "=r"(top));
#else
  asm volatile("mov %0, sp" : "=r"(top));
#endif
  volatile std::uint32_t* const bottom =
      top - stack_limit > most_words ? top - most_words : stack_limit;
  for (volatile std::uint32_t* word = bottom; word != top; ++word) *word = paint;

  const pathwise::port::Ticks start = pathwise::port::now();
  work(context);
  const pathwise::port::Ticks elapsed = pathwise::port::now() - start;

  const volatile std::uint32_t* deepest = bottom;
  while (deepest != top && *deepest == paint) ++deepest;
  frame_check(deepest != bottom, "the stack fits");
  LogLine() << "stack " << (top - deepest) * sizeof paint;
  return static_cast<std::uint32_t>(elapsed & pathwise::port::max_ticks());
}
#else
// The desktop gives only the answers.
std::uint32_t measure(void (*work)(void*), void* context) {
  work(context);
  return 0;
}
#endif

// Reads the bits, so that no floating-point routine is linked for the frame's sake.
template <typename Bits, typename Real>
void log_answer(int status, const Real* values, int count) {
  constexpr int fraction_bits = std::numeric_limits<Real>::digits - 1;
  constexpr int bias = std::numeric_limits<Real>::max_exponent - 1;
  constexpr Bits leading_one = Bits{1} << fraction_bits;
  LogLine line;
  line << "answer " << status;
  for (int i = 0; i < count; ++i) {
    Bits bits = 0;
    std::memcpy(&bits, values + i, sizeof bits);
    const Bits magnitude = bits << 1 >> 1;
    const int exponent = static_cast<int>(magnitude >> fraction_bits);
    frame_check(exponent <= 2 * bias, "the answer is finite");
    const Bits mantissa = exponent == 0 ? 2 * magnitude : leading_one + magnitude % leading_one;
    line << (bits == magnitude ? " " : " -") << mantissa << 'p' << exponent - bias - fraction_bits;
  }
}

}  // namespace

void frame_set_up(void (*work)(void*), void* context) { measure(work, context); }

void frame_tick(void (*work)(void*), void* context) {
  const std::uint32_t elapsed = measure(work, context);
  LogLine() << "tick " << elapsed << ' ' << pathwise::port::ticks_per_second();
}

void frame_check(bool holds, const char* claim) {
  if (holds) return;
  LogLine() << "FAILED: " << claim;
  std::_Exit(1);
}

void frame_answer_float(int status, const float* values, int count) {
  log_answer<std::uint32_t>(status, values, count);
}

void frame_answer_double(int status, const double* values, int count) {
  log_answer<std::uint64_t>(status, values, count);
}
