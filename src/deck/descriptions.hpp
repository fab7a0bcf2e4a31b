// What each key of a deck means, in a sentence for an editor to show.
#pragma once

#include <string>

#include "deck/problems.hpp"

namespace tumble {

/// In the path, a protocol's type stands for its name. Throws if the key has no description.
std::string describe_key(const KeyPath& path);

}  // namespace tumble
