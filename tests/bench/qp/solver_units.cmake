# Compiles ours.cpp once for each solver type, so that a selection of workloads builds only its own.

# Each workload's name, variables and rows.
set(qp_workloads wheeled_biped_upkie,4,0 arm_ur5,6,0 arm_ur10,6,0 arm_kinova_gen2,6,0
    flying_dual_arm_ur3,18,0 humanoid_draco3,33,0 LIPMWALK,16,15 WHLIPBAL,50,0
    masses30,30,60 quad40,40,50 masses60,60,120
    whole_body30_singular,30,46 whole_body60_singular,60,80)

function(pathwise_add_qp_unit bench variables rows)
  string(MAKE_C_IDENTIFIER "bench_qp_${variables}_${rows}" unit)
  pathwise_add_bench_unit(${bench} ${unit} "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ours.cpp"
                          "VARIABLES=${variables}" "ROWS=${rows}")
endfunction()

# `spelling` has \0 where a size goes.
function(pathwise_add_qp_units bench spelling)
  string(REPLACE "," "|" selection ".*(${PATHWISE_BENCH_WORKLOADS})")
  foreach(workload IN LISTS qp_workloads)
    if(workload MATCHES "${selection}[^,]*,([0-9]+),([0-9]+)$")
      set(sizes ${CMAKE_MATCH_2} ${CMAKE_MATCH_3})
      list(TRANSFORM sizes REPLACE ".+" "${spelling}")
      pathwise_add_qp_unit(${bench} ${sizes})
    endif()
  endforeach()
endfunction()
