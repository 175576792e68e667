add_executable(joint_stream_bridge joint_stream_bridge.cpp)
target_link_libraries(joint_stream_bridge PRIVATE hil::devices)

# These are projects of their own, which tests/packaging builds against the installed package. Here they are only
# declared, for editors and the linter.
add_subdirectory(own_code EXCLUDE_FROM_ALL)
add_subdirectory(estimation_only EXCLUDE_FROM_ALL)
