target_sources(pathwise PRIVATE clock.cpp)

include(../bare-metal/log.cmake)
pathwise_add_log(PATHWISE_RISCV_LOG)
