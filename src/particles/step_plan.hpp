// The coefficients of the particles' update. They are the same for all particles, so they are
// worked out once.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "protocol/envelope.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

struct ParticleSettings {
  std::uint64_t count = 1'000'000;
  std::uint64_t seed = 1;
  bool work = true;
  std::optional<double> dt;  ///< a cap on every step
  std::uint64_t store = 0;
};

/// Without a tumble, x becomes decay * x + push * sigma + noise * xi. That is exact in a harmonic
/// trap. A quartic term acts by its own exact flow, for half a step before and half a step after.
struct Step {
  double decay = 1;
  double push = 0;
  double noise = 0;
  double hazard = 0;  ///< the expected number of flips, at the step's highest tumble rate
  /// The work done on a particle since the last step is this times U/k at the step's start.
  double work_weight = 0;
  double squeeze_before = 0;  ///< the quartic flow takes x to x / sqrt(1 + squeeze * x^2)
  double squeeze_after = 0;
  std::uint64_t repeats = 1;  ///< the number of equal steps; only the first has a work weight

  /// Two Chebyshev series in the time within the step, from -1 to 1, lie in `StepPlan::series`: the
  /// part of `push` that is still to come, then the tumble rate over its highest value. The second
  /// is empty if that rate is constant.
  std::uint32_t series_begin = 0;
  std::uint16_t push_terms = 0;
  std::uint16_t rate_terms = 0;
};

struct FrameMark {
  std::size_t steps_before;  ///< in `StepPlan::steps`
  double work_weight;        ///< of the work done since the last step began, as in `Step`
};

struct StepPlan {
  std::vector<Step> steps;
  std::vector<double> series;
  std::vector<FrameMark> frames;

  [[nodiscard]] double total_steps() const;
  [[nodiscard]] double total_flips() const;  ///< expected, for one particle
};

/// Steps land on every frame and breakpoint. Beyond that they are only as short as the work and a
/// quartic term need, to keep their bias well below the sampling error. In a quartic trap the plan
/// begins with steps before t = 0, in which the ensemble relaxes to that trap's steady state.
StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope,
                    std::span<const double> frames, const ParticleSettings& settings);

}  // namespace tumble
