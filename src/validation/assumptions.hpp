// Checks of what the methods have in common, which their agreement cannot vouch for: that they
// start in the steady state, and that the PDE's mesh holds the ensemble.
#pragma once

#include "validation/sampling_bounds.hpp"
#include "validation/validation.hpp"

namespace tumble {

/// The number of the first frames up to which the controls keep their initial values.
std::size_t held_frames(const Protocol& protocol, std::span<const double> frames);

/// Compares a method's variance and mean position with the Boltzmann distribution if that is given,
/// and otherwise with its own first frame, for as long as the controls are held. `errors` is null
/// for the PDE.
std::vector<Comparison> check_steadiness(const std::string& method, const Means& means,
                                         const Means* errors, const Assumptions& assumptions,
                                         const Magnitudes& magnitudes, double tolerance,
                                         const SamplingBounds& sampling);

/// Counts the particles that are beyond the PDE's mesh, as far as the grid shows that.
Comparison check_range(const ParticleResult& particles, const PdeResult& pde, const Box& mesh,
                       const Grid& grid, const SamplingBounds& sampling);

}  // namespace tumble
