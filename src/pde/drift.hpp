// The velocity that the trap gives a particle, as it is seen from the mesh.
#pragma once

#include <span>

#include "pde/scheme.hpp"

namespace tumble {

/// A potential's drift, by differences of order 8 of the energy between the faces y. Their sum over
/// any stretch is that of the energy itself, also across a kink, and they owe nothing to the
/// particles' derivatives.
struct EnergyDifferences {
  EnergyDifferences(double middle, double half_width, std::span<const double> y);

  /// Given the energies at the points.
  void find_drift(double mobility, std::span<const double> energies, std::span<double> drift) const;

  double spacing;
  Points points;
};

/// At the faces y, which for a potential must be two or more at equal steps.
void find_drift(const Model& model, const Instant& instant, std::span<const double> y,
                std::span<double> drift);

/// The cell at which the drift's integral is highest, given the drift through the face before each.
std::size_t lowest_cell(std::span<const double> drift);

}  // namespace tumble
