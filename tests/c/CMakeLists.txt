# Of each kind, one solver comes from the CMake call, and the others from the macro.
enable_language(C)
pathwise_add_c_qp(flash SCALAR float VARIABLES 2 ROWS UP_TO 3 TRAITS
                  hessian_storage=Storage::borrowed row_storage=Storage::borrowed
                  has_bounds=false has_soft_rows=false has_fallback=false)
pathwise_add_c_mpc(stored SCALAR float STATES 2 INPUTS 1 HORIZON 6 OUTPUTS 1
                   PREPARED cart_data ../prepared/cart_data.hpp TRAITS has_stage_references=false)
foreach(solver flash stored)
  pathwise_own_code(${solver})
  pathwise_optimize_lightly(${solver})
  set_target_properties(${solver} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)  # As the tests' code.
endforeach()

pathwise_add_test(c interface.cpp mpc.cpp solvers.cpp caller.c)
set_target_properties(test_c PROPERTIES UNITY_BUILD OFF C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(test_c PRIVATE flash stored)
