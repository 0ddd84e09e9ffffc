# Adds the clock and the log of one port to the library.

# SDKs give bare metal names of their own, such as PICO, and some set UNIX too. So there is an
# operating system if CMake itself knows the name.
if(EMSCRIPTEN OR WASI OR (NOT CMAKE_SYSTEM_NAME MATCHES "^Generic"
                          AND EXISTS "${CMAKE_ROOT}/Modules/Platform/${CMAKE_SYSTEM_NAME}.cmake"))
  set(default_port desktop)
  # Where there are shared libraries, the archive may be linked into one.
  set_target_properties(pathwise PROPERTIES POSITION_INDEPENDENT_CODE ON)
else()
  # A project may name its processor in any of these.
  get_target_property(inherited_options pathwise COMPILE_OPTIONS)
  string(TOLOWER "${CMAKE_SYSTEM_PROCESSOR} ${CMAKE_CXX_FLAGS} ${inherited_options}" processor)
  if(processor MATCHES "(^|=)(cortex-m|armv[678](e|\\.1)?-m)")
    set(default_port cortex-m)
  elseif(processor MATCHES "^riscv|(^|=)rv(32|64)")
    set(default_port riscv)
  else()
    set(default_port none)
  endif()
endif()
set(PATHWISE_PORT ${default_port} CACHE STRING
    "desktop, cortex-m, riscv, the absolute path of a port's folder, or none if the program has its own")

if(NOT PATHWISE_PORT STREQUAL none)
  get_filename_component(port_dir "${PATHWISE_PORT}" ABSOLUTE BASE_DIR "${PROJECT_SOURCE_DIR}/ports")
  if(NOT EXISTS "${port_dir}/CMakeLists.txt")
    message(FATAL_ERROR "PATHWISE_PORT is \"${PATHWISE_PORT}\", but ${port_dir} has no CMakeLists.txt. "
            "Give desktop, cortex-m, riscv, none, or the absolute path of a port's folder.")
  endif()
  add_subdirectory("${port_dir}" port)
endif()
