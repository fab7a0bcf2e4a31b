// Designs a deck's protocols. One that takes its range from another is designed after that one.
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

/// The saved progress of each optimisation that is under way, by the protocol's name.
using Searches = std::map<std::string, std::vector<SearchRecord>>;

struct DesignHooks {
  Listener listener = {};
  Searches* searches = nullptr;  ///< where to keep them for a checkpoint; may be null
  /// Called when an optimisation has finished, or has made progress that a checkpoint could keep.
  std::function<void(bool finished)> worth_saving = [](bool) {};
  std::function<bool()> out_of_time = [] { return false; };
  std::function<void(const std::string& name, const std::string&)> remark = [](auto&, auto&) {};
  /// Receives each protocol as commanded, before the trap's lag is applied.
  std::function<void(const std::string& name, const Protocol&)> commanded = [](auto&, auto&) {};
};

/// Adds the protocols that `designs` lacks, or only the one named. Throws InputError with all of
/// the deck's problems, those of the designs included. An optimisation starts only if there are
/// none. Interrupted is thrown on all ranks or on none.
void design_protocols(Deck& deck, const Communicator& ranks, Designs& designs,
                      const DesignHooks& hooks = {}, const std::string& only = {});

/// Runs `work`, and adds its InputError to the deck's problems as one of the named protocol.
void blaming_protocol(Deck& deck, const std::string& name, const std::function<void()>& work);

}  // namespace tumble
