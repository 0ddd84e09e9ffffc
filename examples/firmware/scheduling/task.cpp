// Runs the controller in a task of FreeRTOS.
#include <FreeRTOS.h>
#include <task.h>

#include <iterator>

#include "controller.hpp"

static void control_task(void* /*argument*/) {
  TickType_t last_wake = xTaskGetTickCount();
  for (;;) {
    vTaskDelayUntil(&last_wake, configTICK_RATE_HZ / control_hertz);
    control_tick();
  }
}

int main() {
  static StackType_t stack[768];  // 3 kB. The solver itself is static, and not on it.
  static StaticTask_t task;
  if (!control_set_up()) return 1;
  xTaskCreateStatic(control_task, "control", std::size(stack), nullptr, configMAX_PRIORITIES - 1,
                    stack, &task);
  vTaskStartScheduler();
}
