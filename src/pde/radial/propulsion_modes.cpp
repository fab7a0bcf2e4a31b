#include "pde/radial/propulsion_modes.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace tumble {
namespace {

/// For P = sum of p_n cos(n chi), each but the first times 2: the p_n are the means of the cosines.
PropulsionMode circle_mode(double n) {
  const double below = n > 0 ? 0.5 : 0;
  return {
      .from_below = below,
      .from_above = 1 - below,
      .turn_from_below = n / 2,
      .turn_from_above = -n / 2,
      .angular_stiffness = n * n,
      .wandering = n * n,
      .outward_surplus =
          n > 0 ? 4 * std::round(std::sin(n * std::numbers::pi / 2)) / (n * std::numbers::pi) : 0};
}

/// Likewise the means of Legendre's polynomials, given P_(n-1)(0).
PropulsionMode sphere_mode(double n, double previous_at_zero) {
  const double turn = n * (n + 1) / (2 * n + 1);
  return {.from_below = n / (2 * n + 1),
          .from_above = (n + 1) / (2 * n + 1),
          .turn_from_below = turn,
          .turn_from_above = -turn,
          .angular_stiffness = n * (n + 1),
          .wandering = n * (n + 1) / 2,
          .outward_surplus = previous_at_zero * (2 * n + 1) / (n + 1)};
}

/// Likewise of He_n / sqrt(n!), given the one before at zero.
PropulsionMode gaussian_mode(double n, double previous_at_zero) {
  return {.from_below = std::sqrt(n),
          .from_above = std::sqrt(n + 1),
          .wandering = n,
          .outward_surplus = n > 0 ? previous_at_zero * std::sqrt(2 / (std::numbers::pi * n)) : 0};
}

}  // namespace

std::vector<PropulsionMode> propulsion_modes(const Model& model, std::size_t count) {
  if (model.two_state()) return {{.from_above = 1}, {.from_below = 1, .outward_surplus = 1}};
  std::vector<PropulsionMode> modes;
  double legendre = 1;  // of the last even order, at zero
  double hermite = 1;
  for (std::size_t i = 0; i < count; ++i) {
    const auto n = static_cast<double>(i);
    const double odd = i % 2 == 1 ? 1 : 0;
    if (!model.keeps_its_speed()) {
      modes.push_back(gaussian_mode(n, odd * hermite));
    } else {
      modes.push_back(model.dimension() == 2 ? circle_mode(n) : sphere_mode(n, odd * legendre));
    }
    if (i % 2 == 0) continue;
    legendre *= -n / (n + 1);
    hermite *= -std::sqrt(n / (n + 1));
  }
  return modes;
}

Range propulsion_span(const Model& model) {
  return model.keeps_its_speed() ? Range{0, std::numbers::pi} : Range{-6, 6};
}

std::vector<double> mode_shapes(const Model& model, std::size_t count, double place) {
  const bool gaussian = !model.keeps_its_speed();
  const std::vector<PropulsionMode> modes = propulsion_modes(model, count);
  std::vector<double> shapes;
  double before = 0;
  double value = gaussian                 ? std::exp(-place * place / 2)
                 : model.dimension() == 2 ? 1
                                          : std::sin(place);
  for (std::size_t n = 0; n < count; ++n) {
    const double norm = gaussian || n == 0       ? 1
                        : model.dimension() == 2 ? 2
                                                 : static_cast<double>(2 * n + 1);
    shapes.push_back(norm * value);
    const double along = gaussian ? place : std::cos(place);
    before =
        std::exchange(value, (along * value - modes[n].from_below * before) / modes[n].from_above);
  }
  return shapes;
}

}  // namespace tumble
