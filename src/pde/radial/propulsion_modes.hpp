// The spectral expansion of the density in the propulsion. This is the one place in the PDE that
// knows the kinds of swimmer; a new one needs an overload of `basis_for` in the source file.
//
// The modes are the eigenfunctions of the propulsion's own motion: cosines of its angle chi to the
// position in two dimensions, Legendre polynomials of cos chi in three, and Hermite polynomials of
// a Gaussian propulsion on a line. Each family obeys a three-term recurrence, so swimming couples a
// mode only to its two neighbours.
//
// The equations of N modes are also exactly those of N finite volumes in the propulsion, if the
// fluxes come from the series that has the cells' means, and the faces lie at equal angles, at the
// Lobatto points, or at the zeros of He_(N-1). The next term then has no mean in any cell.
#pragma once

#include <cstddef>
#include <vector>

#include "model/model.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The weights with which the modes n - 1 and n + 1 enter the equation of mode n.
template <typename Number>
struct ModeCoupling {
  Number from_below{};
  Number from_above{};

  Number operator()(Number below, Number above) const {
    return from_below * below + from_above * above;
  }
};

/// The coefficients of one mode in the equation of radial_operator.hpp. Mode 0 is the density of
/// the position, and mode n has the parity of n under a reflection in the origin. The optimiser
/// keeps two modes in one `Number`.
template <typename Number>
struct ModeCoefficients {
  ModeCoupling<Number> swimming;  ///< of the outward flux, in units of v
  ModeCoupling<Number> turning;   ///< of the operator S, in units of v / r
  Number angular_eigenvalue{};    ///< of -L; the mode decays at this rate times D / r^2
  Number tumbling{};              ///< its decay in units of the tumble rate: 1, but 0 for mode 0
  Number decorrelation{};         ///< its decay in units of `Model::decorrelation_rate`
  double outward_surplus = 0;     ///< its weight in the density that swims outward, less inward
  double norm = 1;                ///< the factor on its polynomial in the series for the density

  /// The rate at which the propulsion's own motion empties the mode.
  [[nodiscard]] Number decay(double tumbles, double decorrelation_rate) const {
    return tumbles * tumbling + decorrelation_rate * decorrelation;
  }
};

using PropulsionMode = ModeCoefficients<double>;

/// The first `count` modes. A swimmer that has a `direction_count` gets so many modes instead.
std::vector<PropulsionMode> propulsion_modes(const Model& model, std::size_t count);

/// The range of the propulsion's coordinate, which is its value on a line and otherwise chi.
Range propulsion_span(const Model& model);

/// Each mode's weight in the density at a value of that coordinate, up to a common factor.
std::vector<double> mode_shapes(const Model& model, std::size_t count, double coordinate);

/// An estimate of the number of modes that the protocol will fill. It may be infinite.
double modes_needed(const Envelope& envelope);

}  // namespace tumble
