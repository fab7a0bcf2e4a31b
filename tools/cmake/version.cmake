# Run at every build: writes the version and the commit into OUTPUT, if they have changed.

set(commit unknown)
if(EXISTS ${SOURCE}/.git)
  execute_process(
    COMMAND git -C ${SOURCE} describe --always --dirty --abbrev=12 --exclude=*
    OUTPUT_VARIABLE described
    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(described)
    set(commit ${described})
  endif()
endif()
file(
  CONFIGURE OUTPUT ${OUTPUT} CONTENT
  "#include \"run/version.hpp\"
const char* const tumble::version = \"${VERSION}\";
const char* const tumble::git_commit = \"${commit}\";
")
