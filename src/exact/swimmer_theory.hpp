// What the exact method needs to know of a swimmer's evolution, beyond the second moments, which
// are the same for every swimmer. Its steady states are in steady.cpp.
#pragma once

#include <variant>

#include "model/model.hpp"

namespace tumble {

/// The propulsion is a unit vector that changes by `tumble_rate` and `rotational_diffusivity`
/// alone, as exact/harmonics.hpp describes it.
struct UnitPropulsion {};

/// The propulsion is a Gaussian process. The position is then Gaussian too, at all times.
struct GaussianPropulsion {};

/// This decides how the density and the fourth moment evolve. A swimmer that is neither of these
/// needs a new alternative. The compiler then asks for it in density.cpp and result.cpp, and for
/// the optimiser's `profiles_for`.
using PropulsionStatistics = std::variant<UnitPropulsion, GaussianPropulsion>;

struct SwimmerTheory {
  PropulsionStatistics propulsion;
  bool has_shape;  ///< whether its steady density is the `Shape` of model/steady_state.hpp
};

inline SwimmerTheory theory_for(const RunAndTumble&) { return {UnitPropulsion{}, true}; }
inline SwimmerTheory theory_for(const Rotor&) { return {UnitPropulsion{}, false}; }
inline SwimmerTheory theory_for(const OrnsteinUhlenbeck&) { return {GaussianPropulsion{}, false}; }

inline SwimmerTheory theory_of(const Model& model) {
  return std::visit([](const auto& swimmer) { return theory_for(swimmer); }, model.swimmer);
}

/// Particles that never swim are Gaussian, whatever their propulsion is.
inline PropulsionStatistics statistics_of(const Model& model, bool swims) {
  return swims ? theory_of(model).propulsion : GaussianPropulsion{};
}

/// The dimension of the density that the results hold. A plane shows the marginal in x and y.
inline std::size_t shown_dimension(const Model& model, Geometry geometry) {
  return geometry == Geometry::plane ? 2 : model.dimension();
}

}  // namespace tumble
