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

/// How far the solvers have come with one protocol. It does not depend on the number of ranks.
struct ProtocolState {
  PdeProgress pde;
  std::uint64_t fields_checksum = 0;  ///< of a distributed PDE's frames in the partial file
  std::uint64_t blocks_done = 0;      ///< of particles; the blocks are done in order
  EnsembleStatistics statistics;      ///< of those blocks, once summed over the ranks
  std::uint64_t store_checksum = 0;   ///< of their stored particles, summed likewise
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
