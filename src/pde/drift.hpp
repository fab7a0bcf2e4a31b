// The velocity that the trap gives a particle, as it is seen from the mesh.
#pragma once

#include <span>

#include "pde/scheme.hpp"

namespace tumble {

/// At the faces y, which for a potential must be two or more at equal steps.
void find_drift(const Model& model, const Instant& instant, std::span<const double> y,
                std::span<double> drift);

/// The cell at which the drift's integral is highest, given the drift through the face before each.
std::size_t lowest_cell(std::span<const double> drift);

}  // namespace tumble
