#include "scales/pilot/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/interruption.hpp"
#include "protocol/error.hpp"
#include "scales/estimator.hpp"
#include "scales/landscape/confinement.hpp"
#include "scales/landscape/regularity.hpp"

namespace tumble {
namespace {

/// A measurement costs several steps, and the scales change little over a few steps.
constexpr int steps_between_measurements = 4;
constexpr int measurements_in_a_record = 4;

/// Each step is about half of the fastest relaxation time, so these let the step length, the
/// smoothness and the ensemble within each well settle.
constexpr int burn_in_steps = 100;
constexpr int steps_for_first_record = 128;

/// The step of the differences that give the curvature, relative to the smoothness.
constexpr double difference_step = 0.3;

/// After this many steps on one piece the run's clock doubles its speed, so that the cost grows
/// only with the logarithm of the duration. On so long a piece the ensemble is nearly steady.
constexpr long steps_before_speedup = 1000;

/// Particles have escaped if their range has grown by this factor. A confining trap gives far less.
constexpr double escape_growth = 1e9;

/// A run is stuck at a singular place if this many steps in a row are shorter than its longest by
/// this factor. Fewer may only be a particle that slides down a steep wall.
constexpr int most_stalled_steps = 200;
constexpr double stalled_step = 1e-10;

}  // namespace

PilotRun::PilotRun(const Model& model, const Controls& initial, const BoltzmannSampler& start,
                   double noise_factor)
    : model_(model), initial_(initial), ensemble_(model, initial, start, noise_factor) {
  widen_box();
  first_width_ = box_[0].width();
  smoothness_ = 0.01 * first_width_;  // a guess, which the burn-in forgets
  hold(burn_in_steps);
}

double PilotRun::hold_for_a_step(double longest) {
  return take_step([&](double) { return initial_; }, longest, 0);
}

void PilotRun::hold(int steps) {
  for (int i = 0; i < steps; ++i) hold_for_a_step(HUGE_VAL);
}

double PilotRun::relax(std::span<const Well> from) {
  ensemble_.pair_up(initial_, from);
  const double settling = time_to_forget();
  ensemble_.unpair();
  hold(burn_in_steps);
  // The distance from the origin relaxes twice as fast as the position.
  return coordinates_.radial() ? 2 * settling : settling;
}

void PilotRun::record_start(std::span<const Well> wells) {
  records.clear();
  probe(initial_, wells, 0);
  hold(steps_for_first_record);
  Record first = records.back();
  for (const Record& other : records) first.curvatures.cover(other.curvatures);
  records = {first};
}

/// Particles may have found these wells at any time since the last inspection.
void PilotRun::probe(const Controls& c, std::span<const Well> wells, double since) {
  if (!ensemble_.probe(c, wells)) return;
  widen_box();
  const CurvatureRates found = ensemble_.curvatures(c, difference_step * smoothness_);
  curvatures_.cover(found);
  for (std::size_t i = records.size(); i > 1 && records[i - 1].time >= since; --i)
    records[i - 1].curvatures.cover(found);
}

void PilotRun::follow(const Protocol& protocol, double end, std::span<const double> times,
                      const WellsAt& wells_at) {
  const Controls small_jump = 1e-3 * protocol.scale();  // needs no record of its own
  greatest_diffusivity_ = protocol.scale()[diffusivity];
  double last_inspection = 0;
  double skipped = 0;
  const auto inspect = [&](const Controls& c) {
    probe(c, wells_at(times[0], c, std::exchange(skipped, 0)),
          std::exchange(last_inspection, times[0]));
    times = times.subspan(1);
  };
  for (std::size_t piece = 0; piece < protocol.pieces() && protocol.begin(piece) < end; ++piece) {
    const double begin = protocol.begin(piece);
    const double length = std::min(protocol.end(piece), end) - begin;
    const double longest =
        protocol.is_constant(piece)
            ? length
            : (protocol.end(piece) - begin) / static_cast<double>(protocol.terms(piece) - 1);
    if (protocol.jumps(piece, small_jump)) measure(protocol.after(piece, 0), 0, begin, true);
    double speedup = 1;
    long steps = 0;
    for (double elapsed = 0; elapsed < length;) {
      const double stop = times.empty() ? length : std::min(length, times[0] - begin);
      if (elapsed >= stop) {
        inspect(protocol.after(piece, elapsed));
        continue;
      }
      const auto controls = [&](double t) {
        return protocol.after(piece, std::min(elapsed + speedup * t, length));
      };
      const double left = (stop - elapsed) / speedup;
      const double step = take_step(controls, std::min(left, longest / speedup), begin + elapsed);
      elapsed = step == left ? stop : elapsed + speedup * step;
      skipped += (speedup - 1) * step;
      if (++steps % steps_before_speedup == 0) speedup *= 2;
    }
  }
  while (!times.empty()) inspect(protocol.at(end));
  measure(protocol.at(end), 0, end, true);
}

/// The decay between two levels of the separation gives the slowest rate, since faster ones have
/// died away by the first level. The second is about as low as a few hundred pairs can measure.
double PilotRun::time_to_forget() {
  constexpr double early = 0.25;
  constexpr double late = 0.03;
  const long last_step = steps_ + 20'000;  // bounds the cost where a wall keeps the steps short
  double t = 0;
  double early_time = 0;
  for (double left = 1;
       t * records.back().curvatures.typical < longest_measured_settling && steps_ < last_step;) {
    const double step = hold_for_a_step(0.25 / records.back().curvatures.typical);
    const double before = std::exchange(left, ensemble_.separation());
    const auto passing = [&](double level) {
      return t + step * std::log(before / level) / std::log(before / left);
    };
    if (before > early && left <= early && early_time == 0) early_time = passing(early);
    if (left <= late)
      return std::max((passing(late) - early_time) / std::log(early / late),
                      passing(late) / -std::log(late));
    t += step;
  }
  return HUGE_VAL;
}

double PilotRun::take_step(const Schedule& controls, double longest, double t) {
  interruption_point();
  const double step = ensemble_.step(controls, longest);
  widen_box();
  const bool escaped = std::ranges::any_of(
      box_, [&](const Range& span) { return span.width() > escape_growth * first_width_; });
  if (escaped) {
    throw ProtocolError(
        "",
        fmt::format("near t = {:.4g} the potential lets particles escape. Keep it confining. {}", t,
                    advice_on_walls(model_)));
  }
  stalled_steps_ = ensemble_.next_step() < stalled_step * longest_step_ ? stalled_steps_ + 1 : 0;
  if (step == 0 || stalled_steps_ > most_stalled_steps)
    refuse_a_fault(controls(1e3 * std::min(ensemble_.next_step(), longest)), t);
  longest_step_ = std::max(longest_step_, step);
  unmeasured_time_ += step;
  if (++steps_ % steps_between_measurements == 0)
    measure(controls(step), std::exchange(unmeasured_time_, 0), t, false);
  return step;
}

/// Says where the fault is, if a search finds it. The controls are those just after the time t.
void PilotRun::refuse_a_fault(const Controls& c, double t) const {
  std::string fault =
      "the potential or its force is not finite where particles are. Mend the formula, or the "
      "controls then.";
  try {
    require_regular(model_, c,
                    {coordinates_.scaled(box_, 1.02), place_at(ensemble_.places(), 0), HUGE_VAL,
                     greatest_diffusivity_ / model_.mobility});
  } catch (const InputError& error) {
    fault = error.what();
  }
  throw ProtocolError("", fmt::format("near t = {:.4g} {}", t, fault));
}

void PilotRun::widen_box() {
  const Points places = ensemble_.places();
  for (std::size_t axis = 0; axis < places.size(); ++axis) {
    const auto [low, high] = std::ranges::minmax(places[axis]);
    box_[axis].cover({low, high});
  }
}

/// `elapsed` is the time since the last measurement.
void PilotRun::measure(const Controls& c, double elapsed, double t, bool must_record) {
  const auto sample = std::span(ensemble_.positions()[0]).first(ensemble_.sample_size());
  const auto count = static_cast<double>(sample.size());
  const double mean =
      coordinates_.radial() ? 0 : std::accumulate(sample.begin(), sample.end(), 0.0) / count;
  double variance = 0;
  for (const double x : sample) variance += square(x - mean) / count;

  for (const double energy : model_.energies(c, ensemble_.positions()))
    energies_.cover({energy, energy});
  CurvatureRates now = ensemble_.curvatures(c, difference_step * smoothness_);
  // Where the potential is flat, diffusion across the ensemble sets the rate.
  now.cover({.typical = c[diffusivity] / (2 * variance)});
  curvatures_.cover(now);

  const double turning = model_.turning_rate(c);
  const double blurring = c[diffusivity] + ensemble_.propulsion().blurring(
                                               turning, c[speed] / (turning + now.compressive));
  const double detail2 = square(smoothness_) * std::exp(-2 * now.compressive * elapsed) +
                         2 * blurring * decay_integral(2 * now.compressive, elapsed);
  smoothness_ = std::sqrt(std::clamp(detail2, 1e-8 * variance, variance));
  finest_ = std::min(finest_, smoothness_);
  if (!must_record && ++measurements_ % measurements_in_a_record != 0) return;
  records.push_back({t, curvatures_, mean, std::sqrt(variance), finest_});
  curvatures_ = now;
  finest_ = smoothness_;
}

}  // namespace tumble
