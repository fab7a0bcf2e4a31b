// Draws from Boltzmann's law in a user's potential.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "scales/landscape.hpp"

namespace tumble {

/// By rejection, under a bound on each of some boxes. Interval arithmetic gives the bounds, and so
/// finds any well, however narrow.
class BoltzmannSampler {
 public:
  /// At this kT. Throws InputError as a `Landscape` does.
  BoltzmannSampler(const Model& model, const Controls& c, double temperature);
  BoltzmannSampler(const Model& model, const Controls& c, double temperature, const Box& support);

  /// Five uniform numbers below 1 for each point, which are new at each attempt.
  using Chances = std::function<std::vector<std::array<double, 5>>(std::size_t attempt)>;

  /// Along the axes of a `Box`.
  [[nodiscard]] Points draw(std::size_t count, const Chances& chances) const;

 private:
  /// Heights are in kT. In a round trap they count the room on a shell too.
  struct Cell : EnergyCell {
    Range heights;
    double log_volume = 0;
  };

  [[nodiscard]] std::vector<double> heights_at(const Points& points) const;
  [[nodiscard]] std::vector<Cell> make_cells(std::vector<Box> boxes) const;
  [[nodiscard]] double log_room(double r) const;
  bool refine(bool may);

  Model model_;
  double temperature_;
  EnergyBounds bounds_;
  std::vector<Cell> cells_;
  std::vector<double> cumulative_;  ///< of the cells' bounds
};

}  // namespace tumble
