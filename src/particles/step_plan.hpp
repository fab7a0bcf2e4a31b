// The sequence of the particles' steps. Their coefficients are the same for all particles, so they
// are worked out once.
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

/// An estimate of the variance of the positions at a time. It only sets the lengths of the steps
/// while a trap that is built in changes and the work is followed. Otherwise it is not called.
using VarianceEstimate = std::function<double(double t)>;

/// Consecutive steps of one length: one step that is repeated, or `InterpolatedSteps`.
struct Segment {
  Step step;
  /// The jump of the held stiffness before the segment. It does the work of this times U/k.
  double work_weight = 0;
  std::uint64_t steps = 1;
  std::uint32_t place = 0;  ///< in `StepPlan::series`, or if interpolated in `interpolations`
  bool interpolated = false;
};

/// The times of the steps of a segment, for a trap that evaluates its controls by itself.
struct StepTimes {
  static constexpr std::size_t before_start = SIZE_MAX;

  std::size_t piece = before_start;
  double elapsed = 0;  ///< of the piece, at the segment's beginning
  double length = 0;   ///< of each step
};

struct PlannedFrame {
  std::size_t segments_before;
  double work_weight;  ///< the jump from the held stiffness to the true one, as in `Segment`
  double stiffness;
  double displacement;  ///< of the centre, from the initial one
  double time;          ///< negative for the state before any jump at t = 0
};

struct StepPlan {
  std::vector<Segment> segments;
  std::vector<StepExtras> extras;       ///< one for each segment, or none if none needs them
  std::vector<StepTimes> times;         ///< likewise
  std::size_t relaxation_segments = 0;  ///< the number of segments before t = 0
  std::vector<double> series;
  std::vector<InterpolatedSteps> interpolations;
  std::vector<PlannedFrame> frames;
  double total_steps = 0;
  double total_flips = 0;  ///< expected, for one particle
};

/// Steps end at every frame and at every breakpoint of the protocol, and are otherwise as long as
/// `StepLengths` allows. If the steady state cannot be drawn exactly, the plan begins with steps
/// before t = 0, in which the ensemble relaxes to it.
StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope,
                    const VarianceEstimate& variance, std::span<const double> frames,
                    const EnsembleOptions& settings, bool starts_steady = false);

}  // namespace tumble
