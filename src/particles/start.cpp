#include "particles/start.hpp"

#include <cmath>
#include <numeric>

namespace tumble {
namespace {

using PhiloxWords = std::array<std::array<std::uint32_t, 4>, block_size>;

PhiloxWords words_for(const Turn& turn, std::size_t round) {
  std::array<std::uint64_t, block_size> particles{};
  std::iota(particles.begin(), particles.end(), turn.block * block_size);
  PhiloxWords words;
  philox_words(turn.draw(Stream::start, round), particles, words);
  return words;
}

double fraction_of(std::uint32_t word) { return (word + 0.5) * 0x1p-32; }

/// Puts a particle at that distance, and at that angle to its propulsion, or at any.
void place_around(const BlockView& block, std::size_t i, double distance, const double* angle,
                  std::array<double, 3> normal) {
  const auto normalise = [&] {
    const double length = std::hypot(normal[0], normal[1], normal[2]) + 1e-300;
    for (double& part : normal) part /= length;
  };
  if (angle != nullptr) {
    double along = 0;
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      along += normal[axis] * block.propulsion[axis][i];
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      normal[axis] -= along * block.propulsion[axis][i];
  }
  normalise();
  for (std::size_t axis = 0; axis < block.dimension; ++axis) {
    block.position[axis][i] =
        distance * (angle == nullptr ? normal[axis]
                                     : std::sin(*angle) * normal[axis] +
                                           std::cos(*angle) * block.propulsion[axis][i]);
  }
}

}  // namespace

void Start::place(const Model& model, const Turn& turn, const BlockView& block) const {
  const PhiloxWords for_cell = words_for(turn, 2);
  const PhiloxWords within = words_for(turn, 3);
  std::array<Normals, 3> normals{};
  for (std::size_t axis = 0; axis < block.dimension; ++axis)
    block_normals(turn.draw(Stream::start, 4 + axis), turn.block, normals[axis]);
  const bool round = model.symmetric();
  const bool has_propulsion = law.lattice().axes.size() > (round ? 1 : block.dimension);
  for (std::size_t i = 0; i < block_size; ++i) {
    const std::array<double, 3> point =
        law.draw(for_cell[i][0] * 0x1p-32 + (for_cell[i][1] >> 12) * 0x1p-52,
                 {fraction_of(within[i][0]), fraction_of(within[i][1]), fraction_of(within[i][2])});
    if (round) {
      place_around(block, i, point[0], has_propulsion ? &point[1] : nullptr,
                   {normals[0][i], normals[1][i], normals[2][i]});
      continue;
    }
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      block.position[axis][i] = point[axis];
    if (has_propulsion)
      block.propulsion[0][i] = model.keeps_its_speed() ? std::copysign(1.0, point[1]) : point[1];
  }
}

Start boltzmann_start(const Envelope& envelope) {
  const Model& model = envelope.model();
  const Controls& c = envelope.protocol().transition().initial;
  const double forgetting = model.turning_rate(c) + envelope.scouting()->first_terrain().curvature;
  const double spreading =
      c[diffusivity] + square(c[speed]) / (static_cast<double>(model.dimension()) * forgetting);
  return {boltzmann_law(model, c, spreading / model.mobility), c[speed] == 0};
}

}  // namespace tumble
