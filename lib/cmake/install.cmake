# The install, with its CMake package and pkg-config file, and CPack's archive of it. All of it
# may be moved afterwards.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/pathwise")
set(pkgconfig_dir "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

install(TARGETS pathwise EXPORT pathwise INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY lib/include/pathwise TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
if(TARGET pathwise_cli)
  install(TARGETS pathwise_cli)
endif()

install(EXPORT pathwise NAMESPACE pathwise:: FILE pathwise-targets.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(pathwise-config-version.cmake COMPATIBILITY SameMajorVersion)
file(GLOB c_templates "${PROJECT_SOURCE_DIR}/lib/cmake/c_*.in")
install(FILES lib/cmake/pathwise-config.cmake "${PROJECT_BINARY_DIR}/pathwise-config-version.cmake"
        lib/cmake/c_interface.cmake ${c_templates}
        DESTINATION "${package_dir}")

file(RELATIVE_PATH headers_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
if(NOT PATHWISE_READY_SOLVERS)
  set(pkgconfig_definitions " -DPATHWISE_NO_READY_SOLVERS")
endif()
configure_file(lib/cmake/pathwise.pc.in pathwise.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/pathwise.pc" DESTINATION "${pkgconfig_dir}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git" "^${PROJECT_SOURCE_DIR}/build/" "^${PROJECT_BINARY_DIR}/")
  include(CPack)
endif()
