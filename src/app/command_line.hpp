// Parses the command line, runs the command, and returns its exit status.
#pragma once

#include <string>
#include <vector>

namespace tumble {

int run_command_line(std::vector<std::string> arguments);

}  // namespace tumble
