// What a run says of a PDE whose mesh was not good enough.
#pragma once

#include <string>

#include "pde/solver.hpp"
#include "run/options.hpp"

namespace tumble {

/// Warns of a noticeable error of the mesh, after `lead`. Returns why the shares of the initial
/// wells are in doubt, if that error may lie in them. Throws ImpossibleResult.
std::string report_pde_accuracy(const PdeResult& pde, const Grid& grid, const Envelope& envelope,
                                const std::string& lead, const Listener& listener);

}  // namespace tumble
