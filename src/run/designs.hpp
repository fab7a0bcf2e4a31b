// Designs a deck's protocols, each after those whose range it takes.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "parallel/communicator.hpp"
#include "protocol/protocol.hpp"
#include "run/options.hpp"

namespace tumble {

using Designs = std::map<std::string, Protocol>;

/// The notes of the searches that are under way.
using Searches = std::map<std::string, std::vector<StartNotes>>;

struct DesignHooks {
  Listener listener = {};
  Searches* searches = nullptr;  ///< if they are kept
  std::function<void(bool finished)> worth_saving = [](bool) {
  };  ///< a costly design has come further
  std::function<bool()> out_of_time = [] { return false; };
  std::function<void(const std::string& name, const std::string&)> remark = [](auto&, auto&) {};
  /// Sees each protocol as it is before its lag.
  std::function<void(const std::string& name, const Protocol&)> commanded = [](auto&, auto&) {};
};

/// Adds the protocols that `designs` lacks, or only the one named. Throws InputError with all of
/// the deck's problems, those of the designs included. A costly design starts only if there are
/// none. If it is Interrupted, it is so on all ranks.
void design_protocols(Deck& deck, const Communicator& ranks, Designs& designs,
                      const DesignHooks& hooks = {}, const std::string& only = {});

/// Runs `work`, and adds its InputError to the deck's problems as one of the named protocol.
void blaming_protocol(Deck& deck, const std::string& name, const std::function<void()>& work);

}  // namespace tumble
