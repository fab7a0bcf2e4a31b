// The coefficients of the particles' update. They are the same for all particles, so they are
// worked out once.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "particles/interpolated_steps.hpp"
#include "particles/step.hpp"
#include "protocol/protocol.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct EnsembleOptions {
  std::uint64_t count = 0;
  std::uint64_t seed = 1;
  bool work = true;
  std::optional<double> dt;  ///< a cap on every step
  std::uint64_t store = 0;
  bool heat = false;  ///< whether the propulsion's work is followed too
};

/// About what the variance will be at a time. It sets the lengths of the steps while the stiffness
/// changes and the work is followed, is not called otherwise, and enters no result.
using VarianceEstimate = std::function<double(double t)>;

/// Steps of one length: the same one again and again, or those of a fitted.
struct Segment {
  Step step;
  /// The work done on a particle since the last step is this times U/k at the run's start.
  double work_weight = 0;
  std::uint64_t steps = 1;
  std::uint32_t place =
      0;  ///< of its series in `StepPlan::series`, or of its fitted in `interpolated`
  bool interpolated = false;
};

/// When the steps of a run are, for a trap that looks its controls up by itself.
struct StepTimes {
  static constexpr std::size_t before_start = SIZE_MAX;

  std::size_t piece = before_start;
  double elapsed = 0;  ///< of the piece, at the run's beginning
  double length = 0;   ///< of each step
};

struct PlannedFrame {
  std::size_t segments_before;
  double work_weight;  ///< of the work done since the last step began, as in `Segment`
  double stiffness;
  double displacement;  ///< of the centre, from the initial one
  double time;          ///< negative for the state before any jump at t = 0
};

struct StepPlan {
  std::vector<Segment> segments;
  std::vector<StepExtras> extras;       ///< one for each run, or none if none needs them
  std::vector<StepTimes> times;         ///< likewise
  std::size_t relaxation_segments = 0;  ///< those before t = 0
  std::vector<double> series;
  std::vector<InterpolatedSteps> interpolations;
  std::vector<PlannedFrame> frames;
  double total_steps = 0;
  double total_flips = 0;  ///< expected, for one particle
};

/// Steps land on every frame and breakpoint, and are otherwise as long as `StepLengths` allows.
/// Where the steady state cannot be drawn exactly, the plan begins with steps before t = 0, in
/// which the ensemble relaxes to it. In a potential all steps come in equal pairs, and their
/// coefficients are those of free particles.
StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope,
                    const VarianceEstimate& variance, std::span<const double> frames,
                    const EnsembleOptions& settings, bool starts_steady = false);

}  // namespace tumble
