// Draws from the Boltzmann distribution exp(-U/kT)/Z in a user's potential, by rejection sampling
// under a bound that is constant on each of some cells. Interval arithmetic gives the bounds, so no
// well is missed, however narrow it is.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "scales/landscape/energy_bounds.hpp"

namespace tumble {

class BoltzmannSampler {
 public:
  /// The temperature is kT. The first form searches for the support, and throws InputError if the
  /// potential does not confine.
  BoltzmannSampler(const Model& model, const Controls& c, double temperature);
  BoltzmannSampler(const Model& model, const Controls& c, double temperature, const Box& support);

  /// Gives five new uniform variates for each point at each attempt: three for the place within a
  /// cell, one to accept it, and one to choose the cell.
  using Variates = std::function<std::vector<std::array<double, 5>>(std::size_t attempt)>;

  /// The points are in the model's `Coordinates`.
  [[nodiscard]] Points draw(std::size_t count, const Variates& variates) const;

 private:
  /// A height is U/kT less the logarithm of the Jacobian.
  struct Cell : EnergyCell {
    Range heights;
    double log_volume = 0;
  };

  [[nodiscard]] double height_of(double energy, double r) const;
  [[nodiscard]] std::vector<Cell> make_cells(std::vector<Box> boxes) const;
  bool refine(bool may_halve);

  EnergyBounds bounds_;
  std::vector<Cell> cells_;
  std::vector<double> cumulative_;  ///< sums of the bounds on the cells' probabilities
};

}  // namespace tumble
