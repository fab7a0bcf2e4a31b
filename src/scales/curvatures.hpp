// The curvatures of a user's potential where some particles are, which set the steps and the mesh.
#pragma once

#include <functional>

#include "model/model.hpp"

namespace tumble {

/// What the potential is like where the particles are. Each is a rate.
struct Curvatures {
  double curvature = 0;  ///< mu U'', in a mean that leans towards the largest
  double stiffest = 0;   ///< the largest of it that they meet
  double squeezing = 0;  ///< that mean again, of only the curvature that narrows the density
  double roughness = 0;  ///< how fast the curvature changes along their paths

  void cover(const Curvatures& other);
};

/// Looks so far to each side of each position, but no further than to the foot of a steep wall.
/// `speed_over` gives the swimmers' mean speed over a length of time.
Curvatures curvatures_at(const Model& model, const Controls& c, const Points& positions,
                         double distance, const std::function<double(double)>& speed_over);

/// Of the vector with this index.
double length_at(const Points& vectors, std::size_t i);

}  // namespace tumble
