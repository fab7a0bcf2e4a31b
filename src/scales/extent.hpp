// Where the particles are at one time.
#pragma once

namespace tumble {

/// For a trap that is not round, the places are along x.
struct Extent {
  double half_width;  ///< all but about 1e-13 of the probability is within this of the middle
  double growth;      ///< its rate of change
  double core;        ///< the part of the half-width that is owed to swimming
  double bulk;        ///< most of the probability is within this of the trap's centre
  double spread;      ///< about the standard deviation along one axis
  double smoothness;  ///< the density has no detail finer than this; zero at sharp edges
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
};

}  // namespace tumble
