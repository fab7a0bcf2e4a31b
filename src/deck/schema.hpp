// A JSON Schema of the deck, for editors.
#pragma once

#include <string>

#include "deck/problems.hpp"

namespace tumble {

/// In draft 7, which all editors know.
std::string deck_schema();

/// What a key means, in a sentence for an editor to show. Throws unless descriptions.cpp has one.
std::string describe_key(const KeyPath& path);

}  // namespace tumble
