# What the microcontrollers' toolchain files share. Each sets `processor_flags`, then includes this.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_EXECUTABLE_SUFFIX_C .elf)
set(CMAKE_EXECUTABLE_SUFFIX_CXX .elf)

# Without errno, a square root is one instruction and needs none of the C library's RAM.
set(CMAKE_C_FLAGS_INIT "${processor_flags} -ffunction-sections -fdata-sections -fno-math-errno")
set(CMAKE_CXX_FLAGS_INIT
    "${CMAKE_C_FLAGS_INIT} -fno-exceptions -fno-rtti -fno-threadsafe-statics -Wno-psabi")
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,--gc-sections)
