// How far a run has come, and its form in a checkpoint.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/designs.hpp"
#include "app/plan.hpp"
#include "output/particle_store.hpp"
#include "output/record.hpp"
#include "particles/tallies.hpp"
#include "pde/solver.hpp"

namespace tumble {

/// The part of a protocol's work that is done. It does not depend on the number of ranks.
struct ProtocolState {
  PdeProgress pde;
  std::uint64_t blocks_done = 0;     ///< always the first blocks
  Tallies tallies;                   ///< summed over the ranks, they cover those blocks
  std::uint64_t store_checksum = 0;  ///< likewise
};

using Timing = std::map<std::string, double>;

struct RunState {
  Designs designs;
  std::optional<Sampling> sampling;  ///< none until the designs are done
  std::vector<ProtocolState> protocols;
  Skeleton skeleton;
  Timing timing;
};

/// Only the costly designs are kept.
Group to_record(const RunState& state, const Deck& deck);
RunState run_state_from(const Group& record, const Deck& deck);

Group to_record(const Timing& timing);
Group to_record(const PdeProgress& progress);
PdeProgress pde_progress_from(const Group& record);

}  // namespace tumble
