// The default grid, from the envelopes of the protocols.
#pragma once

#include <span>

#include "model/grid.hpp"
#include "pde/mesh.hpp"
#include "protocol/envelope.hpp"

namespace tumble {

Edges edges_of(const Envelope& envelope);

/// Wide enough for the widest excursion of any protocol, and fine enough for each one's PDE and,
/// within reason, to show the narrowest waist.
Grid default_grid(std::span<const Envelope* const> envelopes);

}  // namespace tumble
