# Data flows one way: deck -> protocols -> particles, PDE and exact results -> validation -> output.
# The two solvers do not link to each other.

tumble_layer(model HIDES Boost::headers)
tumble_layer(parallel USES tumble_model MPI::MPI_CXX PkgConfig::PETSc)
tumble_layer(protocol USES tumble_model tumble_parallel HIDES PkgConfig::muparser LAPACK::LAPACK)
tumble_layer(particles USES tumble_protocol HIDES hwy::hwy)
tumble_layer(pde USES tumble_protocol)
tumble_layer(validation USES tumble_particles tumble_pde)
tumble_layer(deck COLD USES tumble_validation HIDES yaml-cpp::yaml-cpp)
tumble_layer(output USES tumble_validation parallel_hdf5 HIDES Boost::headers)
tumble_layer(app COLD USES tumble_deck tumble_output HIDES CLI11::CLI11)

# Highway compiles these by including them once for each instruction set.
set_source_files_properties(particles/kernel.cpp particles/random.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(
  tumble_version
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/tools/cmake/version.cmake
  BYPRODUCTS ${version_source}
  VERBATIM)
target_sources(tumble_app PRIVATE ${version_source})
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(tumble app/main.cpp)
target_link_libraries(tumble PRIVATE tumble_app)
