#include "pde/drift.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// By differences of order 8 of the energy between the faces. Their sum over any stretch is that of
/// the energy itself, also across a kink, and they owe nothing to the particles' derivatives.
void drift_by_differences(const Model& model, const Instant& instant, std::span<const double> y,
                          std::span<double> drift) {
  constexpr std::array weights{1225.0 / 1024, -245.0 / 3072, 49.0 / 5120, -5.0 / 7168};
  constexpr std::size_t reach = weights.size();
  const double spacing =
      instant.half_width * (y.back() - y.front()) / static_cast<double>(y.size() - 1);
  Points points{std::vector<double>(y.size() + 2 * reach - 1)};
  for (std::size_t i = 0; i < points[0].size(); ++i)
    points[0][i] = instant.middle + instant.half_width * y[0] +
                   (static_cast<double>(i) + 0.5 - reach) * spacing;
  const std::vector<double> energies = model.energies(instant.controls, points);
  for (std::size_t i = 0; i < y.size(); ++i) {
    double change = 0;
    for (std::size_t j = 0; j < reach; ++j)
      change += weights[j] * (energies[i + reach + j] - energies[i + reach - 1 - j]);
    drift[i] = -model.mobility * change / spacing;
    if (std::isfinite(drift[i])) continue;
    throw InputError(
        fmt::format("the potential is not finite near {}, within the PDE's mesh. Make the formula "
                    "finite there.",
                    describe_place(model, points, i + reach)));
  }
}

}  // namespace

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
