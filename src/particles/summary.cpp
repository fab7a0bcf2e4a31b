#include "particles/summary.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"
#include "particles/accumulators.hpp"

namespace tumble {
namespace {

/// Appends one frame of `EnsembleStatistics::counts` to the result.
void add_histogram(std::span<const std::uint64_t> counts, const Grid& grid,
                   ParticleResult& result) {
  const double per_particle = static_cast<double>(result.count) * grid.cell_size();
  const auto add = [&](std::uint64_t in_cell) {
    result.counts.push_back(in_cell);
    result.density.push_back(static_cast<double>(in_cell) / per_particle);
  };
  if (grid.plane()) {
    for (std::size_t cell = 0; cell < grid.values(); ++cell) add(counts[3 * cell]);
    result.outside.push_back(counts[3 * grid.values()]);
    for (std::size_t part = 1; part <= 2; ++part) {
      for (std::size_t cell = 0; cell < grid.values(); ++cell) {
        const auto sum = static_cast<double>(static_cast<std::int64_t>(counts[3 * cell + part]));
        result.polarization.push_back(sum * EnsembleStatistics::unit_of_propulsion / per_particle);
      }
    }
    return;
  }
  result.outside.push_back(0);
  for (const auto row : {counts.first(grid.cells + 2), counts.last(grid.cells + 2)}) {
    result.outside.back() += row.front() + row.back();
    for (const std::uint64_t in_cell : row.subspan(1, grid.cells)) add(in_cell);
  }
}

}  // namespace

double FrameReport::add_mean(std::vector<double> Means::*series, double total,
                             double total_of_squares, double unit) {
  const auto count = static_cast<double>(result.count);
  const double deviations = total_of_squares - square(total / unit) / count;
  const double variance = count < 2 ? 0 : std::max(0.0, deviations / (count - 1));
  (result.*series).push_back(total / count);
  (result.errors.*series).push_back(unit * std::sqrt(variance / count));
  return variance;
}

EnsembleStatistics empty_statistics(const Ensemble& ensemble) {
  const std::size_t frames = ensemble.plan.frames.size();
  EnsembleStatistics statistics;
  statistics.counts.resize(frames * EnsembleStatistics::counts_in_a_frame(ensemble.grid));
  for (const Accumulator& accumulator : accumulators_for(ensemble))
    statistics.sums[accumulator.name].resize(frames);
  return statistics;
}

ParticleResult summarise(const EnsembleStatistics& statistics, const Ensemble& ensemble) {
  const std::size_t frames = ensemble.plan.frames.size();
  const std::size_t each = EnsembleStatistics::counts_in_a_frame(ensemble.grid);
  const std::vector<Accumulator> accumulators = accumulators_for(ensemble);
  ParticleResult result;
  result.count = ensemble.settings.count;
  result.counts.reserve(frames * ensemble.grid.values());
  result.density.reserve(result.counts.capacity());
  for (FrameReport at{statistics, ensemble, 0, result}; at.frame < frames; ++at.frame) {
    add_histogram(std::span(statistics.counts).subspan(at.frame * each, each), ensemble.grid,
                  result);
    for (const auto& [name, add, report] : accumulators) {
      if (report && statistics.sums.contains(name)) report(at);
    }
  }
  if (ensemble.settings.work) {
    result.work_edges = statistics.final_work.edges();
    result.work_counts = statistics.final_work.counts();
  }
  return result;
}

}  // namespace tumble
