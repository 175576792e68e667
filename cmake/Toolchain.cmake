# Compiler settings shared by every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
                    -Woverloaded-virtual -Wno-missing-field-initializers)
# Replay must give the same bits on every machine, so the compiler may not fuse a multiply and an add.
add_compile_options(-ffp-contract=off)
if(HIL_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(HIL_SANITIZERS)
  add_compile_options(-fsanitize=${HIL_SANITIZERS} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${HIL_SANITIZERS})
endif()

find_program(HIL_CCACHE ccache)
if(HIL_CCACHE)
  # The base directory lets every clone share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime CCACHE_DEPEND=1 CCACHE_INODECACHE=1
      ${HIL_CCACHE})
endif()
add_link_options(LINKER:--as-needed)
find_program(HIL_MOLD mold)
if(HIL_MOLD)
  add_link_options(-fuse-ld=mold)
endif()
