// Finite volumes in the propulsion: in its angle to the position, or on a line in its value.
//
// Take N cells, and let the fluxes between them come from the one series of N cosines, or Legendre
// or Hermite polynomials, that has their means. Let the faces lie at equal angles, at Lobatto's
// points, or at the zeros of He_(N-1). Then the next term of the series has no mean in any cell,
// and the cells' equations are exactly those of the N coefficients, or modes. They are kept in that
// form, in which each couples only to its neighbours.
#pragma once

#include <cstddef>
#include <vector>

#include "model/model.hpp"

namespace tumble {

/// Mode n has the parity of n under a reflection in the origin. Mode 0 is the sum over all cells.
struct PropulsionMode {
  /// The outward part of the propulsion, as it carries this mode's neighbours into it.
  double from_below = 0;
  double from_above = 0;
  /// The same for the turn of the angle as a particle passes the origin, in units of v / r.
  double turn_from_below = 0;
  double turn_from_above = 0;
  double angular_stiffness = 0;  ///< its decay in units of D / r^2
  double wandering = 0;          ///< and in units of the swimmer's rate of wandering
  double outward_surplus = 0;  ///< its part in those that swim outward, less those that swim inward
};

/// A swimmer of two states has two, whatever the count.
std::vector<PropulsionMode> propulsion_modes(const Model& model, std::size_t count);

/// What the propulsion's cells span: its values on a line, or else its angles to the position.
Range propulsion_span(const Model& model);

/// Each mode's part in the density at one of those, but for a factor that is the same for all.
std::vector<double> mode_shapes(const Model& model, std::size_t count, double place);

}  // namespace tumble
