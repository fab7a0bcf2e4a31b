// What an optimized protocol is designed for, and the sizes that are natural to that.
#pragma once

#include <optional>

#include "design/optimized.hpp"

namespace tumble {

struct ControlTask {
  ControlTask(const OptimizedSettings& wanted, const Transition& change, double lag);

  OptimizedSettings settings;
  Transition transition;  ///< in the trap that is designed for
  double response_time;

  double relaxation_time = 0;  ///< of the target
  double rate = 0;             ///< at which the stiffer of the two traps pulls a particle back
  double spread = 0;           ///< the target's standard deviation
  double energy = 0;           ///< about that which a particle has in the trap

  [[nodiscard]] const Model& model() const { return transition.model; }
  [[nodiscard]] bool minimizes_time() const { return settings.minimize == Objective::time; }
  [[nodiscard]] bool is_free(const Control& control) const {
    return settings.ranges[control] && settings.ranges[control]->width() > 0;
  }
  [[nodiscard]] bool ever_swims() const { return largest(speed) > 0; }

  /// So far within the tolerance that any other grid confirms it too.
  [[nodiscard]] double accepted_distance() const {
    return 0.998 * settings.tolerance.value_or(HUGE_VAL);
  }

  /// Whether the exact shortcuts are made for it.
  [[nodiscard]] bool ideal() const { return model().harmonic() && response_time == 0; }

  /// The change of a control that has an effect of order one, in a course of this duration.
  [[nodiscard]] double scale(const Control& control, double duration) const;

  /// The largest magnitude of a control that is likely to be in use.
  [[nodiscard]] double largest(const Control& control) const;
  [[nodiscard]] double fastest_turning() const;

  /// The time that the limits on the slopes need to reach the target's controls.
  [[nodiscard]] double least_duration() const;

  /// The times after a protocol's end at which the tolerance is checked, from 0 on. Without a lag
  /// that is the only one. With a density of 1 they are about a factor of two apart.
  [[nodiscard]] std::vector<double> check_times(std::size_t density) const;
};

}  // namespace tumble
