find_package(benchmark REQUIRED)

add_executable(kernel_benchmark kernel_benchmark.cpp scalar_peer.cpp)
target_link_libraries(kernel_benchmark PRIVATE tumble_design tumble_exact tumble_particles
                                               benchmark::benchmark hwy::hwy)
# The peer is compiled as its author would: for this processor, and with fused multiply-adds.
set_source_files_properties(
  scalar_peer.cpp PROPERTIES COMPILE_OPTIONS "-march=native;-ffp-contract=fast"
                             SKIP_UNITY_BUILD_INCLUSION ON)

add_library(count_messages MODULE count_messages.cpp)
target_link_libraries(count_messages PRIVATE tumble_options MPI::MPI_CXX)
set_target_properties(count_messages PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
