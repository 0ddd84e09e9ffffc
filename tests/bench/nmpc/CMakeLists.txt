pathwise_add_bench(nmpc main.cpp program.cpp swing_up.cpp obstacle.cpp vehicle.cpp)
target_include_directories(bench_nmpc PRIVATE "${PROJECT_SOURCE_DIR}/examples")
pathwise_add_peer(nmpc fatrop HEADER fatrop/ocp/OCPCInterface.h LIBRARIES fatrop blasfeo
                  SOURCES fatrop.cpp)
pathwise_add_peer(nmpc ipopt HEADER IpStdCInterface.h SUFFIXES coin coin-or LIBRARIES ipopt
                  SOURCES ipopt.cpp)
