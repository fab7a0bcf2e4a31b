// The scales of an ensemble in a user's potential, from two pilot runs. One ensemble is like the
// real one. The other is hot: all its noise is stronger, so that it finds the real one's far tails.
#pragma once

#include <memory>
#include <vector>

#include "scales/estimator.hpp"
#include "scales/pilot/run.hpp"
#include "scales/pilot/well_tracker.hpp"

namespace tumble {

/// The two runs at t = 0, after they have relaxed into a steady state. Every protocol that begins
/// in that state goes on from a copy. The model and the landscape must outlive it.
struct PilotStart {
  /// The landscape and the sampler are those of the state. Throws as `pilot_estimates` does.
  PilotStart(const Model& model, const Controls& state, const Landscape& landscape,
             const BoltzmannSampler& sampler);

  PilotRun hot;
  WellTracker tracker;
  PilotRun usual;
  std::vector<Well> wells;
  double settling_time;
};

/// Throws ProtocolError if the particles escape before `end`, or meet a place where the potential
/// is not regular.
std::shared_ptr<const Estimator> pilot_estimates(PilotStart start, const Protocol& protocol,
                                                 double end);

}  // namespace tumble
