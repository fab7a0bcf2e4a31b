// The default grid, from the envelopes of the protocols.
#pragma once

#include <span>

#include "numerics/grid.hpp"
#include "pde/mesh.hpp"
#include "protocol/envelope.hpp"

namespace tumble {

Edges edges_of(const Envelope& envelope);

/// Throws InputError if sharp edges would leave the walls, where alone the mesh resolves them.
void require_solvable(const Protocol& protocol, const Envelope& envelope);

/// Wide enough for the widest excursion of any protocol, and fine enough for each one's PDE and,
/// within reason, to show the narrowest waist.
Grid default_grid(std::span<const Envelope* const> envelopes);

/// The target's steady state, as distances to it are measured.
struct TargetView {
  Extent extent;
  /// The output grid, unless that is too coarse or too narrow for the target, as it is when a
  /// protocol spreads the ensemble wide.
  Grid grid;
};

TargetView view_of_target(const Transition& transition, const Grid& output);

}  // namespace tumble
