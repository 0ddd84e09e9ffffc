# A 32-bit RISC-V with a single-precision unit, by Debian's compiler and picolibc.
set(CMAKE_SYSTEM_PROCESSOR riscv32)
set(CMAKE_C_COMPILER riscv64-unknown-elf-gcc)
set(CMAKE_CXX_COMPILER riscv64-unknown-elf-g++)
set(processor_flags "-march=rv32imafc -mabi=ilp32f --specs=picolibc.specs")
include("${CMAKE_CURRENT_LIST_DIR}/bare-metal.cmake")

# That compiler comes with no C++ library. The solvers use only its headers, and those for 32-bit Arm
# describe the same sizes of types, so they stand in.
file(GLOB headers /usr/include/newlib/c++/*)
if(NOT headers)
  message(FATAL_ERROR "toolchains/rv32.cmake needs the C++ headers of libstdc++-arm-none-eabi-dev")
endif()
list(GET headers -1 headers)
string(APPEND CMAKE_CXX_FLAGS_INIT " -isystem ${headers} -isystem ${headers}/arm-none-eabi")
string(APPEND CMAKE_EXE_LINKER_FLAGS_INIT " -nodefaultlibs")
set(CMAKE_C_STANDARD_LIBRARIES_INIT "-lm -lc -lgcc")
set(CMAKE_CXX_STANDARD_LIBRARIES_INIT "${CMAKE_C_STANDARD_LIBRARIES_INIT}")
