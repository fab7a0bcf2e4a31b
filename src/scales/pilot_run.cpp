#include "scales/pilot_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/interruption.hpp"
#include "protocol/error.hpp"
#include "scales/confinement.hpp"
#include "scales/regularity.hpp"

namespace tumble {
namespace {

constexpr int steps_between_surveys = 4;
constexpr int surveys_in_a_report = 4;

}  // namespace

PilotRun::PilotRun(const Protocol& protocol, const BoltzmannSampler& start, double heat)
    : protocol_(protocol),
      model_(protocol.transition().model),
      party_(model_, protocol.transition().initial, start, heat),
      box_(axes_of(model_), empty_range) {
  note_places();
  first_width_ = box_[0].width();
  smoothness_ = 0.01 * first_width_;
  hold(100);
}

void PilotRun::hold(int steps) {
  for (int i = 0; i < steps; ++i) take_step(initial_, HUGE_VAL, 0);
}

double PilotRun::relax(std::span<const Well> from) {
  party_.pair_up(initial_(0), from);
  const double settling = time_to_forget();
  party_.part();
  hold(100);
  // The distance alone relaxes twice as fast as the position.
  return model_.symmetric() ? 2 * settling : settling;
}

void PilotRun::report_on_start(std::span<const Well> wells) {
  reports_.clear();
  probe(initial_(0), wells, 0);
  hold(128);
  Report first = reports_.back();
  for (const Report& other : reports_) first.curvatures.cover(other.curvatures);
  reports_ = {first};
}

/// Particles may have found these wells at any time since the last look.
void PilotRun::probe(const Controls& c, std::span<const Well> wells, double since) {
  if (!party_.probe(c, wells)) return;
  note_places();
  const Curvatures found = party_.survey(c, 0.3 * smoothness_);
  curvatures_.cover(found);
  for (std::size_t i = reports_.size(); i > 1 && reports_[i - 1].time >= since; --i)
    reports_[i - 1].curvatures.cover(found);
}

void PilotRun::follow(double end, std::span<const double> looks, const WellsAt& wells_at) {
  double last_look = 0;
  double skipped = 0;
  const auto look = [&](const Controls& c) {
    probe(c, wells_at(looks[0], c, std::exchange(skipped, 0)), std::exchange(last_look, looks[0]));
    looks = looks.subspan(1);
  };
  for (std::size_t piece = 0; piece < protocol_.pieces() && protocol_.begin(piece) < end; ++piece) {
    const double begin = protocol_.begin(piece);
    const double length = std::min(protocol_.end(piece), end) - begin;
    const double longest =
        protocol_.is_constant(piece)
            ? length
            : (protocol_.end(piece) - begin) / static_cast<double>(protocol_.terms(piece) - 1);
    if (protocol_.jumps(piece, 1e-3 * scale_)) survey(protocol_.after(piece, 0), 0, begin, true);
    // On a very long piece the ensemble's clock runs ever faster, as it has long been steady.
    double haste = 1;
    long steps = 0;
    for (double elapsed = 0; elapsed < length;) {
      const double stop = looks.empty() ? length : std::min(length, looks[0] - begin);
      if (elapsed >= stop) {
        look(protocol_.after(piece, elapsed));
        continue;
      }
      const auto controls = [&](double t) {
        return protocol_.after(piece, std::min(elapsed + haste * t, length));
      };
      const double left = (stop - elapsed) / haste;
      const double step = take_step(controls, std::min(left, longest / haste), begin + elapsed);
      elapsed = step == left ? stop : elapsed + haste * step;
      skipped += (haste - 1) * step;
      if (++steps % 1000 == 0) haste *= 2;
    }
  }
  while (!looks.empty()) look(protocol_.at(end));
  survey(protocol_.at(end), 0, end, true);
}

double PilotRun::time_to_forget() {
  constexpr double early = 0.25;
  constexpr double late = 0.03;
  const long last_step = steps_ + 20'000;
  double t = 0;
  double early_time = 0;
  for (double left = 1;
       t * reports_.back().curvatures.curvature < patience && steps_ < last_step;) {
    const double step = take_step(initial_, 0.25 / reports_.back().curvatures.curvature, 0);
    const double before = std::exchange(left, party_.separation());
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
  const double step = party_.step(controls, longest);
  note_places();
  const bool escaped = std::ranges::any_of(
      box_, [&](const Range& span) { return span.width() > 1e9 * first_width_; });
  if (escaped) {
    throw ProtocolError(
        "",
        fmt::format("near t = {:.4g} the potential lets particles escape. Keep it confining. {}", t,
                    advice_on_walls(model_)));
  }
  crawling_ = party_.next_step() < 1e-10 * longest_step_ ? crawling_ + 1 : 0;
  if (step == 0 || crawling_ > 200)
    refuse_a_fault(controls, std::min(party_.next_step(), longest), t);
  longest_step_ = std::max(longest_step_, step);
  unsurveyed_ += step;
  if (++steps_ % steps_between_surveys == 0)
    survey(controls(step), std::exchange(unsurveyed_, 0), t, false);
  return step;
}

void PilotRun::refuse_a_fault(const Schedule& controls, double step, double t) const {
  std::string fault =
      "the potential or its force is not finite where particles are. Mend the formula, or the "
      "controls then.";
  try {
    require_regular(model_, controls(1e3 * step),
                    {scaled_box(model_, box_, 1.02), place_at(party_.places(), 0), HUGE_VAL,
                     scale_[diffusivity] / model_.mobility});
  } catch (const InputError& error) {
    fault = error.what();
  }
  throw ProtocolError("", fmt::format("near t = {:.4g} {}", t, fault));
}

void PilotRun::note_places() {
  const Points places = party_.places();
  for (std::size_t axis = 0; axis < places.size(); ++axis) {
    const auto [low, high] = std::ranges::minmax(places[axis]);
    box_[axis].cover({low, high});
  }
}

/// The finest detail is like the thermal width in a harmonic trap of the curvature that they
/// feel.
void PilotRun::survey(const Controls& c, double elapsed, double t, bool must_report) {
  const auto sample = std::span(party_.positions()[0]).first(party_.sample_size());
  const auto count = static_cast<double>(sample.size());
  const double mean =
      model_.symmetric() ? 0 : std::accumulate(sample.begin(), sample.end(), 0.0) / count;
  double variance = 0;
  for (const double x : sample) variance += square(x - mean) / count;

  for (const double energy : model_.energies(c, party_.positions()))
    energies_.cover({energy, energy});
  Curvatures now = party_.survey(c, 0.3 * smoothness_);
  now.cover(
      {.curvature = c[diffusivity] / (2 * variance)});  // on flat ground, diffusion sets the pace
  curvatures_.cover(now);

  double blurring = c[diffusivity];
  if (const double turning = model_.turning_rate(c); !model_.keeps_its_speed())
    blurring += turning * square(c[speed] / (turning + now.squeezing));
  const double detail2 = square(smoothness_) * std::exp(-2 * now.squeezing * elapsed) +
                         2 * blurring * decay_integral(2 * now.squeezing, elapsed);
  smoothness_ = std::sqrt(std::clamp(detail2, 1e-8 * variance, variance));
  finest_ = std::min(finest_, smoothness_);
  if (!must_report && ++surveys_ % surveys_in_a_report != 0) return;
  reports_.push_back({t, curvatures_, mean, std::sqrt(variance), finest_});
  curvatures_ = now;
  finest_ = smoothness_;
}

}  // namespace tumble
