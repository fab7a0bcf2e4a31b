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
  std::string name;
  std::span<const double> density;
  const Means& means;
  std::span<const double> polarization;
};

template <typename Result>
Method method_of(const char* name, const Result& result) {
  if constexpr (requires { result.polarization; })
    return {name, result.density, result, result.polarization};
  return {name, result.density, result, {}};
}

class Comparer {
 public:
  Comparer(const Scales& scales, const Grid& grid, const Tolerances& tolerances)
      : scales_(scales), grid_(grid), tolerance_(tolerances.tolerance) {
    // Bonferroni's correction: the false-alarm rate is divided among all tests. A frame has at most
    // six random quantities, and three more if the mean position is one. Each is compared with at
    // most two other methods. The factor 4 is that of `SamplingBounds`.
    const std::size_t quantities = scales.position.range.empty() ? 6 : 9;
    const auto tests = static_cast<double>(2 * quantities * frames() * tolerances.protocols);
    log_odds_ = std::log(4 * tests / tolerances.false_alarm);
  }

  /// `particles` is null unless the first method is theirs.
  void compare(const Method& first, const Method& second, const ParticleResult* particles) {
    const auto compare_mean = [&](std::vector<double> Means::*series, const Sizes& sizes,
                                  double tolerance) {
      compare_means(first, second, series, sizes, tolerance, particles);
    };
    const bool densities = !first.density.empty() && !second.density.empty();
    if (densities && grid_.axis_count() > 1) {
      compare_planes(first, second, particles);
    } else if (densities) {
      for (std::size_t direction = 0; direction < grid_.directions(); ++direction) {
        compare_densities(first, second, direction, particles);
      }
    } else {
      // The variance alone cannot tell the swimmers apart. A relative error in x is four times
      // larger in x^4.
      compare_mean(&Means::fourth_moment, scales_.fourth_moment, 4 * tolerance_);
    }
    compare_mean(&Means::variance, scales_.variance, tolerance_);
    if (!scales_.position.range.empty()) compare_positions(first, second, particles);
    compare_mean(&Means::mean_work, scales_.work, tolerance_);
    compare_mean(&Means::mean_active_work, scales_.active_work, tolerance_);
    compare_mean(&Means::mean_heat, scales_.heat, tolerance_);
  }

  [[nodiscard]] SamplingBounds sampling_of(const ParticleResult* particles) const {
    return {log_odds_, particles == nullptr ? 0 : particles->count};
  }

  Validation result;

 private:
  [[nodiscard]] std::size_t frames() const { return scales_.span.size(); }

  Comparison& add(const Method& first, const Method& second, const char* quantity,
                  const std::string& description) {
    const std::vector<double> zeros(frames());
    return result.comparisons.emplace_back(
        Comparison{first.name, second.name, quantity, description, zeros, zeros});
  }

  void compare_means(const Method& first, const Method& second, std::vector<double> Means::*series,
                     const Sizes& sizes, double tolerance, const ParticleResult* particles) {
    const std::vector<double>& a = first.means.*series;
    const std::vector<double>& b = second.means.*series;
    if (a.empty() || b.empty()) return;
    const char* name = std::ranges::find(mean_series, series, &MeanSeries::values)->name;
    Comparison& comparison = add(first, second, name, fmt::format("difference in {}", name));
    for (std::size_t i = 0; i < frames(); ++i) {
      comparison.statistic[i] = std::abs(a[i] - b[i]);
      comparison.bound[i] = tolerance * std::max(sizes.gross[i], std::abs(b[i]));
      if (particles == nullptr) continue;
      comparison.bound[i] +=
          sampling_of(particles).of_mean((particles->errors.*series)[i], sizes.range[i]);
    }
  }

  /// Must follow the comparison of the variances, whose bound it widens: a variance is taken about
  /// a mean that has a sampling error of its own.
  void compare_positions(const Method& first, const Method& second,
                         const ParticleResult* particles) {
    const std::size_t variance = result.comparisons.size() - 1;
    const std::size_t dimension = first.means.mean_position.size() / frames();
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      Comparison& comparison = add(first, second, position_names.at(axis),
                                   fmt::format("difference in the mean of {}", "xyz"[axis]));
      for (std::size_t i = 0; i < frames(); ++i) {
        const std::size_t place = i * dimension + axis;
        const double sampling = particles == nullptr ? 0
                                                     : sampling_of(particles).of_mean(
                                                           particles->errors.mean_position[place],
                                                           scales_.position.range[i]);
        comparison.statistic[i] =
            std::abs(first.means.mean_position[place] - second.means.mean_position[place]);
        comparison.bound[i] = tolerance_ * scales_.position.gross[i] + sampling;
        result.comparisons[variance].bound[i] += square(sampling);
      }
    }
  }

  /// A Kolmogorov-Smirnov distance in two dimensions. It compares the joint distribution functions
  /// at each cell's corner, so it also sees a wrong correlation. Hoeffding's inequality bounds the
  /// difference at each corner, and the union bound covers them all.
  void compare_planes(const Method& first, const Method& second, const ParticleResult* particles) {
    const double sampling =
        sampling_of(particles).of_distribution(static_cast<double>(grid_.values()));
    Comparison& density =
        add(first, second, "density", "largest difference of the joint distribution functions");
    for (std::size_t i = 0; i < frames(); ++i) {
      density.statistic[i] = largest_corner_sum(first.density, second.density, i);
      density.bound[i] = tolerance_ + sampling;
    }
    if (first.polarization.empty() || second.polarization.empty()) return;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      Comparison& polarization = add(first, second, axis == 0 ? "polarization_x" : "polarization_y",
                                     "the same, with each particle weighted by its propulsion");
      for (std::size_t i = 0; i < frames(); ++i) {
        polarization.statistic[i] =
            largest_corner_sum(first.polarization, second.polarization, 2 * i + axis);
        polarization.bound[i] = tolerance_ + 2 * sampling;  // a weight is between -1 and 1
      }
    }
  }

  /// The largest cumulative sum of a - b, where each holds many fields and `map` selects one.
  [[nodiscard]] double largest_corner_sum(std::span<const double> a, std::span<const double> b,
                                          std::size_t map) const {
    std::vector<double> corners(grid_.cells);
    double largest = 0;
    for (std::size_t row = map * grid_.values(); row < (map + 1) * grid_.values();
         row += grid_.cells) {
      double in_row = 0;
      for (std::size_t y = 0; y < grid_.cells; ++y) {
        in_row += (a[row + y] - b[row + y]) * grid_.cell_size();
        largest = std::max(largest, std::abs(corners[y] += in_row));
      }
    }
    return largest;
  }

  /// The Kolmogorov-Smirnov distance for one direction. A density with singular edges makes that
  /// too sensitive, so there the Wasserstein-1 distance is used, divided by the ensemble's width.
  void compare_densities(const Method& first, const Method& second, std::size_t direction,
                         const ParticleResult* particles) {
    Comparison& comparison =
        add(first, second, direction == 0 ? "density_plus" : "density_minus",
            scales_.sharp_edges ? "Wasserstein-1 distance, over the ensemble's full width"
                                : "largest difference of the distribution functions");
    const double spacing = grid_.spacing();
    for (std::size_t i = 0; i < frames(); ++i) {
      const std::size_t row = (2 * i + direction) * grid_.cells;
      // Only the cells that the ensemble now spans count. Beyond them, a difference in this
      // direction's total probability would be added again for each empty cell.
      const auto cells_in = [&](double gap) {
        return static_cast<std::size_t>(
            std::clamp(gap / spacing - 1, 0.0, static_cast<double>(grid_.cells - 1)));
      };
      const std::size_t margin = cells_in(grid_.span().max - scales_.span[i].max);
      const std::size_t inner_margin =
          std::min(cells_in(scales_.span[i].min - grid_.span().min), grid_.cells - 1 - margin);
      const auto spanned = static_cast<double>(grid_.cells - inner_margin - margin);
      double difference = 0;
      double largest = 0;
      double mean = 0;
      for (std::size_t cell = 0; cell < grid_.cells; ++cell) {
        difference += (first.density[row + cell] - second.density[row + cell]) * spacing;
        largest = std::max(largest, std::abs(difference));
        if (cell >= inner_margin && cell < grid_.cells - margin)
          mean += std::abs(difference) / spanned;
      }
      // A singular edge may fall on either side of a cell's face, which moves its mass by one cell.
      const double misplaced = scales_.sharp_edges ? largest / spanned : 0;
      comparison.statistic[i] = scales_.sharp_edges ? mean : largest;
      comparison.bound[i] = tolerance_ + misplaced + sampling_of(particles).of_distribution();
    }
  }

  const Scales& scales_;
  Grid grid_;
  double tolerance_;
  double log_odds_;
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
  return std::none_of(comparisons.begin(), comparisons.end(),
                      [](const Comparison& c) { return c.worst_failure().has_value(); });
}

Validation validate(const MethodResults& methods, const Scales& scales, const Grid& grid,
                    const Tolerances& tolerances, const Assumptions& assumptions) {
  Comparer comparer(scales, grid, tolerances);
  const auto [particles, pde, exact] = methods;
  if (particles != nullptr && pde != nullptr) {
    comparer.compare(method_of("particles", *particles), method_of("pde", *pde), particles);
  }
  if (particles != nullptr && exact != nullptr) {
    comparer.compare(method_of("particles", *particles), method_of("exact", *exact), particles);
  }
  if (pde != nullptr && exact != nullptr) {
    comparer.compare(method_of("pde", *pde), method_of("exact", *exact), nullptr);
  }
  Validation result = std::move(comparer.result);
  const SamplingBounds sampling = comparer.sampling_of(particles);
  if (particles != nullptr && pde != nullptr && !assumptions.mesh.empty())
    result.comparisons.push_back(check_range(*particles, *pde, assumptions.mesh, grid, sampling));
  const auto check = [&](const char* method, const Means& means, const Means* errors) {
    std::ranges::move(check_steadiness(method, means, errors, assumptions, scales,
                                       tolerances.tolerance, sampling),
                      std::back_inserter(result.comparisons));
  };
  if (exact == nullptr && particles != nullptr) check("particles", *particles, &particles->errors);
  if (exact == nullptr && pde != nullptr) check("pde", *pde, nullptr);
  result.mesh_key = scales.mesh_key;
  result.span_keys = scales.span_keys;
  result.doubt_on_start = assumptions.doubt_on_start;
  result.doubt = assumptions.doubt;
  return result;
}

}  // namespace tumble
