// The particles' results: their density, and their means with standard errors.
#pragma once

#include <cstdint>
#include <vector>

#include "model/means.hpp"
#include "particles/ensemble.hpp"
#include "particles/statistics.hpp"

namespace tumble {

/// Each series has one entry for each frame. `counts` and `density` have all of the grid's values
/// for each frame.
struct ParticleResult : Means {
  Means errors;  ///< standard errors
  std::uint64_t count = 0;
  std::vector<std::uint64_t> counts;
  std::vector<std::uint64_t> outside;
  std::vector<double> density;
  std::vector<double> polarization;  ///< on a plane: the density times the mean of e_x, and of e_y

  // Empty if the work was not followed.
  std::vector<double> work_variance;
  std::vector<double> work_edges;  ///< of the histogram at the last frame
  std::vector<std::uint64_t> work_counts;
};

/// The statistics of no particles, with sums for each accumulator that the ensemble follows.
EnsembleStatistics empty_statistics(const Ensemble& ensemble);

/// The statistics must cover all blocks of the ensemble.
ParticleResult summarise(const EnsembleStatistics& statistics, const Ensemble& ensemble);

}  // namespace tumble
