# From the bottom up. docs/development.md has the picture.
tumble_layer(numerics HIDES Boost::headers LAPACK::LAPACK)
tumble_layer(parallel USES numerics MPI::MPI_CXX PkgConfig::PETSc)
tumble_layer(model USES numerics HIDES Boost::headers)
tumble_layer(protocol USES model)
tumble_layer(scales USES protocol)
tumble_layer(exact USES scales HIDES Boost::headers)
tumble_layer(particles USES scales parallel HIDES hwy::hwy)
tumble_layer(pde USES scales parallel HIDES hwy::hwy)
tumble_layer(design USES scales parallel HIDES exact pde)
tumble_layer(validation USES exact particles pde)
tumble_layer(deck COLD USES design HIDES yaml-cpp::yaml-cpp)
tumble_layer(output USES validation parallel_hdf5 HIDES Boost::headers)
tumble_layer(run COLD USES deck output)
tumble_layer(app COLD USES run HIDES CLI11::CLI11 Threads::Threads)

# Highway compiles these by including them once for each instruction set.
set(vector_sources particles/accumulators.cpp particles/kernel.cpp particles/random.cpp
                   pde/plane/kernel.cpp)
set_source_files_properties(${vector_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(TUMBLE_SANITIZE) # these checks would keep every vector out of its register
  set_source_files_properties(
    ${vector_sources}
    PROPERTIES COMPILE_OPTIONS
               "-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow")
endif()

set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(
  tumble_version
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/tools/cmake/version.cmake
  BYPRODUCTS ${version_source}
  VERBATIM)
target_sources(tumble_run PRIVATE ${version_source})
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(tumble app/main.cpp)
target_link_libraries(tumble PRIVATE tumble_app)
