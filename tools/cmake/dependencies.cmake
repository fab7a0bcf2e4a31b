# The libraries. Point CMAKE_PREFIX_PATH at any that are not found; PETSC_DIR is honoured too.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.2 REQUIRED COMPONENTS C HL)
# The header decides: HDF5 2 renamed the variable from which older CMake takes HDF5_IS_PARALLEL.
include(CheckSymbolExists)
set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
unset(TUMBLE_HDF5_IS_PARALLEL CACHE) # HDF5_ROOT may have changed since it was last asked
check_symbol_exists(H5_HAVE_PARALLEL H5pubconf.h TUMBLE_HDF5_IS_PARALLEL)
unset(CMAKE_REQUIRED_INCLUDES)
if(NOT TUMBLE_HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Set HDF5_ROOT to a parallel one.")
endif()
add_library(parallel_hdf5 INTERFACE)
target_include_directories(parallel_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(parallel_hdf5 INTERFACE ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})

if(DEFINED ENV{PETSC_DIR})
  list(APPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
endif()
find_package(PkgConfig REQUIRED)
pkg_search_module(PETSc REQUIRED IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)

find_package(LAPACK REQUIRED)
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW) # Boost's own description of itself, in place of FindBoost
endif()
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(hwy 1.0.3 REQUIRED)
# The kernel keeps vectors in arrays, which those of unknown length cannot be; ARM uses NEON.
set(unused_targets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
if(TUMBLE_SANITIZE) # each takes long to build so
  string(APPEND unused_targets "|HWY_SSSE3|HWY_SSE4")
endif()
target_compile_definitions(hwy::hwy INTERFACE "HWY_DISABLED_TARGETS=(${unused_targets})")
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp) # its name before version 0.8
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
