hil_folder(devices EXCLUDE "/camera/capture/")
target_link_libraries(hil_devices PUBLIC hil::hil)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(libserial REQUIRED IMPORTED_TARGET GLOBAL libserial)
target_link_libraries(hil_devices PRIVATE PkgConfig::libserial Threads::Threads)

# The camera
find_package(PNG REQUIRED)
find_package(tinyxml2 REQUIRED)
find_library(HIL_XXHASH xxhash REQUIRED)
target_link_libraries(hil_devices PRIVATE PNG::PNG tinyxml2::tinyxml2 ${HIL_XXHASH} ${CMAKE_DL_LIBS})
# These pass over every pixel, and GCC makes vector code of their loops only at this level.
set_source_files_properties(camera/band_scan.cpp camera/renderer.cpp PROPERTIES COMPILE_OPTIONS -O3 SKIP_PRECOMPILE_HEADERS ON)

add_library(hil_capture MODULE camera/capture/opencv_capture.cpp camera/capture/opencv_codecs.cpp)
set_target_properties(hil_capture PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/hil)
target_include_directories(hil_capture PRIVATE ${PROJECT_SOURCE_DIR})
hil_link_opencv(hil_capture core imgproc imgcodecs videoio)
add_dependencies(hil_devices hil_capture)
find_package(ZLIB REQUIRED)
target_link_libraries(hil_devices PRIVATE ZLIB::ZLIB)

if(HIL_SANITIZERS MATCHES thread)
  # Asio uses fences, which ThreadSanitizer warns that it cannot follow.
  set_source_files_properties(transport/io_thread.cpp PROPERTIES COMPILE_OPTIONS -Wno-tsan)
endif()
