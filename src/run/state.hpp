// How far a run has come.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "output/checkpoint.hpp"
#include "output/store.hpp"
#include "particles/statistics.hpp"
#include "pde/solver.hpp"
#include "run/designs.hpp"
#include "run/plan.hpp"

namespace tumble {

/// The part of a protocol's work that is done. It does not depend on the number of ranks.
struct ProtocolState {
  PdeProgress pde;
  std::uint64_t fields_checksum = 0;  ///< of a distributed PDE's frames in the partial file
  std::uint64_t blocks_done = 0;      ///< always the first blocks
  EnsembleStatistics statistics;      ///< summed over the ranks, they cover those blocks
  std::uint64_t store_checksum = 0;   ///< likewise
};

using Timing = std::map<std::string, double>;

struct RunState {
  Designs designs;
  Searches searches;
  std::optional<Sampling> sampling;  ///< none until the designs are done
  std::vector<ProtocolState> protocols;
  StoreLayout store_layout;
  SavedState saved_state;  ///< only one protocol's distributed PDE is under way at a time
  Timing timing;
};

}  // namespace tumble
