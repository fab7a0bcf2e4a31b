// The former name of `EnsembleStatistics`, until run/ has adopted the new one.
#pragma once

#include "particles/kernel.hpp"

namespace tumble {

struct Tallies : EnsembleStatistics {
  Tallies() = default;
  Tallies(std::size_t /*frames*/, const Grid& /*grid*/) {}
  Tallies& operator=(const EnsembleStatistics& other) {
    EnsembleStatistics::operator=(other);
    return *this;
  }
};

inline KernelTimes simulate_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                                   StoredParticles& stored) {
  if (tallies.counts.empty()) tallies = empty_statistics(ensemble);
  return simulate_blocks(ensemble, blocks, static_cast<EnsembleStatistics&>(tallies), stored);
}

}  // namespace tumble
