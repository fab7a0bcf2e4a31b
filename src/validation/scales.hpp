// The sizes of the quantities, against which differences between the routes are judged.
#pragma once

#include <span>
#include <vector>

#include "protocol/envelope.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// One entry for each frame.
struct Scales {
  bool sharp_edges = false;        ///< whether densities are compared by Wasserstein's distance
  std::vector<double> half_width;  ///< within which every particle is
  std::vector<double> work_range;  ///< of the work on any one particle
  std::vector<double> gross_work;  ///< the size of the mean work, if none of it cancelled
};

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames);

}  // namespace tumble
