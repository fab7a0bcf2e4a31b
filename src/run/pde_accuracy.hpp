// The warnings about a PDE whose mesh or output grid was not good enough.
#pragma once

#include <string>

#include "deck/deck.hpp"
#include "pde/solver.hpp"
#include "run/options.hpp"

namespace tumble {

/// Warns, after `prefix`, of a noticeable error of the mesh and of a grid that misses a part of the
/// density. Returns why agreement with the particles would not vouch for the result, if it would
/// not. Throws UnphysicalResult.
std::string report_pde_accuracy(const PdeResult& pde, const Grid& grid, const Deck& deck,
                                const Envelope& envelope, const std::string& prefix,
                                const Listener& listener);

}  // namespace tumble
