# One controller, run from an interrupt and from an RTOS task. They are tests, with no row in the table.
if(NOT preset STREQUAL cortex-m4f)
  return()
endif()

add_library(firmware_controller OBJECT controller.cpp plant.cpp)
target_link_libraries(firmware_controller PUBLIC firmware_frame)
target_compile_options(firmware_controller PRIVATE -O1)
pathwise_own_code(firmware_controller)

pathwise_add_board_check(interrupt "the cart arrived" interrupt.cpp)
target_link_libraries(firmware_interrupt PRIVATE firmware_controller)

set(PATHWISE_FREERTOS_DIR "" CACHE PATH "The sources of the FreeRTOS kernel, for the image `task`")
if(NOT PATHWISE_FREERTOS_DIR)
  pathwise_skip_test(task "PATHWISE_FREERTOS_DIR is not set")
  return()
endif()
enable_language(C)
set(kernel "${PATHWISE_FREERTOS_DIR}")
set(port "${kernel}/portable/GCC/ARM_CM4F")
add_library(freertos OBJECT "${kernel}/tasks.c" "${kernel}/list.c" "${port}/port.c")
target_include_directories(freertos SYSTEM PUBLIC . "${kernel}/include" "${port}")

pathwise_add_board_check(task "the cart arrived" task.cpp)
target_link_libraries(firmware_task PRIVATE firmware_controller freertos)
