// The stages of one deck's run: lock the result's name, design, plan, solve, validate and write.
#pragma once

#include <filesystem>

#include "deck/deck.hpp"
#include "parallel/communicator.hpp"
#include "run/options.hpp"

namespace tumble {

/// Returns false if it stopped early, with a checkpoint.
bool run_deck(Deck& deck, const std::filesystem::path& result, const RunOptions& options,
              const Communicator& ranks);

}  // namespace tumble
