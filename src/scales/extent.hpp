// Where the particles are at one time, and how curved the potential is there.
#pragma once

#include <algorithm>

namespace tumble {

/// Unless the ensemble is symmetric about the origin, the positions are along x.
struct Extent {
  /// The half-width allows for this many standard deviations. A Gaussian has 1e-15 beyond them.
  static constexpr double deviations = 8;

  double half_width;  ///< all but about 1e-13 of the probability is within this of the middle
  double growth;      ///< the half-width's rate of change
  double core;        ///< the part of the half-width that is due to swimming
  double bulk;        ///< most of the probability is within this of the trap's centre
  double spread;      ///< about the standard deviation along one axis
  double smoothness;  ///< the length of the density's finest detail; zero at sharp edges
  double middle = 0;
  double velocity = 0;  ///< of the middle
  double mean = 0;      ///< about the mean position
};

/// The curvature of the potential where the particles are. Each member is a rate.
struct CurvatureRates {
  double typical = 0;      ///< mu |U''|, in a mean that leans towards the largest values
  double largest = 0;      ///< the largest mu |U''| that particles meet
  double compressive = 0;  ///< as `typical`, but of the positive U'' only, which narrows a density
  double variation = 0;    ///< how fast the curvature changes along the particles' paths

  /// Raises each rate to at least the other's.
  void cover(const CurvatureRates& other) {
    *this = {std::max(typical, other.typical), std::max(largest, other.largest),
             std::max(compressive, other.compressive), std::max(variation, other.variation)};
  }
};

}  // namespace tumble
