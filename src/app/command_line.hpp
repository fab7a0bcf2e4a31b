// From the words of a command line to an exit status.
#pragma once

#include <string>
#include <vector>

namespace tumble {

int run_command_line(std::vector<std::string> arguments);

}  // namespace tumble
