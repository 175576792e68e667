find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(compression REQUIRED IMPORTED_TARGET GLOBAL liblz4 libzstd zlib)

hil_folder(hil)
target_link_libraries(hil_hil PUBLIC hil::estimation Boost::headers fmt::fmt nlohmann_json::nlohmann_json
                              PRIVATE PkgConfig::compression Threads::Threads yaml-cpp)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS HIL_VERSION="${PROJECT_VERSION}")

find_file(HIL_DYGRAPHS dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)
file(GLOB page_assets CONFIGURE_DEPENDS report/assets/*)
hil_embed(hil_hil hil::page_assets ${page_assets} ${HIL_DYGRAPHS})
file(GLOB console_assets CONFIGURE_DEPENDS console/assets/*)
hil_embed(hil_hil hil::console::console_assets ${console_assets})

# Beast compiles in half the time like this, and serves nothing that is in a hurry.
set_source_files_properties(console/web_server.cpp PROPERTIES COMPILE_OPTIONS "-O1;$<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>"
                                                              SKIP_PRECOMPILE_HEADERS ON)
