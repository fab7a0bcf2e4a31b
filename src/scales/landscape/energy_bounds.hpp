// Bounds on a user's potential within a box, by interval arithmetic, and the bisection that closes
// in on what they do not rule out: branch and bound (Hansen and Walster, Global Optimization Using
// Interval Analysis, 2004).
#pragma once

#include <functional>
#include <vector>

#include "scales/box.hpp"

namespace tumble {

/// What is known of the energy within a box.
struct EnergyCell {
  Box box;
  Range energies;
  double at_middle = 0;
  bool may_be_stationary = false;  ///< whether the force may vanish somewhere in the box
  std::size_t steepest = 0;        ///< the axis along which to halve it

  void add_halves_to(std::vector<Box>& boxes) const;
};

/// A potential at fixed controls and one kT. Where the formula gives no number, that counts as a
/// wall.
class EnergyBounds {
 public:
  /// `scale` is a length of about the ensemble's size.
  EnergyBounds(const Model& model, const Controls& c, double temperature, double scale);

  /// For a box in which the formula is known to be continuous.
  EnergyBounds(const Model& model, const Controls& c, double temperature, const Box& box);

  [[nodiscard]] double temperature() const { return temperature_; }
  [[nodiscard]] const Coordinates& coordinates() const { return coordinates_; }
  [[nodiscard]] double scale() const { return scale_; }

  [[nodiscard]] std::vector<double> energies(const Points& points) const {
    return energies_or_walls(model_, controls_, points);
  }
  [[nodiscard]] std::vector<EnergyCell> cells(std::vector<Box> boxes) const;

  /// Halves the region, and then each part for which `wanted` is true, until none is. If the wanted
  /// cells become too many, it gives up and returns them. Otherwise it returns none.
  std::vector<EnergyCell> bisect(const Box& region,
                                 const std::function<bool(const EnergyCell&)>& wanted) const;

  /// Whether a box is so small, beside the ensemble or beside its distance from the origin, that
  /// samples may stand in for bounds.
  [[nodiscard]] bool is_small(const Box& box) const;

 private:
  void enclose(EnergyCell& cell) const;
  [[nodiscard]] bool can_be_halved(const Range& span) const;

  Model model_;
  Coordinates coordinates_{model_};
  Controls controls_;
  double temperature_;
  double scale_;
  bool continuous_;  ///< if so, the mean value theorem gives closer bounds
  std::vector<double> energy_coefficients_;
  std::vector<double> gradient_coefficients_;
};

}  // namespace tumble
