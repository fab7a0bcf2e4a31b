// Designs a deck's protocols, each after those whose range it takes.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "deck/deck.hpp"
#include "parallel/communicator.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

using Designs = std::map<std::string, Protocol>;

struct DesignHooks {
  std::function<void(const std::string&)> note;  ///< is told when a costly design begins
  std::function<void()> after_costly;
};

/// Adds the protocols that `designs` lacks, or only the one named. Throws InputError with all of
/// the deck's problems, those of the designs included. A costly design starts only if there are
/// none. If it is Interrupted, it is so on all ranks.
void design_protocols(Deck& deck, const Communicator& ranks, Designs& designs,
                      const DesignHooks& hooks = {}, const std::string& only = {});

/// Runs `work`, and adds its InputError to the deck's problems as one of the named protocol.
void blaming_protocol(Deck& deck, const std::string& name, const std::function<void()>& work);

}  // namespace tumble
