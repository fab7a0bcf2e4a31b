#include "scales/pilot_ensemble.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

namespace tumble {
namespace {

constexpr std::size_t scout_count = 512;
constexpr std::size_t pair_count = 256;

/// Of a list of wells only so many get particles, so that each has at least eight.
constexpr std::size_t most_wells = 32;

}  // namespace

PilotEnsemble::PilotEnsemble(const Model& model, const Controls& initial,
                             const BoltzmannSampler& start, double heat)
    : model_(model),
      heat_(heat),
      positions_(model.dimension(), std::vector<double>(scout_count)),
      propulsion_(positions_),
      sample_size_(scout_count) {
  const Points places = start.draw(scout_count, [&](std::size_t) {
    std::vector<std::array<double, 5>> chances(scout_count);
    for (std::array<double, 5>& five : chances)
      std::ranges::generate(five, [&] { return uniform(); });
    return chances;
  });
  for (std::size_t i = 0; i < scout_count; ++i) {
    draw_propulsion(i);
    for (std::size_t axis = 0; axis < positions_.size(); ++axis)
      positions_[axis][i] = model.symmetric()
                                ? places[0][i] * propulsion_[axis][i] / length_at(propulsion_, i)
                                : places[axis][i];
    draw_propulsion(i);
  }
  const auto [low, high] = std::ranges::minmax(places[0]);
  next_step_ = square(1e-3 * (high - low)) / initial[diffusivity];
}

/// A sum of four uniform numbers is normal enough, and the same on every machine.
double PilotEnsemble::normal() {
  const auto parts = std::bit_cast<std::array<std::uint16_t, 4>>(random_());
  return (parts[0] + parts[1] + parts[2] + parts[3] - 131'070.5) * (std::numbers::sqrt3 / 65'536);
}

void PilotEnsemble::draw_propulsion(std::size_t scout) {
  for (std::vector<double>& axis : propulsion_) axis[scout] = normal();
  const double length = model_.keeps_its_speed()
                            ? length_at(propulsion_, scout)
                            : std::sqrt(static_cast<double>(propulsion_.size()) / heat_);
  for (std::vector<double>& axis : propulsion_) axis[scout] /= length;
}

/// A swimmer that keeps its speed is heated by turning less. Tumbles stand in for all its turns.
double PilotEnsemble::turning(const Controls& c) const {
  return model_.turning_rate(c) / (model_.keeps_its_speed() ? heat_ : 1);
}

void PilotEnsemble::turn(const Controls& c, double length) {
  const double kept = std::exp(-turning(c) * length);
  const double renewal =
      std::sqrt((1 - square(kept)) * heat_ / static_cast<double>(propulsion_.size()));
  for (std::size_t i = 0; i < scout_count && c[speed] != 0; ++i) {
    if (!model_.keeps_its_speed()) {
      for (std::vector<double>& axis : propulsion_) axis[i] = kept * axis[i] + renewal * normal();
    } else if (uniform() > kept) {
      draw_propulsion(i);
    }
  }
  mirror(propulsion_);
}

/// They turn only between steps, and at this speed they spread as if they turned within them.
double PilotEnsemble::steady_speed(const Controls& c, double length) const {
  const double turns = turning(c) * length / 2;
  return c[speed] * (turns > 1e-3 ? std::sqrt(std::tanh(turns) / turns) : 1);
}

void PilotEnsemble::mirror(Points& values) const {
  if (!paired()) return;
  for (std::vector<double>& axis : values)
    std::copy_n(axis.begin(), scout_count / 2, axis.begin() + scout_count / 2);
}

void PilotEnsemble::pair_up(const Controls& c, std::span<const Well> wells) {
  const std::size_t groups = std::clamp<std::size_t>(wells.size(), 1, most_wells);
  for (std::size_t i = 0; i < pair_count && !wells.empty(); ++i)
    move_into(wells[i % groups], c, pair_count + i);
  first_separations_.resize(groups);
  mirror(propulsion_);
  line_up();
  first_separations_ = separations(groups);
}

/// The next step is short enough for the particle to feel the well.
void PilotEnsemble::move_into(const Well& well, const Controls& c, std::size_t particle) {
  const double radius = length_at(positions_, particle);
  Place place = well.place;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    place[axis] += 0.3 * well.widths[axis] * (2 * uniform() - 1);
  for (std::size_t axis = 0; axis < positions_.size(); ++axis) {
    double& x = positions_[axis][particle];
    x = model_.symmetric() ? x * place[0] / radius : place[axis];
  }
  const double width = std::ranges::min(well.widths);
  next_step_ =
      std::min(next_step_, 0.05 * width / (heat_ * c[diffusivity] / width + std::abs(c[speed])));
}

bool PilotEnsemble::probe(const Controls& c, std::span<const Well> wells) {
  const Points now = places();
  const std::size_t moves_before = moves_;
  wells = wells.first(std::min(wells.size(), most_wells));
  for (const Well& well : wells) {
    const std::size_t wanted = std::min(pair_count / wells.size(), most_wells);
    const Box near = well.surroundings(2);
    std::size_t held = 0;
    for (std::size_t i = 0; i < 2 * pair_count; ++i)
      held += contains(near, place_at(now, i)) ? 1 : 0;
    if (2 * held >= wanted) continue;
    for (std::size_t n = 0; n < wanted; ++n)
      move_into(well, c, 2 * pair_count - 1 - moves_++ % pair_count);
    narrowest_ = std::min(narrowest_, std::ranges::min(well.widths));
  }
  sample_size_ = 2 * pair_count - std::min(moves_, pair_count);
  return moves_ > moves_before;
}

/// In a round trap it does not matter where on a ring they are.
void PilotEnsemble::line_up() {
  for (std::size_t i = 0; i < scout_count / 2 && paired() && model_.symmetric(); ++i) {
    const double ratio = length_at(positions_, i + scout_count / 2) / length_at(positions_, i);
    for (std::vector<double>& axis : positions_) axis[i + scout_count / 2] = ratio * axis[i];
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

/// By Heun's method, whose two forces also tell whether the step was too long for any scout.
double PilotEnsemble::step(const std::function<Controls(double)>& controls, double longest) {
  Points noise = positions_;
  for (std::vector<double>& axis : noise) std::ranges::generate(axis, [&] { return normal(); });
  mirror(noise);
  const Points first = model_.potential()->gradients(controls(0), positions_);
  for (int tries = 0; tries < 60; ++tries) {
    const double length = std::min(next_step_, longest);
    const Controls c = controls(length / 2);
    const double scatter = std::sqrt(2 * heat_ * c[diffusivity] * length);
    const double swim = steady_speed(c, length) * length;
    const double pull = model_.mobility * length;
    Points moved = positions_;
    for (std::size_t axis = 0; axis < moved.size(); ++axis) {
      for (std::size_t i = 0; i < scout_count; ++i)
        moved[axis][i] +=
            swim * propulsion_[axis][i] + scatter * noise[axis][i] - pull * first[axis][i];
    }
    const Points second = model_.potential()->gradients(controls(length), moved);

    const double free_move2 = square(scatter) + square(swim) + 1e-300;
    double worst = 0;  // the square of the step times the curvature
    for (std::size_t i = 0; i < scout_count; ++i) {
      double correction2 = 0;
      double move2 = free_move2;
      for (std::size_t axis = 0; axis < moved.size(); ++axis) {
        const double correction = pull * (second[axis][i] - first[axis][i]);
        correction2 += square(correction);
        move2 = std::max(move2, square(moved[axis][i] - positions_[axis][i]));
        moved[axis][i] -= correction / 2;
      }
      // From high on a wall a long step ends on level ground, where the forces differ by no more
      // than the first. So a large correction must be a smaller part of the move.
      const bool is_thrown = correction2 > 100 * free_move2 && correction2 > 0.7 * move2;
      worst = std::isfinite(correction2 + move2) && !is_thrown
                  ? std::max(worst, correction2 / move2)
                  : HUGE_VAL;
    }
    const double factor = std::clamp(0.5 / std::sqrt(worst), 0.2, 1.5);
    if (worst > 2) {
      next_step_ = length * factor;
      continue;
    }
    next_step_ = factor < 1 ? length * std::sqrt(factor) : std::max(next_step_, length * factor);
    positions_ = std::move(moved);
    turn(c, length);
    line_up();
    return length;
  }
  return 0;
}

Points PilotEnsemble::places() const {
  if (!model_.symmetric()) return positions_;
  Points distances{std::vector<double>(scout_count)};
  for (std::size_t i = 0; i < scout_count; ++i) distances[0][i] = length_at(positions_, i);
  return distances;
}

/// The distance grows until it is about a third of the thermal width that it finds. Thin walls are
/// then sought further out.
Curvatures PilotEnsemble::survey_at_rest(const Controls& c) const {
  const auto [low, high] = std::ranges::minmax(positions_[0]);
  Curvatures curvatures = survey(c, 1e-4 * (high - low));
  for (const double fraction : spaced_values(2e-4, 0.05, 9, true)) {
    const double distance = fraction * (high - low);
    const Curvatures wider = survey(c, distance);
    if (wider.curvature * square(distance) < 0.1 * c[diffusivity]) curvatures = wider;
    curvatures.cover({.stiffest = wider.stiffest});
  }
  return curvatures;
}

/// The probes count by themselves, since their wells may hold most of the particles.
Curvatures PilotEnsemble::survey(const Controls& c, double distance) const {
  Points sample;
  Points probes;
  for (const std::vector<double>& axis : positions_) {
    const auto split = axis.begin() + static_cast<std::ptrdiff_t>(sample_size_);
    sample.emplace_back(axis.begin(), split);
    probes.emplace_back(split, axis.end());
  }
  const auto speed_over = std::bind_front(&PilotEnsemble::steady_speed, this, c);
  Curvatures worst = curvatures_at(model_, c, sample, distance, speed_over);
  if (!probes[0].empty())
    worst.cover(curvatures_at(model_, c, probes, std::min(distance, 0.2 * narrowest_), speed_over));
  return worst;
}

}  // namespace tumble
