#include "design/optimal/quench_baseline.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "design/optimal/high_fidelity.hpp"

namespace tumble {
namespace {

/// How long the target is held at first, in relaxation times. A distance falls by a factor of 1e-14
/// in that time, which is below any solver's error.
constexpr double first_horizon = 32;

/// With several wells the relaxation time is only a lower bound, as barriers are crossed far more
/// slowly. Three longer horizons reach a barrier of about 25 kT; beyond it rounding errors decide.
constexpr double horizon_growth = 1000;
constexpr int longer_horizons = 3;

/// The distance is sampled at times that are 40% apart, from below the last horizon on. Closer ones
/// would shorten the PDE's steps.
constexpr std::size_t samples = 24;

/// Each trial duration is solved on its own mesh and may miss a little, so it is corrected and
/// tried again.
constexpr int max_trials = 5;

/// Infinite if no solver can follow the command.
double final_distance(const Protocol& command, const ControlTask& task) {
  const std::optional<HighFidelityResult> checked = try_high_fidelity_check(command, task);
  return checked ? checked->distance.value() : HUGE_VAL;
}

/// None if the ensemble has not arrived by the horizon, which counts from the command's end.
std::optional<Protocol> held_within(const Protocol& command, const ControlTask& task,
                                    double horizon) {
  std::vector<double> waits = spaced_values(horizon / (2 * horizon_growth), horizon, samples, true);
  waits.insert(waits.begin(), 0);
  const std::optional<HighFidelityResult> checked = try_high_fidelity_check(command, task, waits);
  if (!checked) return std::nullopt;
  const std::vector<double>& distances = checked->distances;
  const double aim = 0.9995 * task.accepted_distance();  // just inside, as the trial's mesh differs
  std::size_t settled = distances.size();
  while (settled > 0 && distances[settled - 1] <= aim) --settled;
  if (settled == distances.size()) return std::nullopt;

  // Between two samples the distance falls about exponentially.
  double wait = 0;
  double decay_time = task.relaxation_time;
  if (settled > 0) {
    decay_time = (waits[settled] - waits[settled - 1]) /
                 std::log(distances[settled - 1] / distances[settled]);
    wait = waits[settled - 1] + decay_time * std::log(distances[settled - 1] / aim);
  }
  std::optional<Protocol> arrived;
  for (int trial = 1; trial <= max_trials && std::isfinite(wait); ++trial) {
    const Protocol held = held_until(command, command.duration() + wait);
    const double distance = final_distance(held, task);
    const bool feasible = distance <= task.accepted_distance();
    if (feasible) arrived = held;
    if (feasible && (wait == 0 || distance > 0.999 * aim)) break;
    wait = std::max(0.0, wait + (feasible ? 1 : trial) * decay_time * std::log(distance / aim));
  }
  return arrived;
}

}  // namespace

bool may_hold_target(const ControlTask& task) {
  return std::ranges::all_of(task.model().controls, [&](const Control& control) {
    return task.range(control).contains(task.transition.target[control]);
  });
}

Protocol fastest_quench(const ControlTask& task) {
  const Transition& transition = task.transition;
  const Controls change = transition.target - transition.initial;
  std::set<double> corners;
  for (const Control& control : task.model().controls) {
    if (task.ramp_time(control) > 0) corners.insert(task.ramp_time(control));
  }
  const auto at = [&](double t) {
    Controls c = transition.target;
    for (const Control& control : task.model().controls) {
      if (t < task.ramp_time(control))
        c[control] = transition.initial[control] + change[control] * t / task.ramp_time(control);
    }
    return c;
  };
  Protocol command(transition);
  for (const double t : corners) command.append_line(t, at(command.duration()), at(t));
  return command;
}

Protocol held_until(Protocol command, double duration) {
  const Controls target = command.transition().target;
  if (duration > command.duration()) command.append_line(duration, target, target);
  return command;
}

std::optional<Protocol> held_until_arrival(const Protocol& command, const ControlTask& task,
                                           double longest) {
  if (std::isfinite(longest)) {
    if (longest <= command.duration() ||
        final_distance(held_until(command, longest), task) > task.accepted_distance())
      return std::nullopt;
    return held_within(command, task, longest - command.duration());
  }
  double horizon = first_horizon * (task.relaxation_time + task.response_time);
  std::optional<Protocol> held = held_within(command, task, horizon);
  for (int i = 0; !held && !task.model().single_well() && i < longer_horizons; ++i)
    held = held_within(command, task, horizon *= horizon_growth);
  return held;
}

}  // namespace tumble
