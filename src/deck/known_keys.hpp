// Every key that a deck may have, for the schema. The reader declares each key that it asks for, so
// they are found by reading a deck of every kind.
#pragma once

#include <string>
#include <vector>

#include "deck/form.hpp"

namespace tumble {

struct KnownKey {
  KeyPath path;  ///< in which a protocol's type stands for its name
  Form form;     ///< the widest that any swimmer and trap allow
  bool required = false;
  std::vector<KnownKey> below;
};

/// The tree of all keys for the built-in traps and, if wanted, for potentials.
KnownKey known_keys(bool with_potentials);

/// What a key means, in a sentence for an editor to show. Throws unless descriptions.cpp has one.
std::string describe_key(const KeyPath& path);

}  // namespace tumble
