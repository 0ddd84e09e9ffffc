// Every public header parses after the macros of other platforms, and leaves them as they were.
// Only their names and whether they take arguments are those platforms' own.
#include <Eigen/Core>

// NOLINTBEGIN
#define CLASH @

// Arduino
#define min(...) CLASH
#define max(...) CLASH
#define abs(...) CLASH
#define round(...) CLASH
#define sq(...) CLASH
#define bit(...) CLASH
#define word(...) CLASH
#define F(...) CLASH
#define constrain(...) CLASH
#define radians(...) CLASH
#define degrees(...) CLASH
#define interrupts(...) CLASH
#define PI CLASH
#define EULER CLASH
#define HIGH CLASH
#define LOW CLASH
#define INPUT CLASH
#define OUTPUT CLASH
#define DEFAULT CLASH
#define A0 CLASH
#define A1 CLASH
#define B0 CLASH
#define B1 CLASH
// windows.h, Qt and complex.h
#define near CLASH
#define far CLASH
#define small CLASH
#define hyper CLASH
#define interface CLASH
#define IN CLASH
#define OUT CLASH
#define slots CLASH
#define signals CLASH
#define emit CLASH
#define forever CLASH
#define I CLASH
// CMSIS, and the chips' headers on it
#define __I CLASH
#define __O CLASH
#define __IO CLASH
#define SCB CLASH
#define NVIC CLASH
#define FPU CLASH
#define MPU CLASH
#define DWT CLASH
#define SysTick CLASH
#define ADC CLASH
#define DAC CLASH
#define RNG CLASH
// FreeRTOS
#define pdTRUE CLASH
#define portCHAR CLASH
#define configASSERT(...) CLASH
#define taskYIELD(...) CLASH
// Zephyr
#define likely(...) CLASH
#define unlikely(...) CLASH
#define clamp(...) CLASH
#define MIN(...) CLASH
#define MAX(...) CLASH
#define BIT(...) CLASH
#define KB(...) CLASH
#define EMPTY CLASH
#define __aligned(...) CLASH
#define __packed CLASH
#define __weak CLASH
#define __used CLASH
// NOLINTEND

#include "every_header.hpp"

#if !defined(min) || !defined(F) || !defined(near) || !defined(I) || !defined(likely)
#error "a header has taken a macro away"
#endif
