#include "validation/unphysical.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// The ripples of a coarse mesh stay below this, and the run warns of those.
constexpr double most_negative_probability = 0.02;

}  // namespace

std::string find_unphysical(const Means& means, std::span<const double> density, const Grid& grid) {
  for (const auto& [name, description, series] : mean_series) {
    const bool is_even_moment = series == &Means::variance || series == &Means::fourth_moment;
    for (const double value : means.*series) {
      if (!std::isfinite(value) || (is_even_moment && value < 0))
        return fmt::format("a {} of {:.3g}", name, value);
    }
  }
  for (; !density.empty(); density = density.subspan(grid.values())) {
    double negative = 0;
    double total = 0;
    for (const double value : density.first(grid.values())) {
      negative += std::min(value, 0.0) * grid.cell_size();
      total += value * grid.cell_size();
    }
    if (negative < -most_negative_probability)
      return fmt::format("a probability of {:.3g}", negative);
    if (!(total < 1 + most_negative_probability))
      return fmt::format("a probability of {:.3g}", total);
  }
  return {};
}

}  // namespace tumble
