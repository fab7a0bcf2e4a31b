// A JSON Schema of the deck, for editors.
#pragma once

#include <string>

namespace tumble {

/// In draft 7, which all editors know.
std::string deck_schema();

}  // namespace tumble
