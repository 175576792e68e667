include(CMakePackageConfigHelpers)

install(TARGETS hil)
install(TARGETS hil_capture LIBRARY DESTINATION lib/hil)

# The libraries, for find_package(hil)
foreach(folder estimation hil devices rigs tasks calibration cli)
  set_target_properties(hil_${folder} PROPERTIES EXPORT_NAME ${folder})
  set(export hilTargets)
  if(folder STREQUAL estimation)
    set(export hilEstimationTargets)
  endif()
  install(TARGETS hil_${folder} EXPORT ${export} ARCHIVE DESTINATION lib/hil INCLUDES DESTINATION include/hil)
endforeach()
install(EXPORT hilEstimationTargets NAMESPACE hil:: DESTINATION lib/cmake/hil)
install(EXPORT hilTargets NAMESPACE hil:: DESTINATION lib/cmake/hil)
write_basic_package_version_file(hilConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES hilConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/hilConfigVersion.cmake DESTINATION lib/cmake/hil)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS headers.txt)
file(STRINGS headers.txt headers REGEX "^[a-z].*\\.h$")
foreach(header IN LISTS headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${PROJECT_SOURCE_DIR}/${header} DESTINATION include/hil/${folder})
endforeach()

# The man page and the completion are written from the program's own table of commands.
add_executable(hil_describe describe.cpp man_page.cpp completion.cpp)
target_link_libraries(hil_describe PRIVATE hil::cli)
target_precompile_headers(hil_describe REUSE_FROM hil_cli)
add_custom_command(OUTPUT hil.1.gz hil.bash COMMAND hil_describe hil.1 hil.bash COMMAND gzip -9nf hil.1
                   DEPENDS hil_describe VERBATIM)
add_custom_target(hil_described ALL DEPENDS hil.1.gz hil.bash)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hil.1.gz DESTINATION share/man/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hil.bash DESTINATION share/bash-completion/completions RENAME hil)

install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/hil)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/hil RENAME copyright)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples DESTINATION share/doc/hil
        PATTERN "build*" EXCLUDE)
install(FILES 70-hil.rules hil-limits.conf DESTINATION share/doc/hil/examples)

# Running needs the shared libraries, which dpkg-shlibdeps finds. Building against it needs their headers too.
file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/packages/build.txt development REGEX "-dev$")
list(REMOVE_ITEM development doctest-dev libbenchmark-dev liborocos-kdl-dev librapidcheck-dev)
list(JOIN development ", " development)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The hil maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Drives a robot arm or a floating raft through real device drivers or their emulators,
runs estimators in the control loop, logs ground truth, and gives a pass or fail report.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, pkg-config, ${development}")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, slurm-client")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
