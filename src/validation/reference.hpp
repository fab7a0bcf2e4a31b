// What the solvers are measured against: the exact results, and the scales of the quantities.
#pragma once

#include <span>
#include <vector>

#include "model/grid.hpp"
#include "protocol/envelope.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// One entry for each frame. `density` has a row for each direction, or is empty if not known.
struct ExactResult {
  std::vector<double> variance;
  std::vector<double> mean_work;
  std::vector<double> density;
};

/// For a harmonic trap.
ExactResult exact_result(const Protocol& protocol, std::span<const double> frames,
                         const Grid& grid);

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
