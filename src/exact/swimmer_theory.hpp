// All that the exact method needs to know of a swimmer, beyond the second moments, which are the
// same for every swimmer. A new swimmer needs an overload of `theory_for` in swimmer_theory.cpp.
#pragma once

#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "exact/steady.hpp"

namespace tumble {

/// The propulsion is a unit vector that tumbles and diffuses, as exact/harmonics.hpp describes it.
struct UnitPropulsion {};

/// The propulsion is a Gaussian process. The position is then Gaussian too, at all times.
struct GaussianPropulsion {};

/// This decides how the density and the fourth moment evolve. A new alternative must be handled in
/// density.cpp, swimming_moments.cpp and the optimiser's harmonic_dynamics.cpp, which visit it.
using PropulsionStatistics = std::variant<UnitPropulsion, GaussianPropulsion>;

struct SwimmerTheory {
  PropulsionStatistics propulsion;
  bool has_shape;  ///< whether its steady density is the `Shape` of model/steady_state.hpp

  // These implement the functions of the same names in exact/steady.hpp.
  std::vector<double> (*radial_moments)(const Model&, const Controls&, std::size_t order);
  std::vector<double> (*curvatures)(const SteadyFamily&, double kappa,
                                    std::span<const double> lambdas);
  std::optional<double> (*boundary)(const SteadyFamily&, double lambda);
};

SwimmerTheory theory_of(const Model& model);

/// Particles that never swim are Gaussian, whatever their propulsion is.
inline PropulsionStatistics statistics_of(const Model& model, bool swims) {
  return swims ? theory_of(model).propulsion : GaussianPropulsion{};
}

/// The dimension of the density that the results hold. A plane shows the marginal in x and y.
inline std::size_t shown_dimension(const Model& model, Geometry geometry) {
  return geometry == Geometry::plane ? 2 : model.dimension();
}

}  // namespace tumble
