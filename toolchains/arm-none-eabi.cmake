# What the Cortex-M toolchain files share. Each sets `processor_flags`, then includes this.
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_CXX_COMPILER arm-none-eabi-g++)
string(PREPEND processor_flags "-mthumb ")
include("${CMAKE_CURRENT_LIST_DIR}/bare-metal.cmake")
string(PREPEND CMAKE_EXE_LINKER_FLAGS_INIT "--specs=nano.specs ")
