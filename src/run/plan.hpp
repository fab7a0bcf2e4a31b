// What a run will do: the protocols, the frames and the grid, with nothing left to choose.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "exact/result.hpp"
#include "output/store.hpp"
#include "particles/kernel.hpp"
#include "pde/resolution.hpp"
#include "run/designs.hpp"
#include "run/plane_plan.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The frames and the grid. A checkpoint keeps them, so that its tallies keep their meaning.
struct Sampling {
  double every = 0;
  std::vector<double> frames;
  Grid grid;
};

struct PlannedProtocol {
  const ProtocolRequest& request;
  const Protocol& protocol;
  Envelope envelope;
  std::optional<ExactFrames> exact;  ///< if planning the particles' steps has integrated them
};

/// It refers to the deck and the designs.
struct Plan {
  std::deque<PlannedProtocol> protocols;
  Sampling sampling;
  std::vector<Ensemble> ensembles;  ///< one for each protocol, or none
  std::optional<PlanePlan> plane;   ///< if the PDE runs there
  StoreShape store;
  std::vector<std::string> warnings;

  /// About how large the result file will be, erring on the large side.
  double file_bytes = 0;
};

/// Adds the deck's problems with the limits on size that are known before any design.
void check_sizes(Deck& deck);

EnsembleOptions ensemble_options(const Deck& deck);
MeshChoice mesh_choice(const Deck& deck);

/// Leaves out the PDE if it cannot take the protocols and the deck does not insist. Also writes
/// what it chooses into the deck's settings. Throws InputError.
Plan make_plan(Deck& deck, const Designs& designs, std::optional<Sampling> kept = std::nullopt);

}  // namespace tumble
