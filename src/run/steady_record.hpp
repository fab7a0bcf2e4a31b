// The contents of a steady state's result file.
#pragma once

#include "deck/deck.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"
#include "run/options.hpp"

namespace tumble {

/// The record of the deck's initial state. All ranks call it, and the root gets the record. It
/// writes the grid that it chooses into the settings.
Group steady_record(Deck& deck, const Communicator& ranks, const Listener& listener);

}  // namespace tumble
