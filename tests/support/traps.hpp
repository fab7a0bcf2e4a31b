// Short ways to set up a user's potential, and right answers in some.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "support/support.hpp"

namespace tumble {

using NamedValues = std::map<std::string_view, double>;

/// The target is the initial state with these changes.
Transition in_potential(const std::string& formula, const NamedValues& initial,
                        const NamedValues& changes = {}, const Swimmer& swimmer = RunAndTumble{},
                        double mobility = 1);

/// A transition in a trap that is built in, with its centre going from one place to another.
Transition with_centers(Transition transition, double first, double last);

Protocol design_by_names(const Transition& transition, double duration,
                         const std::map<std::string_view, std::string>& formulas);

/// Integrals of exp(-energy) over a range, by Gauss quadrature.
struct BoltzmannIntegrals {
  BoltzmannIntegrals(const std::function<double(double)>& energy, const Range& range);

  double partition = 0;
  double mean = 0;
  double variance = 0;
};

inline constexpr const char* double_well = "barrier*(x^2 - 1)^2 + tilt*x";

/// The start of particles in the PDE's steady state, for the initial controls of this envelope.
inline std::shared_ptr<const InitialDistribution> start_by_pde(const Envelope& envelope) {
  return std::make_shared<const InitialDistribution>(InitialDistribution{
      make_pde_method(envelope.model())->steady_histogram(envelope, {}).value().histogram, true});
}

namespace reference {

/// The barrier dips from 2 to 0.5 while the tilt goes from 0 to 1. By Fourier collocation on two
/// grids, independently of this code; good to 2e-5.
struct WellCase {
  Protocol protocol;
  double mean_position;  ///< at the end
  double variance;
  double mean_work;
};

std::vector<WellCase> double_wells();

/// Steady states in the plane, found likewise.
struct PlaneCase {
  Transition transition;
  std::array<double, 2> mean;
  double variance;
};

std::vector<PlaneCase> planes();  ///< the first is radially symmetric

}  // namespace reference
}  // namespace tumble
