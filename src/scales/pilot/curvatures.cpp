#include "scales/pilot/curvatures.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// In kT. A rise of this much within the distance, beyond what swimming can overcome, is a steep
/// wall.
constexpr double rise_of_a_wall = 100;

/// In kT. A step that is stable this far up a wall throws no particle out of the trap.
constexpr double rise_to_the_foot = 3;

/// The power mean of order 2 or 4. The values are scaled by the largest, so that nothing overflows.
double power_mean(const std::vector<double>& values, int power) {
  const double largest = std::ranges::max(values);
  if (!(largest > 0)) return 0;
  double sum = 0;
  for (const double value : values)
    sum += power == 2 ? square(value / largest) : square(square(value / largest));
  return largest * std::pow(sum / static_cast<double>(values.size()), 1.0 / power);
}

/// The sizes of the second and third derivatives of the energy, at each of some places.
struct Derivatives {
  std::vector<double> curvatures;
  std::vector<double> compressive;  ///< the positive curvatures along the axes
  std::vector<double> third;
};

Points shifted(Points points, std::size_t axis, double side, std::span<const double> distances) {
  for (std::size_t i = 0; i < distances.size(); ++i) points[axis][i] += side * distances[i];
  return points;
}

/// By central differences of the force, over each place's own distance.
Derivatives derivatives_at(const PotentialTrap& trap, const Controls& c, const Points& positions,
                           std::span<const double> distances) {
  const Points here = trap.gradients(c, positions);
  const std::vector<double> zeros(distances.size());
  Derivatives found{zeros, zeros, zeros};
  for (std::size_t axis = 0; axis < positions.size(); ++axis) {
    Points slope = trap.gradients(c, shifted(positions, axis, 1, distances));
    Points bend = trap.gradients(c, shifted(positions, axis, -1, distances));
    for (std::size_t i = 0; i < distances.size(); ++i) {
      for (std::size_t part = 0; part < here.size(); ++part) {
        const double ahead = slope[part][i];
        slope[part][i] = (ahead - bend[part][i]) / (2 * distances[i]);
        bend[part][i] = (ahead - 2 * here[part][i] + bend[part][i]) / square(distances[i]);
      }
      // std::max passes over a NaN in its second argument.
      found.curvatures[i] = std::max(found.curvatures[i], length_at(slope, i));
      found.compressive[i] = std::max(found.compressive[i], slope[axis][i]);
      found.third[i] = std::max(found.third[i], length_at(bend, i));
    }
  }
  return found;
}

/// A steep wall may be far too thin for a few hundred particles to touch, and a difference that
/// reaches into it may overflow. So its foot is found by bisection.
struct SteepWalls {
  const Model& model;
  const Controls& c;
  const Points& positions;
  double distance;
  std::vector<double> energies = model.energies(c, positions);

  /// For each position, the distance for its differences. None extends past the foot of a wall.
  std::vector<double> distances = std::vector(energies.size(), distance);
  double largest = 0;  ///< the largest U'' at a foot

  /// Looks for walls within the distance, to one side of each position.
  void search(std::size_t axis, double side) {
    constexpr int halvings = 20;  // to a millionth of the distance
    std::vector<double> steps(energies.size(), distance);
    const std::vector<double> beyond = model.energies(c, shifted(positions, axis, side, steps));
    const double steep_rise =
        rise_of_a_wall * (c[diffusivity] + std::abs(c[speed]) * distance) / model.mobility;
    std::vector<std::size_t> near;  // the positions that have a wall there
    for (std::size_t i = 0; i < energies.size(); ++i) {
      if (beyond[i] > energies[i] + steep_rise) near.push_back(i);
    }
    if (near.empty()) return;

    Points feet(positions.size());
    for (std::size_t part = 0; part < feet.size(); ++part) {
      for (const std::size_t i : near) feet[part].push_back(positions[part][i]);
    }
    const double rise = rise_to_the_foot * c[diffusivity] / model.mobility;
    steps.resize(near.size());
    for (int halving = 0; halving < halvings; ++halving) {
      for (double& step : steps) step /= 2;
      const Points further = shifted(feet, axis, side, steps);
      const std::vector<double> there = model.energies(c, further);
      for (std::size_t n = 0; n < near.size(); ++n) {
        if (there[n] < energies[near[n]] + rise) feet[axis][n] = further[axis][n];
      }
    }
    // The differences at a foot span a tenth of the distance in which the energy rises as much
    // again.
    const Points gradients = model.potential()->gradients(c, feet);
    for (std::size_t n = 0; n < near.size(); ++n) {
      const double to_foot = std::abs(feet[axis][n] - positions[axis][near[n]]) + steps[n];
      distances[near[n]] = std::min(distances[near[n]], to_foot);
      steps[n] = std::max(steps[n], std::min(to_foot, 0.1 * rise / length_at(gradients, n)));
    }
    const Derivatives found = derivatives_at(*model.potential(), c, feet, steps);
    largest = std::max(largest, std::ranges::max(found.curvatures));
  }
};

}  // namespace

CurvatureRates curvatures_at(const Model& model, const Controls& c, const Points& positions,
                             double distance, const std::function<double(double)>& speed_over) {
  SteepWalls walls{model, c, positions, distance};
  for (std::size_t axis = 0; axis < positions.size() && c[diffusivity] > 0; ++axis) {
    for (const double side : {-1, 1}) walls.search(axis, side);
  }
  const auto [curvatures, compressive, third] =
      derivatives_at(*model.potential(), c, positions, walls.distances);
  const double mobility = model.mobility;
  const double curvature = mobility * power_mean(curvatures, 4);
  const double bend = mobility * power_mean(third, 2);
  const double swimming = speed_over(1 / (curvature + 1e-300));
  return {.typical = curvature,
          .largest = mobility * std::max(std::ranges::max(curvatures), walls.largest),
          .compressive = mobility * power_mean(compressive, 4),
          .variation = std::sqrt(std::abs(swimming) * bend +
                                 std::pow(c[diffusivity] * square(bend), 2.0 / 3))};
}

}  // namespace tumble
