find_package(CLI11 REQUIRED)

hil_folder(cli EXCLUDE "/main\\.cpp$" HEADERS <nlohmann/json.hpp>)
target_link_libraries(hil_cli PUBLIC hil::calibration hil::rigs hil::tasks PRIVATE CLI11::CLI11)

add_executable(hil main.cpp)
target_link_libraries(hil PRIVATE hil::cli)
target_precompile_headers(hil REUSE_FROM hil_cli)
