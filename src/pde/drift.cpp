#include "pde/drift.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "numerics/error.hpp"
#include "numerics/overloaded.hpp"
#include "scales/box.hpp"
#include "scales/propulsion.hpp"

namespace tumble {
namespace {

constexpr std::array difference_weights{1225.0 / 1024, -245.0 / 3072, 49.0 / 5120, -5.0 / 7168};
constexpr std::size_t difference_radius = difference_weights.size();

/// Continues each wall as a straight line far above the particles, where its formula may overflow
/// or have a pole. In a steady state they get no higher than swimming across the mesh can take
/// them.
void straighten_walls(const Model& model, const Instant& instant, std::span<double> energies) {
  constexpr double spare_height = 500;  // in kT; a share of exp(-500) still fits in a double
  const Controls& c = instant.controls;
  const double headroom =
      (spare_height * c[diffusivity] + 2 * instant.half_width * fastest_speed(model, c)) /
      model.mobility;
  double top = HUGE_VAL;
  for (const double energy : energies) top = std::min(top, energy + headroom);
  top = std::max(top, instant.highest_energy);
  const double least_step = 2 * headroom / static_cast<double>(energies.size());
  const auto straighten = [&](auto first, auto last) {
    double step = HUGE_VAL;
    for (auto at = first + 1; at != last; ++at) {
      if (*(at - 1) <= top) step = std::max(least_step, std::min(*at, top + headroom) - *(at - 1));
      if (*at > top) *at = std::min(*at, std::max(top, *(at - 1) + step));
    }
  };
  straighten(energies.begin(), energies.end());
  straighten(energies.rbegin(), energies.rend());
}

/// The mesh need not resolve a wall at its end that hardly any particle gets to. Differences of
/// high order would oscillate there and stall the time steps, and so would a jump of the drift. So
/// where the stencil touches a straightened wall, the drift is of second order and grows no
/// further. A barrier between wells keeps its full height.
void limit_drift_at_ends(const Model& model, const Controls& c, double spacing,
                         std::span<const double> exact, std::span<const double> energies,
                         std::span<double> drift) {
  constexpr double margin = 10;  // over the speeds of swimming and of diffusing across a cell
  const double resolved = margin * (c[diffusivity] / spacing + fastest_speed(model, c));
  const auto second_order = [&](std::size_t face) {
    const std::size_t above = face + difference_radius;
    return -model.mobility * (energies[above] - energies[above - 1]) / spacing;
  };
  const auto limit = [&](std::size_t first, std::size_t end, std::size_t inner) {
    const double most = std::max(resolved, std::abs(second_order(inner)));
    for (std::size_t face = first; face < end; ++face)
      drift[face] = std::clamp(second_order(face), -most, most);
  };
  const std::size_t last = drift.size() - 1;
  std::size_t left = 0;
  while (left < last && energies[left] < exact[left]) ++left;
  limit(0, left, left);
  std::size_t right = last;
  while (right > 0 &&
         energies[right + 2 * difference_radius - 1] < exact[right + 2 * difference_radius - 1])
    --right;
  limit(right + 1, last + 1, right);
}

void drift_by_differences(const Model& model, const Instant& instant, std::span<const double> y,
                          std::span<double> drift) {
  const EnergyDifferences differences(instant.middle, instant.half_width, y);
  const std::vector<double> exact = model.energies(instant.controls, differences.points);
  std::vector<double> energies = exact;
  straighten_walls(model, instant, energies);
  differences.find_drift(model.mobility, energies, drift);
  limit_drift_at_ends(model, instant.controls, differences.spacing, exact, energies, drift);
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isfinite(drift[i])) continue;
    // The place to name is where the formula stops giving numbers.
    const auto edge = std::ranges::adjacent_find(
        exact, [](double a, double b) { return std::isnan(a) != std::isnan(b); });
    const auto point = edge == exact.end() ? i + difference_radius
                                           : static_cast<std::size_t>(edge - exact.begin());
    throw InputError(
        fmt::format("the potential is not finite near {}, within the PDE's mesh. Make the formula "
                    "finite there.",
                    describe_place(model, place_at(differences.points, point))));
  }
}

}  // namespace

EnergyDifferences::EnergyDifferences(double middle, double half_width, std::span<const double> y)
    : spacing(half_width * (y.back() - y.front()) / static_cast<double>(y.size() - 1)),
      points{std::vector<double>(y.size() + 2 * difference_radius - 1)} {
  for (std::size_t i = 0; i < points[0].size(); ++i)
    points[0][i] =
        middle + half_width * y[0] + (static_cast<double>(i) + 0.5 - difference_radius) * spacing;
}

void EnergyDifferences::find_drift(double mobility, std::span<const double> energies,
                                   std::span<double> drift) const {
  for (std::size_t i = 0; i < drift.size(); ++i) {
    const std::size_t above = i + difference_radius;
    double change = 0;
    for (std::size_t j = 0; j < difference_radius; ++j)
      change += difference_weights[j] * (energies[above + j] - energies[above - 1 - j]);
    drift[i] = -mobility * change / spacing;
  }
}

void find_drift(const Model& model, const Instant& instant, std::span<const double> y,
                std::span<double> drift) {
  const auto by_formula = [&, now = instant](const BuiltInTrap auto& trap) {
    const double offset = now.middle - now.controls[center];
    const double mobility = model.mobility;
    for (std::size_t i = 0; i < y.size(); ++i)
      drift[i] = trap.drift(mobility, now.controls, offset + now.half_width * y[i]) -
                 y[i] * now.growth - now.velocity;
  };
  const auto by_differences = [&](const PotentialTrap&) {
    drift_by_differences(model, instant, y, drift);
  };
  std::visit(Overloaded{by_formula, by_differences}, model.trap);
}

std::size_t lowest_cell(std::span<const double> drift) {
  std::vector<double> sums(drift.size());
  std::partial_sum(drift.begin(), drift.end(), sums.begin());
  return static_cast<std::size_t>(std::ranges::max_element(sums) - sums.begin());
}

}  // namespace tumble
