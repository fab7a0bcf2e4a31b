// The search for poles, jumps and cusps in a user's potential.
//
// Between two samples a step h apart, the defect is |dU/h - U'| summed over both ends. As h
// shrinks, the defect vanishes where U is smooth, stays as it is at a kink, and grows where the
// force is not finite. So the search zooms in on the largest defects, and watches how they change.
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

/// Throws InputError if the potential or its force is not finite at an accessible place. With more
/// than one axis it looks along the lines through the origin, through the middle of the
/// box and through the typical place.
void require_regular(const Model& model, const Controls& c, const Accessible& accessible);

}  // namespace tumble
