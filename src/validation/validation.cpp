#include "validation/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "validation/assumptions.hpp"

namespace tumble {
namespace {

/// The results of one method, in the form that all three share.
struct Method {
  const char* name;
  const Means& means;
  std::span<const double> density;
  std::span<const double> polarization = {};
  const Means* errors = nullptr;  ///< the standard errors, if the results are sampled
  std::uint64_t samples = 0;
};

/// Bonferroni's correction: the false-alarm rate is divided among all tests. Each random quantity
/// of a frame is compared with at most two other methods. The factor 4 is that of `SamplingBounds`.
double log_odds_for(const Magnitudes& magnitudes, const Tolerances& tolerances) {
  // The first three are the variance, and the two densities or else the fourth moment.
  const std::size_t quantities =
      3 + (magnitudes.position.empty() ? 0 : position_names.size()) + magnitudes.other_means.size();
  const auto tests =
      static_cast<double>(2 * quantities * magnitudes.span.size() * tolerances.protocols);
  return std::log(4 * tests / tolerances.false_alarm);
}

/// Appends the comparisons of two methods, of which only the first may be sampled.
struct MethodPair {
  const Method& first;
  const Method& second;
  const Magnitudes& magnitudes;
  const Grid& grid;
  double tolerance;
  SamplingBounds sampling;
  std::vector<Comparison>& comparisons;

  void compare() {
    const bool densities = !first.density.empty() && !second.density.empty();
    if (densities && grid.axis_count() > 1) {
      compare_planes();
    } else if (densities) {
      for (std::size_t direction = 0; direction < grid.directions(); ++direction) {
        compare_densities(direction);
      }
    } else {
      // The variance alone cannot tell the swimmers apart. A relative error in x is four times
      // larger in x^4.
      compare_means(&Means::fourth_moment, magnitudes.fourth_moment, 4);
    }
    compare_means(&Means::variance, magnitudes.variance);
    if (!magnitudes.position.empty()) compare_positions();
    for (const auto& [series, sizes] : magnitudes.other_means) compare_means(series, sizes);
  }

  [[nodiscard]] std::size_t frames() const { return magnitudes.span.size(); }

  Comparison& add(const char* quantity, const std::string& description) {
    const std::vector<double> zeros(frames());
    return comparisons.emplace_back(
        Comparison{first.name, second.name, quantity, description, zeros, zeros});
  }

  [[nodiscard]] double sampling_error(std::vector<double> Means::*series, std::size_t index,
                                      double range) const {
    return first.errors == nullptr ? 0 : sampling.of_mean((first.errors->*series)[index], range);
  }

  /// The relative tolerance is this multiple of the usual one.
  void compare_means(std::vector<double> Means::*series, const Sizes& sizes, double multiple = 1) {
    const std::vector<double>& a = first.means.*series;
    const std::vector<double>& b = second.means.*series;
    if (a.empty() || b.empty()) return;
    const char* name = std::ranges::find(mean_series, series, &MeanSeries::values)->name;
    Comparison& comparison = add(name, fmt::format("difference in {}", name));
    for (std::size_t i = 0; i < frames(); ++i) {
      comparison.statistic[i] = std::abs(a[i] - b[i]);
      comparison.bound[i] = multiple * tolerance * std::max(sizes[i].gross, std::abs(b[i])) +
                            sampling_error(series, i, sizes[i].range);
    }
  }

  /// Must follow the comparison of the variances, whose bound it widens: a variance is taken about
  /// a mean that has a sampling error of its own.
  void compare_positions() {
    const std::size_t variance = comparisons.size() - 1;
    const std::size_t dimension = first.means.mean_position.size() / frames();
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      Comparison& comparison =
          add(position_names.at(axis), fmt::format("difference in the mean of {}", "xyz"[axis]));
      for (std::size_t i = 0; i < frames(); ++i) {
        const std::size_t place = i * dimension + axis;
        const double error =
            sampling_error(&Means::mean_position, place, magnitudes.position[i].range);
        comparison.statistic[i] =
            std::abs(first.means.mean_position[place] - second.means.mean_position[place]);
        comparison.bound[i] = tolerance * magnitudes.position[i].gross + error;
        comparisons[variance].bound[i] += square(error);
      }
    }
  }

  /// A Kolmogorov-Smirnov distance in two dimensions. It compares the joint distribution functions
  /// at each cell's corner, so it also sees a wrong correlation. Hoeffding's inequality bounds the
  /// difference at each corner, and the union bound covers them all.
  void compare_planes() {
    const double error = sampling.of_distribution(static_cast<double>(grid.values()));
    Comparison& density = add("density", "largest difference of the joint distribution functions");
    for (std::size_t i = 0; i < frames(); ++i) {
      density.statistic[i] = largest_corner_sum(first.density, second.density, i);
      density.bound[i] = tolerance + error;
    }
    if (first.polarization.empty() || second.polarization.empty()) return;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      Comparison& polarization = add(axis == 0 ? "polarization_x" : "polarization_y",
                                     "the same, with each particle weighted by its propulsion");
      for (std::size_t i = 0; i < frames(); ++i) {
        polarization.statistic[i] =
            largest_corner_sum(first.polarization, second.polarization, 2 * i + axis);
        polarization.bound[i] = tolerance + 2 * error;  // a weight is between -1 and 1
      }
    }
  }

  /// The largest cumulative sum of a - b, where each holds many fields and `map` selects one.
  [[nodiscard]] double largest_corner_sum(std::span<const double> a, std::span<const double> b,
                                          std::size_t map) const {
    std::vector<double> corners(grid.cells);
    double largest = 0;
    for (std::size_t row = map * grid.values(); row < (map + 1) * grid.values();
         row += grid.cells) {
      double in_row = 0;
      for (std::size_t y = 0; y < grid.cells; ++y) {
        in_row += (a[row + y] - b[row + y]) * grid.cell_size();
        largest = std::max(largest, std::abs(corners[y] += in_row));
      }
    }
    return largest;
  }

  /// The Kolmogorov-Smirnov distance for one direction. A density with singular edges makes that
  /// too sensitive, so there the Wasserstein-1 distance is used, divided by the ensemble's width.
  void compare_densities(std::size_t direction) {
    Comparison& comparison =
        add(direction == 0 ? "density_plus" : "density_minus",
            magnitudes.sharp_edges ? "Wasserstein-1 distance, over the ensemble's full width"
                                   : "largest difference of the distribution functions");
    const double spacing = grid.spacing();
    for (std::size_t i = 0; i < frames(); ++i) {
      const std::size_t row = (2 * i + direction) * grid.cells;
      // Only the cells that the ensemble now spans count. Beyond them, a difference in this
      // direction's total probability would be added again for each empty cell.
      const auto cells_in = [&](double gap) {
        return static_cast<std::size_t>(
            std::clamp(gap / spacing - 1, 0.0, static_cast<double>(grid.cells - 1)));
      };
      const std::size_t margin = cells_in(grid.span().max - magnitudes.span[i].max);
      const std::size_t inner_margin =
          std::min(cells_in(magnitudes.span[i].min - grid.span().min), grid.cells - 1 - margin);
      const auto spanned = static_cast<double>(grid.cells - inner_margin - margin);
      double difference = 0;
      double largest = 0;
      double mean = 0;
      for (std::size_t cell = 0; cell < grid.cells; ++cell) {
        difference += (first.density[row + cell] - second.density[row + cell]) * spacing;
        largest = std::max(largest, std::abs(difference));
        if (cell >= inner_margin && cell < grid.cells - margin)
          mean += std::abs(difference) / spanned;
      }
      // A singular edge may fall on either side of a cell's face, which moves its mass by one cell.
      const double misplaced = magnitudes.sharp_edges ? largest / spanned : 0;
      comparison.statistic[i] = magnitudes.sharp_edges ? mean : largest;
      comparison.bound[i] = tolerance + misplaced + sampling.of_distribution();
    }
  }
};

}  // namespace

std::optional<std::size_t> Comparison::worst_failure() const {
  std::optional<std::size_t> worst;
  for (std::size_t i = 0; i < statistic.size(); ++i) {
    if (statistic[i] <= bound[i]) continue;
    if (!worst || statistic[i] * bound[*worst] > statistic[*worst] * bound[i]) worst = i;
  }
  return worst;
}

bool Validation::passed() const {
  return std::ranges::none_of(comparisons,
                              [](const auto& c) { return c.worst_failure().has_value(); });
}

Validation validate(const MethodResults& results, const Magnitudes& magnitudes, const Grid& grid,
                    const Tolerances& tolerances, const Assumptions& assumptions) {
  const auto [particles, pde, exact] = results;
  std::vector<Method> methods;
  if (particles != nullptr)
    methods.push_back({"particles", *particles, particles->density, particles->polarization,
                       &particles->errors, particles->count});
  if (pde != nullptr) methods.push_back({"pde", *pde, pde->density, pde->polarization});
  if (exact != nullptr) methods.push_back({"exact", *exact, exact->density});

  Validation result{
      {}, magnitudes.mesh_key, magnitudes.span_keys, assumptions.doubt_on_start, assumptions.doubt};
  const double log_odds = log_odds_for(magnitudes, tolerances);
  for (auto first = methods.begin(); first != methods.end(); ++first) {
    for (auto second = first + 1; second != methods.end(); ++second) {
      const SamplingBounds sampling{log_odds, first->samples};
      MethodPair{*first,   *second,           magnitudes, grid, tolerances.tolerance,
                 sampling, result.comparisons}
          .compare();
    }
  }
  const SamplingBounds sampling{log_odds, particles == nullptr ? 0 : particles->count};
  if (particles != nullptr && pde != nullptr && !assumptions.mesh.empty())
    result.comparisons.push_back(check_range(*particles, *pde, assumptions.mesh, grid, sampling));
  if (exact != nullptr) return result;  // it has vouched for the initial state
  for (const Method& method : methods) {
    std::ranges::move(check_steadiness(method.name, method.means, method.errors, assumptions,
                                       magnitudes, tolerances.tolerance, sampling),
                      std::back_inserter(result.comparisons));
  }
  return result;
}

}  // namespace tumble
