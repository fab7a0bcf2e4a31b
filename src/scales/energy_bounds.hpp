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
  bool may_be_level = false;  ///< whether the force may vanish somewhere in it
  std::size_t steepest = 0;   ///< the axis along which to halve it

  [[nodiscard]] std::array<Box, 2> halves() const;
};

/// A potential at fixed controls and one kT. Where the formula gives no number, that counts as a
/// wall.
class EnergyBounds {
 public:
  /// `scale` is a length of about the ensemble's size. The bounds are closer for a formula that is
  /// known to be continuous.
  EnergyBounds(const Model& model, const Controls& c, double temperature, double scale,
               bool continuous = false);

  [[nodiscard]] double temperature() const { return temperature_; }
  [[nodiscard]] bool radial() const { return model_.symmetric(); }
  [[nodiscard]] double scale() const { return scale_; }

  [[nodiscard]] std::vector<double> energies(const Points& points) const;
  [[nodiscard]] std::vector<EnergyCell> cells(std::vector<Box> boxes) const;

  /// Halves the region, and then its parts, for as long as `wanted` says so of them. It returns the
  /// cells that are still wanted if they become too many, and else none.
  std::vector<EnergyCell> bisect(const Box& region,
                                 const std::function<bool(const EnergyCell&)>& wanted) const;

  /// Whether samples may speak for a box: it is small beside the ensemble, or beside its distance.
  [[nodiscard]] bool is_small(const Box& box) const;

 private:
  void enclose(EnergyCell& cell) const;
  [[nodiscard]] bool can_be_halved(const Range& span) const;

  Model model_;
  Controls controls_;
  double temperature_;
  double scale_;
  bool continuous_;
  std::vector<double> energy_coefficients_;
  std::vector<double> gradient_coefficients_;
};

}  // namespace tumble
