cmake_minimum_required(VERSION 3.22)
project(
  tumble
  VERSION 1.0.0
  DESCRIPTION "Shortcuts for active particles in a trap"
  LANGUAGES C CXX)

option(TUMBLE_TESTS "Build the tests; needs GoogleTest and Random123" OFF)
option(TUMBLE_BENCHMARKS "Build the micro-benchmarks; needs Google Benchmark" OFF)
option(TUMBLE_WERROR "Treat compiler warnings as errors" OFF)
option(TUMBLE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(CMAKE_UNITY_BUILD "Compile each layer as one file, for a quicker first build" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # a cluster's libraries are in no standard place

include(tools/cmake/dependencies.cmake)
include(tools/cmake/layers.cmake)

add_subdirectory(src)
if(TUMBLE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TUMBLE_BENCHMARKS)
  add_subdirectory(tools/benchmarks)
endif()

include(tools/cmake/packaging.cmake)
