// The named accumulators, which give all means over the particles. Their list is in
// accumulators.cpp, where a new observable is one entry.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "particles/block.hpp"
#include "particles/ensemble.hpp"
#include "particles/summary.hpp"

namespace tumble {

/// A block of particles at a frame. Each pointer is to a `BlockArray`.
struct Snapshot {
  std::size_t count;  ///< of the particles that belong to the ensemble; the last block has fewer
  std::size_t dimension;
  Axes position;
  Axes offset;           ///< the position less `Ensemble::reference_point`
  Axes propulsion;       ///< e, with which a particle swims at the velocity v e
  const double* radius;  ///< |x|, or on a line x
  const double* work;    ///< if the options ask for it
  // These three are there if the options ask for the heat.
  const double* active_work;
  const double* energy;
  const double* initial_energy;
};

/// The sums of all particles at one frame, and the result that they are to extend.
struct FrameReport {
  const EnsembleStatistics& statistics;
  const Ensemble& ensemble;
  std::size_t frame;
  ParticleResult& result;

  [[nodiscard]] double sum(const std::string& name) const {
    return statistics.sums.at(name)[frame].values.value();
  }
  [[nodiscard]] double squares(const std::string& name) const {
    return statistics.sums.at(name)[frame].squares.value();
  }

  /// Appends a mean and its standard error to the result, given the sum of a quantity and the sum
  /// of the squares of that quantity over `unit`. Returns the unbiased variance in that unit.
  double add_mean(std::vector<double> Means::*series, double total, double total_of_squares,
                  double unit = 1);
};

struct Accumulator {
  std::string name;  ///< of its sums, in checkpoints too

  /// Adds the particles of a block to the sums.
  std::function<void(const Snapshot&, PowerSums&)> add;

  /// Appends to the result what the sums give. It is empty if they only serve another accumulator.
  std::function<void(FrameReport&)> report;
};

/// Those that the ensemble follows, in the order of their reports.
std::vector<Accumulator> accumulators_for(const Ensemble& ensemble);

}  // namespace tumble
