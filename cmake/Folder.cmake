# Eigen and the standard library take six seconds to parse, and nearly every source needs them. They are compiled once.
find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED)
find_package(fmt REQUIRED)
set(HIL_COMMON_HEADERS <algorithm> <chrono> <filesystem> <functional> <list> <map> <memory> <optional> <set> <span>
    <string> <variant> <vector> <Eigen/Geometry> <boost/container/static_vector.hpp> <fmt/core.h>)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/common_headers.cpp CONTENT "")
add_library(hil_common_headers OBJECT ${PROJECT_BINARY_DIR}/common_headers.cpp)
target_link_libraries(hil_common_headers PRIVATE Boost::headers Eigen3::Eigen fmt::fmt)
target_precompile_headers(hil_common_headers PRIVATE ${HIL_COMMON_HEADERS})

# Compiles the sources of each sub-folder as one unit, which takes a third of the time. Left out are those with options
# of their own and those under HIL_COMPILE_APART. CMake's own units would name their sources by absolute path, and
# ccache could not then share them between clones.
function(hil_unite_by_folder target)
  get_target_property(sources ${target} SOURCES)
  set(folders "")
  foreach(source IN LISTS sources)
    get_source_file_property(options ${source} COMPILE_OPTIONS)
    get_source_file_property(definitions ${source} COMPILE_DEFINITIONS)
    cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
    cmake_path(RELATIVE_PATH path BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    cmake_path(GET path PARENT_PATH folder)
    if(options OR definitions OR "all" IN_LIST HIL_COMPILE_APART OR folder IN_LIST HIL_COMPILE_APART
       OR path IN_LIST HIL_COMPILE_APART)
      continue()
    endif()
    string(MAKE_C_IDENTIFIER ${folder} folder)
    list(APPEND folders ${folder})
    string(APPEND text_${folder} "#include \"${path}\"\n")
    set_source_files_properties(${source} PROPERTIES HEADER_FILE_ONLY ON)
  endforeach()
  list(REMOVE_DUPLICATES folders)
  foreach(folder IN LISTS folders)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/${folder}.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text_${folder}}")
    target_sources(${target} PRIVATE ${unit})
    # GCC takes any included file for a header, in which a class may not hold file-local types.
    set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS -Wno-subobject-linkage)
  endforeach()
endfunction()

# Makes the library hil::<name> from every source file under the current folder, less those that match EXCLUDE.
# HEADERS names further library headers that most of its sources need.
function(hil_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EXCLUDE" "HEADERS")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(arg_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${arg_EXCLUDE}")
  endif()
  add_library(hil_${name} STATIC ${sources})
  # Deferred, until the folder has given its sources their options.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL hil_unite_by_folder hil_${name})")
  add_library(hil::${name} ALIAS hil_${name})
  target_include_directories(hil_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_features(hil_${name} PUBLIC cxx_std_20)
  if(arg_HEADERS)
    target_precompile_headers(hil_${name} PRIVATE ${HIL_COMMON_HEADERS} ${arg_HEADERS})
  else()
    target_precompile_headers(hil_${name} REUSE_FROM hil_common_headers)
  endif()
endfunction()

# Compiles files into `target`, as `std::span<const hil::EmbeddedFile> <function>()`.
function(hil_embed target function)
  string(MAKE_C_IDENTIFIER ${function} stem)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${stem}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DFUNCTION=${function} "-DFILES=${ARGN}" -P ${script}
    DEPENDS ${ARGN} ${script}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings SKIP_PRECOMPILE_HEADERS ON)
endfunction()
