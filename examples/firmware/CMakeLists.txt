# The firmware images. To add one, write a program and a line here (or a folder with its own
# CMakeLists.txt, which is found by itself):
#
#   pathwise_add_image(NAME SCALAR float|double ON cortex-m4f|cortex-m7|cortex-m3|cortex-m0|rv32...
#                      SOURCES FILE... [DEFINITIONS NAME=VALUE...] [TOLERANCE DIFFERENCE])
#
#   #include "frame.hpp"
#   static Solver solver;
#   int main() {
#     frame::set_up([] { ... });                // Counts towards the stack.
#     for (int k = 0; k < ticks; ++k) {
#       frame::tick([&] { ... });               // Counts towards the instructions and the stack.
#       frame::check(holds, "what must hold");  // Fails the image.
#       frame::answer(status, x);               // Must match the desktop's.
#       ...                                     // Move the plant.
#     }
#   }
#
# `./dev firmware NAME` builds and runs it, on the desktop too. The statuses must be equal, and the
# values within TOLERANCE (1e-3 in float, 1e-9 in double) of the run's largest. An image fails to
# link if it refers to the heap, or to double arithmetic when its scalar is float.

set(preset_of_mps2-an386 cortex-m4f)
set(preset_of_mps2-an500 cortex-m7)
set(preset_of_mps2-an385 cortex-m3)
set(preset_of_microbit cortex-m0)
set(preset_of_riscv32-virt rv32)
set(preset "${preset_of_${PATHWISE_BOARD}}")
include(frame/image.cmake)

pathwise_add_image(reach SCALAR float ON cortex-m4f cortex-m0 rv32 SOURCES reach.cpp
                   DEFINITIONS IMAGE_SCALAR=float)
pathwise_add_image(reach_double SCALAR double ON cortex-m7 SOURCES reach.cpp
                   DEFINITIONS IMAGE_SCALAR=double)

pathwise_add_folders()

if(NOT PATHWISE_BOARD)
  add_test(NAME firmware.guard
           COMMAND awk -f "${CMAKE_CURRENT_SOURCE_DIR}/frame/guard.awk"
                   "${PROJECT_SOURCE_DIR}/docs/firmware.md" "${PROJECT_BINARY_DIR}/../firmware-figures.md")
  set_tests_properties(firmware.guard PROPERTIES SKIP_RETURN_CODE 77)
endif()
