#include "pde/radial/propulsion_modes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace tumble {
namespace {

/// All that the PDE needs to know of a swimmer.
struct PropulsionBasis {
  std::vector<PropulsionMode> modes;
  Range span;                            ///< of the propulsion's coordinate
  double (*outward)(double coordinate);  ///< the propulsion's component along the position
  double (*weight)(double coordinate);   ///< its steady density, up to a factor
  double (*modes_needed)(const Envelope& envelope);
};

/// The mode n is the mean of cos(n chi).
std::vector<PropulsionMode> cosine_modes(std::size_t count) {
  std::vector<PropulsionMode> modes(count, {.swimming = {0, 1}});
  for (std::size_t i = 1; i < count; ++i) {
    const auto n = static_cast<double>(i);
    modes[i] = {.swimming = {0.5, 0.5},
                .turning = {n / 2, -n / 2},
                .angular_eigenvalue = n * n,
                .decorrelation = n * n,
                .outward_surplus =
                    4 * std::round(std::sin(n * std::numbers::pi / 2)) / (n * std::numbers::pi),
                .norm = 2};
  }
  return modes;
}

/// The mode n is the mean of P_n(cos chi).
std::vector<PropulsionMode> legendre_modes(std::size_t count) {
  std::vector<PropulsionMode> modes;
  double at_zero = 1;  // P_(n-1)(0), when n is odd
  for (std::size_t i = 0; i < count; ++i) {
    const auto n = static_cast<double>(i);
    const double turn = n * (n + 1) / (2 * n + 1);
    modes.push_back({.swimming = {n / (2 * n + 1), (n + 1) / (2 * n + 1)},
                     .turning = {turn, -turn},
                     .angular_eigenvalue = n * (n + 1),
                     .decorrelation = n * (n + 1) / 2,
                     .norm = 2 * n + 1});
    if (i % 2 == 0) continue;
    modes[i].outward_surplus = at_zero * (2 * n + 1) / (n + 1);
    at_zero *= -n / (n + 1);
  }
  return modes;
}

/// The mode n is the mean of He_n(e) / sqrt(n!).
std::vector<PropulsionMode> hermite_modes(std::size_t count) {
  std::vector<PropulsionMode> modes;
  double at_zero = 1;  // the polynomial of mode n - 1 at e = 0, when n is odd
  for (std::size_t i = 0; i < count; ++i) {
    const auto n = static_cast<double>(i);
    modes.push_back({.swimming = {std::sqrt(n), std::sqrt(n + 1)}, .decorrelation = n});
    if (i % 2 == 0) continue;
    modes[i].outward_surplus = at_zero * std::sqrt(2 / (std::numbers::pi * n));
    at_zero *= -std::sqrt(n / (n + 1));
  }
  return modes;
}

/// An empirical count of modes, as a linear function of some measure of the activity. Too low a
/// count lets a run fill its modes, and too high a one refuses a PDE that would be affordable.
struct ModeEstimate {
  double slope;
  double offset;

  double operator()(double activity) const { return std::ceil(slope * activity + offset); }
};

double least_diffusivity(const Envelope& envelope) {
  const Transition& transition = envelope.protocol().transition();
  return std::min(transition.initial[diffusivity], transition.target[diffusivity]);
}

/// The angular modes fall off as a Gaussian in n / lambda, where lambda is the distance to which
/// swimming takes the particles, in thermal widths. A potential counts as a harmonic trap that is
/// as wide as the envelope.
double angular_modes_needed(const Envelope& envelope) {
  constexpr ModeEstimate in_built_in_trap{4, 16};
  constexpr ModeEstimate in_potential{3, 12};
  if (!envelope.fixed_support())
    return in_built_in_trap(std::max(envelope.most_detail() / 2 - Envelope::deviations, 0.0));
  return in_potential(std::sqrt(envelope.protocol().scale()[speed] * envelope.widest() /
                                (2 * least_diffusivity(envelope))));
}

/// The Hermite modes fall off as the n-th power of the correlation of propulsion and position. That
/// nears 1 only if swimming outweighs diffusion, and the propulsion outlasts the trap's relaxation.
double hermite_modes_needed(const Envelope& envelope) {
  constexpr ModeEstimate in_built_in_trap{10, 16};
  constexpr ModeEstimate in_potential{10, 24};
  const auto curvatures = envelope.curvatures(-1, HUGE_VAL);
  if (!curvatures)
    return in_built_in_trap(square(envelope.most_detail() / 2 / Envelope::deviations));
  const Controls scale = envelope.protocol().scale();
  const double peclet = scale[speed] * envelope.finest() / least_diffusivity(envelope);
  return in_potential(std::min(square(peclet), scale[persistence_time] * curvatures->typical));
}

/// The two modes are P+ + P- and P+ - P-.
PropulsionBasis basis_for(const RunAndTumble& /*swimmer*/, std::size_t /*count*/) {
  return {.modes = {{.swimming = {0, 1}}, {.swimming = {1, 0}, .outward_surplus = 1}},
          .span = {-1, 1},
          .outward = [](double e) { return std::copysign(1.0, e); },
          .weight = [](double /*e*/) { return 1.0; },
          .modes_needed = [](const Envelope& /*envelope*/) { return 2.0; }};
}

PropulsionBasis basis_for(const Rotor& swimmer, std::size_t count) {
  const bool circle = swimmer.dimension == 2;
  return {.modes = circle ? cosine_modes(count) : legendre_modes(count),
          .span = {0, std::numbers::pi},
          .outward = [](double chi) { return std::cos(chi); },
          .weight = circle ? +[](double /*chi*/) { return 1.0; }
                           : +[](double chi) { return std::sin(chi); },
          .modes_needed = angular_modes_needed};
}

PropulsionBasis basis_for(const OrnsteinUhlenbeck& /*swimmer*/, std::size_t count) {
  constexpr double deviations = 6;  // only 2e-9 of a Gaussian lies beyond
  return {.modes = hermite_modes(count),
          .span = {-deviations, deviations},
          .outward = [](double e) { return e; },
          .weight = [](double e) { return std::exp(-e * e / 2); },
          .modes_needed = hermite_modes_needed};
}

PropulsionBasis propulsion_basis(const Model& model, std::size_t count = 0) {
  return std::visit([&](const auto& swimmer) { return basis_for(swimmer, count); }, model.swimmer);
}

}  // namespace

std::vector<PropulsionMode> propulsion_modes(const Model& model, std::size_t count) {
  std::vector<PropulsionMode> modes = propulsion_basis(model, count).modes;
  // A tumble draws the propulsion afresh, which empties every mode but the first.
  for (std::size_t n = 1; n < modes.size(); ++n) modes[n].tumbling = 1;
  return modes;
}

Range propulsion_span(const Model& model) { return propulsion_basis(model).span; }

/// The couplings by swimming are the coefficients of the polynomials' recurrence.
std::vector<double> mode_shapes(const Model& model, std::size_t count, double coordinate) {
  const PropulsionBasis basis = propulsion_basis(model, count);
  const double outward = basis.outward(coordinate);
  std::vector<double> shapes;
  double previous = 0;
  double value = basis.weight(coordinate);
  for (const PropulsionMode& mode : basis.modes) {
    shapes.push_back(mode.norm * value);
    previous = std::exchange(
        value, (outward * value - mode.swimming.from_below * previous) / mode.swimming.from_above);
  }
  return shapes;
}

double modes_needed(const Envelope& envelope) {
  if (envelope.fixed_support() && !envelope.protocol().ever_swims()) return 2;
  return propulsion_basis(envelope.model()).modes_needed(envelope);
}

}  // namespace tumble
