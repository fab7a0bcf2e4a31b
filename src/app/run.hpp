// One run of one deck, from its claim on the result's name to the finished file.
#pragma once

#include <filesystem>

#include "app/commands.hpp"

namespace tumble {

/// Returns false if it stopped early, with a checkpoint. It prints no results.
bool run_deck(Deck& deck, const std::filesystem::path& result, const Options& options,
              const Communicator& ranks);

/// The same for all cases of a deck with a sweep.
bool run_sweep(const Deck& deck, const std::filesystem::path& result, const Options& options,
               const FileReader& read, const Communicator& ranks);

}  // namespace tumble
