// Every key that the reader knows, as it declares them while it reads decks of all kinds.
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

/// The top of a deck, for the built-in traps and, if wanted, for potentials.
KnownKey survey_keys(bool with_potentials);

}  // namespace tumble
