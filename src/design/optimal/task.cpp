#include "design/optimal/task.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/shortcut.hpp"
#include "model/moments.hpp"
#include "scales/envelope.hpp"

namespace tumble {
namespace {

/// A search is expected to take a control up to this many times its natural size. That sets the
/// scaling of the variables and the surrogate's resolution, and is no bound.
constexpr double likely_excursion = 4;

}  // namespace

ControlTask::ControlTask(const OptimizedSettings& wanted, const Transition& change, double lag,
                         const std::optional<TransitionScales>& known)
    : settings(wanted),
      transition(change),
      states(known ? *known : scales_of(change)),
      response_time(lag),
      relaxation_time(states.target.settling_time()) {
  for (const auto& [state, scales] :
       {std::pair{transition.initial, states.initial}, {transition.target, states.target}}) {
    double own_rate = model().relaxation_rate(state);
    if (has_harmonic_core(model())) {
      spread = std::sqrt(steady_second_moments(model(), state).variance());
    } else {
      const Envelope envelope(scales);
      own_rate = envelope.relaxation_rate();
      spread = envelope.at(0).spread;
    }
    // Adds k <x^2>/2, as in a harmonic trap with this rate.
    const double swimming =
        state[speed] > 0 ? square(state[speed]) / (own_rate + model().turning_rate(state)) : 0;
    energy += (static_cast<double>(model().dimension()) * state[diffusivity] + swimming) /
              (2 * model().mobility);
    rate = std::max(rate, own_rate);
  }
}

double ControlTask::usual_size(const Control& control) const {
  const double first = transition.initial[control];
  const double last = transition.target[control];
  return control == center ? std::abs(last - first) : std::max(std::abs(first), std::abs(last));
}

double ControlTask::ramp_time(const Control& control) const {
  return std::abs(transition.target[control] - transition.initial[control]) /
         settings.max_slopes[control].value_or(HUGE_VAL);
}

double ControlTask::scale(const Control& control, double duration) const {
  const double width = range(control).width();
  double natural = width / 40;  // a control of unknown meaning gets a tenth of its range
  if (control == stiffness) natural = std::max(rate, 1 / duration) / model().mobility;
  if (control == center) natural = spread;
  if (control == speed) natural = rate * spread;
  if (control == diffusivity) natural = rate * square(spread);
  if (control.idle_at_rest()) natural = control.turning == Turning::rate ? rate : 0;
  return std::min(width, likely_excursion * std::max(usual_size(control), natural));
}

double ControlTask::largest(const Control& control) const {
  const double usual =
      std::max(std::abs(transition.initial[control]), std::abs(transition.target[control]));
  if (!settings.ranges[control]) return usual;
  const auto [min, max] = range(control);
  const double likely =
      usual > 0 ? likely_excursion * usual : std::abs(min) + scale(control, HUGE_VAL);
  return std::max(usual, std::min(std::max(-min, max), likely));
}

double ControlTask::fastest_turning() const {
  if (!ever_swims()) return 0;
  Controls fastest;
  for (const Control& control : model().controls) {
    fastest[control] = control.turning == Turning::time
                           ? std::min(transition.initial[control], transition.target[control]) /
                                 (is_free(control) ? likely_excursion : 1)
                           : largest(control);
  }
  return model().turning_rate(fastest);
}

double ControlTask::least_duration() const {
  double least = 0;
  for (const Control& control : model().controls) least = std::max(least, ramp_time(control));
  return least;
}

/// The times are geometrically spaced, from a fraction of the response time up to six of those,
/// when the lag has decayed to 0.25%. From then on the distance between two states can only shrink.
/// That between positions alone can grow for as long as the ensemble relaxes, so it is followed for
/// longer. Each time costs the surrogate a density, so it gets only five to nine.
std::vector<double> ControlTask::check_times(std::size_t density) const {
  if (response_time == 0) return {0};
  const double first = 0.4 * std::min(response_time, std::max(relaxation_time, response_time / 10));
  const double last =
      std::max(6 * response_time, settings.match == Match::position ? 2 * relaxation_time : 0);
  const auto count = static_cast<std::size_t>(std::clamp(std::log2(last / first) + 1.5, 5.0, 9.0));
  std::vector<double> times = density == 1
                                  ? spaced_values(first, last, count, true)
                                  : spaced_values(first / 4, 2 * last, density * (count + 2), true);
  times.insert(times.begin(), 0);
  return times;
}

}  // namespace tumble
