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

# Makes the library of a folder. USES names what its headers need, and so passes on to those who use
# it; HIDES names what only its sources and its subfolders need. Each is a layer declared before it,
# or a library.
function(tumble_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "" "USES;HIDES")
  set(folders ${name})
  foreach(kind USES HIDES)
    foreach(item ${layer_${kind}})
      if(TARGET tumble_${item})
        get_target_property(passed_on tumble_${item} FOLDERS_PASSED_ON)
        list(APPEND folders ${passed_on})
        set(item tumble_${item})
      endif()
      list(APPEND libraries_${kind} ${item})
    endforeach()
    set(folders_with_${kind} ${folders})
  endforeach()

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(tumble_${name} STATIC ${sources})
  set_target_properties(tumble_${name} PROPERTIES FOLDERS_PASSED_ON "${folders_with_USES}")
  target_link_libraries(tumble_${name} PUBLIC tumble_options ${libraries_USES} PRIVATE ${libraries_HIDES})
  if(layer_COLD) # no inner loop runs here, and the build takes half as long
    target_compile_options(tumble_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  if(TUMBLE_TESTS AND NOT TUMBLE_SANITIZE)
    require_to_link_alone(${name})
    file(GLOB headers ${name}/*.hpp)
    file(GLOB_RECURSE all_files ${name}/*.?pp)
    require_includes_from("${headers}" ${folders_with_USES})
    require_includes_from("${all_files}" ${folders_with_HIDES})
  endif()
endfunction()

# Links all of a layer into an empty program, with nothing but what it has declared.
function(require_to_link_alone name)
  set(main ${PROJECT_BINARY_DIR}/layers/main.cpp)
  file(CONFIGURE OUTPUT ${main} CONTENT "int main() {}\n")
  add_executable(alone_${name} ${main} $<TARGET_OBJECTS:tumble_${name}>)
  target_link_libraries(alone_${name} PRIVATE tumble_${name})
  set_target_properties(alone_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/layers
                                                 UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
endfunction()

# The linker does not see a struct or an inline function that comes from the wrong layer.
function(require_includes_from files)
  foreach(path ${files})
    file(STRINGS ${path} lines REGEX "^#include \"")
    foreach(line ${lines})
      string(REGEX REPLACE "^#include \"([^/]*).*" "\\1" folder "${line}")
      if(NOT folder IN_LIST ARGN)
        message(SEND_ERROR "${path} may not use ${folder}/, by src/CMakeLists.txt: ${line}")
      endif()
    endforeach()
  endforeach()
endfunction()
