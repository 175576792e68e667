find_package(benchmark REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
if(sources)
  add_executable(hil_bench ${sources})
  target_link_libraries(hil_bench PRIVATE hil::cli benchmark::benchmark_main)
  hil_link_opencv(hil_bench core imgproc features2d calib3d video)
endif()
