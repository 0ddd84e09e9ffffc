// What an image, in C or C++, calls to be measured and checked. Each call writes one line of the
// log, from which `run` makes its table.
#pragma once

#include <stdbool.h>

// These mark recorded inputs and expected answers, and the functions that check them. Like the
// frame itself, they do not count towards an image's flash.
#if defined(__arm__) || defined(__riscv)
#define FRAME_IS_ON_BOARD
#define FRAME_TEST_DATA __attribute__((section(".test_data")))
#define FRAME_TEST_CODE __attribute__((section(".test_code"), noinline))
#else
#define FRAME_TEST_DATA
#define FRAME_TEST_CODE
#endif

#ifdef __cplusplus
extern "C" {
#endif

// Calls work(context) and logs its stack.
void frame_set_up(void (*work)(void*), void* context);

// Calls work(context) and logs its stack and its time.
void frame_tick(void (*work)(void*), void* context);

// Ends the image with a failure unless the claim holds.
void frame_check(bool holds, const char* claim);

// Logs a status and exact values, to be compared with those of the same program on the desktop.
void frame_answer_float(int status, const float* values, int count);
void frame_answer_double(int status, const double* values, int count);

#ifdef __cplusplus
}
#endif
