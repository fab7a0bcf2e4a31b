// The sizes of the quantities, against which differences between the methods are judged.
#pragma once

#include <span>
#include <vector>

#include "protocol/protocol.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// Of a quantity that each particle has. There is one entry for each frame.
struct Sizes {
  std::vector<double> range;  ///< of its value for any one particle
  std::vector<double> gross;  ///< of its mean, if none of it cancelled

  void add(double its_range, double its_gross) {
    range.push_back(its_range);
    gross.push_back(its_gross);
  }
};

struct Scales {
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

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames);

}  // namespace tumble
