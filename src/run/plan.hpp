// The plan of a run: its frames, its output grid, its solvers and the particles' steps. Every
// default that the deck left open is chosen here.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "exact/result.hpp"
#include "numerics/grid.hpp"
#include "output/store.hpp"
#include "particles/kernel.hpp"
#include "pde/resolution.hpp"
#include "run/designs.hpp"
#include "run/pde_plan.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The frames and the grid. A checkpoint keeps them, because its sums are by frame and by cell.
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

/// A plan refers to the deck and the designs, which must outlive it.
struct Plan {
  std::deque<PlannedProtocol> protocols;
  Sampling sampling;
  std::vector<Ensemble> ensembles;  ///< one for each protocol, or none
  PdePlan pde;
  StoreShape store;
  std::vector<std::string> warnings;

  /// About how large the result file will be, erring on the large side.
  double file_bytes = 0;
};

/// Checks the limits on the result's size, as far as that is known before any protocol is designed.
/// An excess is added to the deck's problems.
void check_sizes(Deck& deck);

EnsembleOptions ensemble_options(const Deck& deck);
MeshChoice mesh_choice(const Deck& deck);

/// Leaves out the PDE if it cannot solve the protocols and the deck does not insist on it. A
/// resumed run passes the sampling that its checkpoint has `kept`. What is chosen is also written
/// into the deck's settings. Throws InputError.
Plan make_plan(Deck& deck, const Designs& designs, std::optional<Sampling> kept = std::nullopt);

/// The output grid, from the settings and the default grid that fits the ensemble. A width that the
/// deck gives is centred on 0, unless the deck gives a centre too. With a centre alone, the grid
/// grows so that it still covers the `fitting` one.
Grid chosen_grid(const GridSettings& settings, const Grid& fitting);

/// Writes the grid into the deck's settings.
void record_grid(Deck& deck, const Grid& grid);

/// A warning if the particles may go well beyond the grid, and otherwise empty.
std::string why_too_narrow(const Grid& grid, const Grid& fitting);

}  // namespace tumble
