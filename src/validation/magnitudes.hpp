// The magnitudes of the compared quantities. A difference between two methods is judged relative
// to these, and not to the quantity's mean, which may be a small remainder of large parts.
#pragma once

#include <span>
#include <vector>

#include "scales/envelope.hpp"

namespace tumble {

/// The sizes of a quantity that each particle has. There is one entry for each frame.
struct Sizes {
  std::vector<double> range;  ///< a bound on the range of its values over the particles
  std::vector<double> gross;  ///< the size that its mean would have if no parts of it cancelled

  void add(double its_range, double its_gross) {
    range.push_back(its_range);
    gross.push_back(its_gross);
  }
};

struct Magnitudes {
  bool sharp_edges = false;    ///< whether densities are compared by Wasserstein's distance
  const char* mesh_key = "";   ///< the deck's keys that refine the PDE's mesh
  const char* span_keys = "";  ///< and those that widen it, if any do
  std::vector<Range> span;     ///< along x, at each frame; every particle is within it
  Sizes position;              ///< along any axis; none if its mean is 0 by symmetry
  Sizes variance;
  Sizes fourth_moment;
  Sizes work;
  Sizes active_work;
  Sizes heat;
};

Magnitudes magnitudes_of(const Envelope& envelope, std::span<const double> frames);

}  // namespace tumble
