// The magnitudes of the compared quantities. A difference between two methods is judged relative
// to these, and not to the quantity's mean, which may be a small remainder of large parts.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "model/means.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The size of a quantity that each particle has.
struct Size {
  double range = 0;  ///< a bound on the range of its values over the particles
  double gross = 0;  ///< the size that its mean would have if no parts of it cancelled

  /// Adds a quantity's integral over some length, given its size at both ends.
  void add(double length, const Size& before, const Size& after) {
    range += length * std::max(before.range, after.range);
    gross += length * (before.gross + after.gross) / 2;
  }
};

using Sizes = std::vector<Size>;  ///< one for each frame

struct MeanSizes {
  std::vector<double> Means::*series;
  Sizes sizes;
};

struct Magnitudes {
  bool sharp_edges = false;    ///< whether densities are compared by Wasserstein's distance
  const char* mesh_key = "";   ///< the deck's keys that refine the PDE's mesh
  const char* span_keys = "";  ///< and those that widen it, if any do
  std::vector<Range> span;     ///< along x, at each frame; every particle is within it
  Sizes position;              ///< along any axis; none if its mean is 0 by symmetry
  Sizes variance;
  Sizes fourth_moment;
  /// Each of these is compared, in this order, and counts in the false-alarm rate. So a new mean is
  /// validated as soon as `magnitudes_of` gives it sizes.
  std::vector<MeanSizes> other_means;
};

Magnitudes magnitudes_of(const Envelope& envelope, std::span<const double> frames);

}  // namespace tumble
