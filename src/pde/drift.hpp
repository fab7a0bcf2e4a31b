// The drift -mu U'(x) through the faces of a mesh on a line or in r, less the mesh's own velocity.
#pragma once

#include <span>

#include "model/model.hpp"
#include "pde/equations.hpp"

namespace tumble {

/// A potential's drift at the faces y, by staggered central differences of order 8 of the energy.
/// Their sum over an interval is the change of the energy, even across a kink. They are independent
/// of the derivatives that the particles use, so that the two methods check each other.
struct EnergyDifferences {
  EnergyDifferences(double middle, double half_width, std::span<const double> y);

  /// `energies` has U at each of the `points`.
  void find_drift(double mobility, std::span<const double> energies, std::span<double> drift) const;

  double spacing;
  Points points;  ///< midway between the faces, and a few beyond each end
};

/// Finds the drift at the faces y. A potential needs at least two, at equal distances.
void find_drift(const Model& model, const Instant& instant, std::span<const double> y,
                std::span<double> drift);

/// The cell in which the energy is lowest, given the drift through the face before each cell.
std::size_t lowest_cell(std::span<const double> drift);

}  // namespace tumble
