# find_package(hil) gives hil::cli and all beneath it. With COMPONENTS estimation it gives hil::estimation alone, and
# needs none of the other parts' libraries.

include(CMakeFindDependencyMacro)
find_dependency(Boost 1.74)
find_dependency(Eigen3 3.4)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/hilEstimationTargets.cmake)

if(NOT hil_FIND_COMPONENTS STREQUAL "estimation" AND NOT TARGET hil::cli)
  foreach(hil_dependency CLI11 EXPAT nlohmann_json PkgConfig PNG Threads tinyxml2 yaml-cpp ZLIB)
    find_dependency(${hil_dependency})
  endforeach()
  pkg_check_modules(compression REQUIRED QUIET IMPORTED_TARGET liblz4 libzstd zlib)
  pkg_check_modules(libserial REQUIRED QUIET IMPORTED_TARGET libserial)
  pkg_check_modules(URDFDOM REQUIRED QUIET IMPORTED_TARGET urdfdom console_bridge)
  include(${CMAKE_CURRENT_LIST_DIR}/hilTargets.cmake)

  # So that a program built elsewhere finds the capture module.
  get_filename_component(hil_modules ${CMAKE_CURRENT_LIST_DIR}/../../hil ABSOLUTE)
  set_property(TARGET hil::devices APPEND PROPERTY INTERFACE_LINK_OPTIONS LINKER:-rpath,${hil_modules})
endif()

foreach(hil_component IN LISTS hil_FIND_COMPONENTS)
  if(NOT TARGET hil::${hil_component} AND hil_FIND_REQUIRED_${hil_component})
    set(hil_FOUND FALSE)
    set(hil_NOT_FOUND_MESSAGE "hil has no component '${hil_component}'")
  endif()
endforeach()
