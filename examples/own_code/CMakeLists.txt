cmake_minimum_required(VERSION 3.25)
project(lab CXX)

if(NOT TARGET hil::cli)
  find_package(hil 0.1 REQUIRED)
endif()

add_executable(lab main.cpp rangefinder.cpp range_tracker.cpp approach.cpp)
target_link_libraries(lab PRIVATE hil::cli)
