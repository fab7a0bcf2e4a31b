// The program's version. The build generates the definitions.
#pragma once

namespace tumble {

extern const char* const version;
extern const char* const git_commit;  ///< "unknown" if the source came without its history

}  // namespace tumble
