# Only in this folder, since CMake names every precompiled header by the last compiler enabled.
enable_language(C)
pathwise_add_image(cart SCALAR float ON cortex-m4f cortex-m3 cortex-m0 SOURCES cart.c)

if(TARGET firmware_cart)
  pathwise_add_c_mpc(planner SCALAR float STATES 2 INPUTS 1 HORIZON 6 OUTPUTS 1
                     TRAITS has_stage_models=false has_fallback=false)
  pathwise_own_code(planner)
  target_link_libraries(firmware_cart PRIVATE planner)
  if(PATHWISE_BOARD)
    # A C program needs no C++ library.
    set_target_properties(firmware_cart PROPERTIES LINKER_LANGUAGE C)
    set(CMAKE_CXX_IMPLICIT_LINK_LIBRARIES m)
  endif()
endif()
