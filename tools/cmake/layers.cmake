# The options that all code is built with, and the function that makes a folder of src/ a library.

add_library(tumble_options INTERFACE)
target_include_directories(tumble_options INTERFACE ${PROJECT_SOURCE_DIR}/src)
# Only the multiply-adds that the code asks for are fused, so results do not hang on the optimiser.
# GCC 12's -Wrestrict misfires inside std::string (GCC bug 105329).
target_compile_options(
  tumble_options INTERFACE -ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow
                           -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
                           $<$<BOOL:${TUMBLE_WERROR}>:-Werror>)
target_link_libraries(tumble_options INTERFACE fmt::fmt)
if(TUMBLE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(tumble_options INTERFACE ${sanitizers} -D_GLIBCXX_ASSERTIONS)
  target_link_options(tumble_options INTERFACE ${sanitizers})
endif()

# A layer links to the layers that it uses and to no others. Its sources are those in its folder.
function(tumble_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "" "USES;HIDES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(tumble_${name} STATIC ${sources})
  target_link_libraries(tumble_${name} PUBLIC tumble_options ${layer_USES} PRIVATE ${layer_HIDES})
  if(layer_COLD) # no inner loop runs here, and the build takes half as long
    target_compile_options(tumble_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()
