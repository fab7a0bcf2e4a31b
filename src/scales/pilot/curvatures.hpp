// The curvatures of a user's potential where some particles are, by finite differences.
//
// With B = mu |U'''|, a particle sees the curvature change at the rate sqrt(v B + (D B^2)^(2/3)).
// The first term is from swimming and the second from diffusion, each by dimensional analysis.
#pragma once

#include <functional>

#include "scales/box.hpp"
#include "scales/extent.hpp"

namespace tumble {

/// The differences extend by `distance` to each side of each position, but no further than the foot
/// of a steep wall. `speed_over` gives the swimmers' effective speed over a length of time.
CurvatureRates curvatures_at(const Model& model, const Controls& c, const Points& positions,
                             double distance, const std::function<double(double)>& speed_over);

}  // namespace tumble
