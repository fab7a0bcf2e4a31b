// The optimal control problem. Over the controls u(t) on [0, T], minimise T, the mean work or the
// mean heat, subject to
//
//   the Fokker-Planck equation for P, from the initial steady state,
//   the integral of |P(t) - P_target| <= tolerance, at each check time t >= T,
//   u within its ranges, and |du/dt| within its limits.
//
// After T the commanded controls are the target's. The actual ones follow them with a lag.
#pragma once

#include <optional>
#include <vector>

#include "design/optimized.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

struct ControlTask {
  ControlTask(const OptimizedSettings& wanted, const Transition& change, double lag,
              const std::optional<TransitionScales>& known = {});

  OptimizedSettings settings;
  Transition transition;  ///< in the trap that is designed for
  TransitionScales states;
  double response_time;

  double relaxation_time = 0;  ///< of the target
  double rate = 0;             ///< the larger of the two states' local relaxation rates
  double spread = 0;           ///< the target's standard deviation
  double energy = 0;           ///< the scale of a particle's potential energy

  [[nodiscard]] const Model& model() const { return transition.model; }
  [[nodiscard]] bool minimizes_time() const { return settings.minimize == Objective::time; }
  [[nodiscard]] bool is_free(const Control& control) const { return range(control).width() > 0; }
  [[nodiscard]] bool ever_swims() const { return largest(speed) > 0; }

  /// The values that a control may take. Without a range in the settings, that is the target's.
  [[nodiscard]] Range range(const Control& control) const {
    const double last = transition.target[control];
    return settings.ranges[control].value_or(Range{last, last});
  }

  /// A control's larger magnitude in the two states. For the centre, it is the displacement.
  [[nodiscard]] double usual_size(const Control& control) const;

  /// The time in which a control reaches the target's value at the limit of its slope.
  [[nodiscard]] double ramp_time(const Control& control) const;

  /// The tolerance, less a margin so that a run confirms it on any other output grid.
  [[nodiscard]] double accepted_distance() const {
    return 0.998 * settings.tolerance.value_or(HUGE_VAL);
  }

  /// Whether the shortcuts of arXiv:2304.06023 are exact for this task.
  [[nodiscard]] bool ideal() const { return model().linear_force() && response_time == 0; }

  /// The change of a control that has an effect of order one, in a protocol of this duration.
  [[nodiscard]] double scale(const Control& control, double duration) const;

  /// The largest magnitude of a control that is likely to be in use.
  [[nodiscard]] double largest(const Control& control) const;

  /// The largest `Model::turning_rate` that is likely to be in use.
  [[nodiscard]] double fastest_turning() const;

  /// The time that the limits on the slopes need to reach the target's controls.
  [[nodiscard]] double least_duration() const;

  /// The times after a protocol's end at which the tolerance is checked. The first is 0, and only a
  /// lag adds others, which are about a factor of two apart. A `density` above 1 multiplies their
  /// number by about that factor, and widens their span.
  [[nodiscard]] std::vector<double> check_times(std::size_t density = 1) const;
};

}  // namespace tumble
