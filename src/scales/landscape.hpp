// Where a user's potential is low at fixed controls, by a global search.
#pragma once

#include <optional>
#include <vector>

#include "scales/propulsion.hpp"
#include "scales/wells.hpp"

namespace tumble {

/// A potential that confines, at one kT. The formula may be in any units.
class Landscape {
 public:
  /// In kT above the lowest place, where Boltzmann's density is 2e-16 of its peak.
  static constexpr double negligible_height = 36;

  /// Throws InputError if the potential does not confine, or falls without end at some place.
  Landscape(const Model& model, const Controls& c, double temperature);

  [[nodiscard]] const Place& lowest() const { return lowest_.place; }

  /// The box that holds every place which is less than so many kT above the lowest. Far from there
  /// it allows for more, as a wide basin can make up for its height.
  [[nodiscard]] Box support(double height = negligible_height) const;

  /// The same for swimmers. They get no higher than swimming can take them, and unless a ratchet
  /// pumps them, no higher than particles at rest would that diffuse as fast as they do when free.
  [[nodiscard]] Box support_of_swimmers(double height) const;

  /// The box that holds the steady state at these controls, if that state can be worked out: at
  /// rest, or for the two-state swimmer. The wells set the resolution.
  [[nodiscard]] std::optional<Box> steady_support(double height, std::span<const Well> wells) const;

  /// Every well that can hold a noticeable share of a steady state, and any other that lies below
  /// the given energy.
  [[nodiscard]] Wells wells(double level = -HUGE_VAL) const;

 private:
  [[nodiscard]] double ceiling(const Box& box, double height, double swim_force) const;
  [[nodiscard]] Box box_below(const std::function<double(const Box&)>& highest) const;
  [[nodiscard]] Well find_lowest() const;

  /// Runs a search in the widest region that it can finish, and returns whether that is all there
  /// is. `search` returns the cells that it has left open.
  bool search_widely(const std::function<std::vector<EnergyCell>(const Box&)>& search) const;

  const Model& model_;
  Controls controls_;
  double temperature_;
  Box near_;  ///< as rays from the origin show it
  EnergyBounds bounds_;
  Well lowest_;
};

/// Throws InputError unless the potential confines, and is regular where passive particles are.
void require_steady_state(const Model& model, const Controls& c);

}  // namespace tumble
