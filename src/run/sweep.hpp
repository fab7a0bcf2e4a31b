// Shares the cases of a sweep out over groups of ranks. Each case is an ordinary run into a file of
// its own, so a sweep stops and resumes as a run does. At the end the cases are gathered into one
// file.
#pragma once

#include "run/stages.hpp"

namespace tumble {

/// Returns false if it stopped early, with a checkpoint.
bool run_sweep(const Deck& deck, const std::filesystem::path& result, const RunOptions& options,
               const FileReader& read, const Communicator& ranks);

}  // namespace tumble
