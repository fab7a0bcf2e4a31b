// Where a user's potential is low at fixed controls: its global minimum, its wells and the support
// of its steady state. Rays from the origin give the scale, and branch and bound does the rest.
#pragma once

#include <optional>
#include <vector>

#include "scales/landscape/energy_bounds.hpp"
#include "scales/propulsion.hpp"
#include "scales/wells.hpp"

namespace tumble {

/// A potential that confines, at one kT. The formula may be in any units. The model must outlive
/// it.
class Landscape {
 public:
  /// Throws InputError if the potential does not confine, or falls without end at some place.
  Landscape(const Model& model, const Controls& c, double temperature);

  /// The box that holds every place which is less than `height` kT above the lowest. Far from the
  /// lowest place it allows for more, since a wide basin can make up for its height.
  [[nodiscard]] Box support(double height = negligible_height) const;

  /// The same for swimmers. They get no higher than swimming can take them, and unless a ratchet
  /// pumps them, no higher than particles at rest would that diffuse as fast as they do when free.
  [[nodiscard]] Box support_of_swimmers(double height) const;

  /// The box that holds the steady state at these controls, if that state can be worked out: at
  /// rest, or by the two-state chain. The narrowest well sets the chain's resolution.
  [[nodiscard]] std::optional<Box> steady_support(double height, std::span<const Well> wells) const;

  /// Every well that can hold a noticeable share of a steady state, and any other that lies below
  /// the given energy.
  [[nodiscard]] Wells wells(double level = -HUGE_VAL) const;

  /// Throws InputError unless the potential is regular where passive particles are in the support.
  void require_regular_in(const Box& support) const;

 private:
  [[nodiscard]] double cutoff(const Box& box, double height, double swim_force) const;
  [[nodiscard]] Box box_below(const std::function<double(const Box&)>& highest) const;
  [[nodiscard]] Well find_lowest() const;

  /// Runs a search in the widest region that it can finish, and returns whether that was the widest
  /// of all. `search` returns the cells that it has had to leave undecided.
  bool search_widely(const std::function<std::vector<EnergyCell>(const Box&)>& search) const;

  const Model& model_;
  Controls controls_;
  double temperature_;
  double swim_force_ = fastest_speed(model_, controls_) / model_.mobility;
  Box near_;  ///< where rays from the origin find the energy low
  EnergyBounds bounds_;
  Well lowest_;
};

}  // namespace tumble
