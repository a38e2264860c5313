# A toolchain file for HiGHS, which .cargo/config.toml hands to CMake. Most of HiGHS's compile time goes into reading the
# same headers again for each source file, so the sources are compiled in batches.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 24 CACHE STRING "")

# This file takes the place of the user's own, if there is one.
if(NOT "$ENV{CMAKE_TOOLCHAIN_FILE}" STREQUAL "")
  include("$ENV{CMAKE_TOOLCHAIN_FILE}")
endif()
