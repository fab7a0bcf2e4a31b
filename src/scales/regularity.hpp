// The search for poles, jumps and cusps in a user's potential.
#pragma once

#include "scales/box.hpp"

namespace tumble {

/// Where the particles can be: within a box, and below some energy.
struct Accessible {
  Box box;
  Place typical;  ///< one place where they are
  double highest_energy;
  double temperature;  ///< kT. A jump that is negligible beside it is put down to rounding.
};

/// Throws InputError if the potential or its force is not finite at a place that they can reach. In
/// more than one dimension it looks along the lines through the origin, through the middle of the
/// box and through the typical place.
void require_regular(const Model& model, const Controls& c, const Accessible& accessible);

}  // namespace tumble
