#include "scales/pilot/ensemble.hpp"

#include <algorithm>
#include <cmath>

#include "scales/pilot/curvatures.hpp"

namespace tumble {
namespace {

/// They give a spread to about 3%, and cost little beside any real ensemble.
constexpr std::size_t pilot_count = 512;
constexpr std::size_t pair_count = pilot_count / 2;

/// Of a list of wells only this many get particles, so that each has at least eight.
constexpr std::size_t most_wells = 32;

/// The step aims at this product of its length and the largest mu U''. Heun's method is stable up
/// to 2, and a step is rejected beyond the root of 2.
constexpr double aimed_stiffness = 0.5;

/// Each rejection may shorten the step fivefold, so this many span forty decades.
constexpr int most_rejections = 60;

}  // namespace

PilotEnsemble::PilotEnsemble(const Model& model, const Controls& initial,
                             const BoltzmannSampler& start, double noise_factor)
    : model_(model),
      noise_factor_(noise_factor),
      positions_(model.dimension(), std::vector<double>(pilot_count)),
      e_(positions_),
      sample_size_(pilot_count) {
  const Points places = start.draw(pilot_count, [&](std::size_t) {
    std::vector<std::array<double, 5>> variates(pilot_count);
    for (std::array<double, 5>& five : variates)
      std::ranges::generate(five, [&] { return random_.uniform(); });
    return variates;
  });
  for (std::size_t i = 0; i < pilot_count; ++i) {
    // A first draw gives the particle its direction from the origin, if the place has none.
    propulsion_->draw(positions_, i, noise_factor, random_);
    coordinates_.move_to(place_at(places, i), positions_, i);
    propulsion_->draw(e_, i, noise_factor, random_);
  }
  // The first step diffuses over a thousandth of the ensemble, and the steps grow from there.
  const auto [low, high] = std::ranges::minmax(places[0]);
  next_step_ = square(1e-3 * (high - low)) / initial[diffusivity];
}

double PilotEnsemble::turning(const Controls& c) const {
  return propulsion_->turning_rate(model_.turning_rate(c), noise_factor_);
}

/// Particles turn only between steps. At this speed they spread as if they turned within them too.
double PilotEnsemble::effective_speed(const Controls& c, double length) const {
  const double turns = turning(c) * length / 2;
  return c[speed] * (turns > 1e-3 ? std::sqrt(std::tanh(turns) / turns) : 1);
}

void PilotEnsemble::copy_within_pairs(Points& values) const {
  if (!paired()) return;
  for (std::vector<double>& axis : values)
    std::copy_n(axis.begin(), pair_count, axis.begin() + pair_count);
}

void PilotEnsemble::pair_up(const Controls& c, std::span<const Well> wells) {
  const std::size_t groups = std::clamp<std::size_t>(wells.size(), 1, most_wells);
  for (std::size_t i = 0; i < pair_count && !wells.empty(); ++i)
    move_into(wells[i % groups], c, pair_count + i);
  first_separations_.resize(groups);
  copy_within_pairs(e_);
  align_pairs();
  first_separations_ = separations(groups);
}

/// The particle lands near the bottom, and the next step is made short enough to resolve the well.
void PilotEnsemble::move_into(const Well& well, const Controls& c, std::size_t particle) {
  Place place = well.place;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    place[axis] += 0.3 * well.widths[axis] * (2 * random_.uniform() - 1);
  coordinates_.move_to(place, positions_, particle);
  const double width = std::ranges::min(well.widths);
  next_step_ = std::min(
      next_step_, 0.05 * width / (noise_factor_ * c[diffusivity] / width + std::abs(c[speed])));
}

bool PilotEnsemble::probe(const Controls& c, std::span<const Well> wells) {
  const Points now = places();
  const std::size_t moves_before = moves_;
  wells = wells.first(std::min(wells.size(), most_wells));
  for (const Well& well : wells) {
    const std::size_t wanted = std::min(pair_count / wells.size(), most_wells);
    const Box near = well.surroundings(2);
    std::size_t held = 0;
    for (std::size_t i = 0; i < pilot_count; ++i) held += contains(near, place_at(now, i)) ? 1 : 0;
    if (2 * held >= wanted) continue;
    for (std::size_t n = 0; n < wanted; ++n)
      move_into(well, c, pilot_count - 1 - moves_++ % pair_count);
    narrowest_ = std::min(narrowest_, std::ranges::min(well.widths));
  }
  sample_size_ = pilot_count - std::min(moves_, pair_count);
  return moves_ > moves_before;
}

/// With radial symmetry only the distance from the origin has to be forgotten, so the second of
/// each pair is turned onto the ray of the first.
void PilotEnsemble::align_pairs() {
  for (std::size_t i = 0; i < pair_count && paired() && coordinates_.radial(); ++i) {
    const double ratio = length_at(positions_, i + pair_count) / length_at(positions_, i);
    for (std::vector<double>& axis : positions_) axis[i + pair_count] = ratio * axis[i];
  }
}

std::vector<double> PilotEnsemble::separations(std::size_t groups) const {
  std::vector<double> sums(groups);
  for (std::size_t i = 0; i < pair_count; ++i) {
    double distance2 = 0;
    for (const std::vector<double>& axis : positions_)
      distance2 += square(axis[i] - axis[i + pair_count]);
    sums[i % groups] += std::sqrt(distance2);
  }
  return sums;
}

double PilotEnsemble::separation() const {
  std::vector<double> left = separations(first_separations_.size());
  std::ranges::transform(left, first_separations_, left.begin(), std::divides());
  return std::ranges::max(left);
}

/// The two forces of Heun's method also tell whether the step was too long for any particle.
double PilotEnsemble::step(const std::function<Controls(double)>& controls, double longest) {
  Points noise = positions_;
  for (std::vector<double>& axis : noise)
    std::ranges::generate(axis, [&] { return random_.normal(); });
  copy_within_pairs(noise);
  const Points first = model_.potential()->gradients(controls(0), positions_);
  for (int tries = 0; tries < most_rejections; ++tries) {
    const double length = std::min(next_step_, longest);
    const Controls c = controls(length / 2);
    const double thermal = std::sqrt(2 * noise_factor_ * c[diffusivity] * length);
    const double swim = effective_speed(c, length) * length;
    const double drift_per_force = model_.mobility * length;
    Points moved = positions_;
    for (std::size_t axis = 0; axis < moved.size(); ++axis) {
      for (std::size_t i = 0; i < pilot_count; ++i)
        moved[axis][i] +=
            swim * e_[axis][i] + thermal * noise[axis][i] - drift_per_force * first[axis][i];
    }
    const Points second = model_.potential()->gradients(controls(length), moved);

    const double free_move2 = square(thermal) + square(swim) + 1e-300;
    double worst = 0;  // the square of the step times the curvature
    for (std::size_t i = 0; i < pilot_count; ++i) {
      double correction2 = 0;
      double move2 = free_move2;
      for (std::size_t axis = 0; axis < moved.size(); ++axis) {
        const double correction = drift_per_force * (second[axis][i] - first[axis][i]);
        correction2 += square(correction);
        move2 = std::max(move2, square(moved[axis][i] - positions_[axis][i]));
        moved[axis][i] -= correction / 2;
      }
      // A long step from high on a wall can throw a particle to where the potential is flat. The
      // two forces then differ by only the first, which would pass. So if the correction is over
      // ten free moves, it must also be a smaller part of the whole move.
      const bool is_thrown = correction2 > 100 * free_move2 && correction2 > 0.7 * move2;
      const bool has_failed = is_thrown || !std::isfinite(correction2 + move2);
      worst = has_failed ? HUGE_VAL : std::max(worst, correction2 / move2);
    }
    const double factor = std::clamp(aimed_stiffness / std::sqrt(worst), 0.2, 1.5);
    if (worst > 2) {
      next_step_ = length * factor;
      continue;
    }
    next_step_ = factor < 1 ? length * std::sqrt(factor) : std::max(next_step_, length * factor);
    positions_ = std::move(moved);
    if (c[speed] != 0)
      propulsion_->turn(e_, std::exp(-turning(c) * length), noise_factor_, random_);
    copy_within_pairs(e_);
    align_pairs();
    return length;
  }
  return 0;
}

/// The distance grows until it is about a third of the thermal width of the curvature found. Beyond
/// that it grows only to find thin walls.
CurvatureRates PilotEnsemble::curvatures_as_drawn(const Controls& c) const {
  const auto [low, high] = std::ranges::minmax(positions_[0]);
  CurvatureRates rates = curvatures(c, 1e-4 * (high - low));
  for (const double fraction : spaced_values(2e-4, 0.05, 9, true)) {
    const double distance = fraction * (high - low);
    const CurvatureRates wider = curvatures(c, distance);
    if (wider.typical * square(distance) < 0.1 * c[diffusivity]) rates = wider;
    rates.cover({.largest = wider.largest});
  }
  return rates;
}

/// The probes are averaged apart from the sample, since their wells may hold most of the particles.
CurvatureRates PilotEnsemble::curvatures(const Controls& c, double distance) const {
  Points sample;
  Points probes;
  for (const std::vector<double>& axis : positions_) {
    const auto split = axis.begin() + static_cast<std::ptrdiff_t>(sample_size_);
    sample.emplace_back(axis.begin(), split);
    probes.emplace_back(split, axis.end());
  }
  const auto speed_over = std::bind_front(&PilotEnsemble::effective_speed, this, c);
  CurvatureRates worst = curvatures_at(model_, c, sample, distance, speed_over);
  if (!probes[0].empty())
    worst.cover(curvatures_at(model_, c, probes, std::min(distance, 0.2 * narrowest_), speed_over));
  return worst;
}

}  // namespace tumble
