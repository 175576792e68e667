cmake_minimum_required(VERSION 3.25)
project(locate CXX)

if(NOT TARGET hil::estimation)
  find_package(hil 0.1 REQUIRED COMPONENTS estimation)
endif()

add_executable(locate locate.cpp)
target_link_libraries(locate PRIVATE hil::estimation)
