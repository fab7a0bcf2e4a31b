#include "pde/drift.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/error.hpp"

namespace tumble {
namespace {

constexpr std::array difference_weights{1225.0 / 1024, -245.0 / 3072, 49.0 / 5120, -5.0 / 7168};
constexpr std::size_t difference_reach = difference_weights.size();

void drift_by_differences(const Model& model, const Instant& instant, std::span<const double> y,
                          std::span<double> drift) {
  const EnergyDifferences differences(instant.middle, instant.half_width, y);
  differences.find_drift(model.mobility, model.energies(instant.controls, differences.points),
                         drift);
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isfinite(drift[i])) continue;
    throw InputError(
        fmt::format("the potential is not finite near {}, within the PDE's mesh. Make the formula "
                    "finite there.",
                    describe_place(model, differences.points, i + difference_reach)));
  }
}

}  // namespace

EnergyDifferences::EnergyDifferences(double middle, double half_width, std::span<const double> y)
    : spacing(half_width * (y.back() - y.front()) / static_cast<double>(y.size() - 1)),
      points{std::vector<double>(y.size() + 2 * difference_reach - 1)} {
  for (std::size_t i = 0; i < points[0].size(); ++i)
    points[0][i] =
        middle + half_width * y[0] + (static_cast<double>(i) + 0.5 - difference_reach) * spacing;
}

void EnergyDifferences::find_drift(double mobility, std::span<const double> energies,
                                   std::span<double> drift) const {
  for (std::size_t i = 0; i < drift.size(); ++i) {
    const std::size_t above = i + difference_reach;
    double change = 0;
    for (std::size_t j = 0; j < difference_reach; ++j)
      change += difference_weights[j] * (energies[above + j] - energies[above - 1 - j]);
    drift[i] = -mobility * change / spacing;
  }
}

void find_drift(const Model& model, const Instant& instant, std::span<const double> y,
                std::span<double> drift) {
  if (model.potential() != nullptr) return drift_by_differences(model, instant, y, drift);
  model.with_built_in_trap([&, now = instant](const auto& trap) {
    const double offset = now.middle - now.controls[center];
    const double mobility = model.mobility;
    for (std::size_t i = 0; i < y.size(); ++i)
      drift[i] = trap.drift(mobility, now.controls, offset + now.half_width * y[i]) -
                 y[i] * now.growth - now.velocity;
  });
}

std::size_t lowest_cell(std::span<const double> drift) {
  std::vector<double> sums(drift.size());
  std::partial_sum(drift.begin(), drift.end(), sums.begin());
  return static_cast<std::size_t>(std::ranges::max_element(sums) - sums.begin());
}

}  // namespace tumble
