#include "particles/initial_distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "particles/traits.hpp"

namespace tumble {
namespace {

/// Five uniform variates for each particle. The last, which chooses a cell, has 52 bits.
std::vector<std::array<double, 5>> variates_for(const StepKey& key, std::size_t attempt) {
  constexpr std::size_t first_free_number = 5;  // the swimmer uses 0 and 1, and `place` 2 to 4
  std::array<std::uint64_t, block_size> particles{};
  std::iota(particles.begin(), particles.end(), key.block * block_size);
  const std::size_t number = first_free_number + 2 * attempt;
  const PhiloxWords first = philox_words(key.draw(Stream::start, number), particles);
  const PhiloxWords second = philox_words(key.draw(Stream::start, number + 1), particles);
  std::vector<std::array<double, 5>> variates(block_size);
  for (std::size_t i = 0; i < block_size; ++i) {
    for (std::size_t n = 0; n < 4; ++n) variates[i][n] = (first[i][n] + 0.5) * 0x1p-32;
    variates[i][4] = second[i][0] * 0x1p-32 + (second[i][1] >> 12) * 0x1p-52;
  }
  return variates;
}

Points draw_block(const BoltzmannSampler& distribution, const StepKey& key) {
  return distribution.draw(block_size,
                           [&](std::size_t attempt) { return variates_for(key, attempt); });
}

Points draw_block(const Histogram& distribution, const StepKey& key) {
  Points points(3);
  for (const std::array<double, 5>& variate : variates_for(key, 0)) {
    const std::array<double, 3> point =
        distribution.draw(variate[4], {variate[0], variate[1], variate[2]});
    for (std::size_t axis = 0; axis < 3; ++axis) points[axis].push_back(point[axis]);
  }
  return points;
}

/// Puts particle i at that distance from the origin. Its position makes the given angle with its
/// propulsion, which must be a unit vector. If the angle is null, the direction is isotropic.
/// `normal` holds independent standard normals.
void place_around(const BlockView& block, std::size_t i, double distance, const double* angle,
                  std::array<double, 3> normal) {
  if (angle != nullptr) {
    double along = 0;
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      along += normal[axis] * block.propulsion[axis][i];
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      normal[axis] -= along * block.propulsion[axis][i];
  }
  const double length = std::hypot(normal[0], normal[1], normal[2]) + 1e-300;
  for (double& part : normal) part /= length;
  for (std::size_t axis = 0; axis < block.dimension; ++axis) {
    block.position[axis][i] =
        distance * (angle == nullptr ? normal[axis]
                                     : std::sin(*angle) * normal[axis] +
                                           std::cos(*angle) * block.propulsion[axis][i]);
  }
}

}  // namespace

void InitialDistribution::place(const Model& model, const StepKey& key,
                                const BlockView& block) const {
  const Points points =
      std::visit([&](const auto& kind) { return draw_block(kind, key); }, distribution);
  const bool has_propulsion = std::holds_alternative<Histogram>(distribution);
  if (has_propulsion && model.geometry() == Geometry::plane) {
    std::ranges::copy(points[1], block.position[0]);
    std::ranges::copy(points[0], block.position[1]);
    std::ranges::transform(points[2], block.propulsion[0],
                           [](double angle) { return std::cos(angle); });
    std::ranges::transform(points[2], block.propulsion[1],
                           [](double angle) { return std::sin(angle); });
    return;
  }
  if (!model.symmetric()) {
    const bool two_state = swimmer_traits(model).two_state;
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      std::ranges::copy(points[axis], block.position[axis]);
    for (std::size_t i = 0; i < block_size && has_propulsion; ++i)
      block.propulsion[0][i] = two_state ? std::copysign(1.0, points[1][i]) : points[1][i];
    return;
  }
  std::array<Normals, 3> normals{};
  for (std::size_t axis = 0; axis < block.dimension; ++axis)
    block_normals(key.draw(Stream::start, 2 + axis), key.block, normals[axis]);
  for (std::size_t i = 0; i < block_size; ++i)
    place_around(block, i, points[0][i], has_propulsion ? &points[1][i] : nullptr,
                 {normals[0][i], normals[1][i], normals[2][i]});
}

InitialDistribution boltzmann_start(const Envelope& envelope) {
  const Model& model = envelope.model();
  const Controls& c = envelope.protocol().transition().initial;
  const double rate = model.turning_rate(c) + envelope.relaxation_rate();
  const double effective_diffusivity =
      c[diffusivity] + square(c[speed]) / (static_cast<double>(model.dimension()) * rate);
  return {envelope.states().initial.boltzmann_sampler(effective_diffusivity / model.mobility),
          c[speed] == 0};
}

}  // namespace tumble
