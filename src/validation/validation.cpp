#include "validation/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// The results of one route, in the form that all three share.
struct Route {
  std::string name;
  std::span<const double> density;
  std::span<const double> variance;
  std::span<const double> mean_work;
};

template <typename Result>
Route route_of(const char* name, const Result& result) {
  return {name, result.density, result.variance, result.mean_work};
}

class Comparer {
 public:
  Comparer(const Scales& scales, const Grid& grid, const Leeway& leeway)
      : scales_(scales), grid_(grid), tolerance_(leeway.tolerance) {
    // Each frame has four random quantities, each held against at most two other routes.
    const auto tests = static_cast<double>(8 * scales.half_width.size() * leeway.protocols);
    log_odds_ = std::log(4 * tests / leeway.false_alarm);
  }

  /// `particles` is null unless the first route is theirs.
  void compare(const Route& first, const Route& second, const ParticleResult* particles) {
    if (!first.density.empty() && !second.density.empty()) {
      for (std::size_t direction = 0; direction < 2; ++direction) {
        compare_densities(first, second, direction, particles);
      }
    }
    Comparison& variance = add(first, second, "variance", "difference of the variances");
    for (std::size_t i = 0; i < frames(); ++i) {
      variance.statistic[i] = std::abs(first.variance[i] - second.variance[i]);
      variance.bound[i] = tolerance_ * second.variance[i];
      if (particles == nullptr) continue;
      variance.bound[i] +=
          mean_bound(particles->variance_error[i], square(scales_.half_width[i]), *particles);
    }
    if (first.mean_work.empty()) return;
    Comparison& work = add(first, second, "mean_work", "difference of the mean works");
    for (std::size_t i = 0; i < frames(); ++i) {
      work.statistic[i] = std::abs(first.mean_work[i] - second.mean_work[i]);
      work.bound[i] = tolerance_ * std::max(scales_.gross_work[i], std::abs(second.mean_work[i]));
      if (particles == nullptr) continue;
      work.bound[i] += mean_bound(particles->mean_work_error[i], scales_.work_range[i], *particles);
    }
  }

  Validation result;

 private:
  [[nodiscard]] std::size_t frames() const { return scales_.half_width.size(); }

  Comparison& add(const Route& first, const Route& second, const char* quantity,
                  const char* description) {
    const std::vector<double> zeros(frames());
    return result.comparisons.emplace_back(
        Comparison{first.name, second.name, quantity, description, zeros, zeros});
  }

  /// The empirical Bernstein inequality (Maurer and Pontil, arXiv:0907.3740, Theorem 4).
  [[nodiscard]] double mean_bound(double standard_error, double range,
                                  const ParticleResult& particles) const {
    const double others = std::max(1.0, static_cast<double>(particles.count) - 1);
    return std::sqrt(2 * log_odds_) * standard_error + 7 * range * log_odds_ / (3 * others);
  }

  /// By the inequality of Dvoretzky, Kiefer and Wolfowitz with Massart's constant, the empirical
  /// distribution function is everywhere within this of the true one.
  [[nodiscard]] double distribution_bound(const ParticleResult* particles) const {
    if (particles == nullptr) return 0;
    return std::sqrt(log_odds_ / (2 * static_cast<double>(particles->count)));
  }

  void compare_densities(const Route& first, const Route& second, std::size_t direction,
                         const ParticleResult* particles) {
    Comparison& comparison =
        add(first, second, direction == 0 ? "density_plus" : "density_minus",
            scales_.sharp_edges ? "Wasserstein-1 distance, over the ensemble's full width"
                                : "largest difference of the distribution functions");
    const double spacing = grid_.spacing();
    for (std::size_t i = 0; i < frames(); ++i) {
      const std::size_t row = (2 * i + direction) * grid_.cells;
      // The cells that the ensemble spans now. Beyond them a direction's surplus would add up.
      const auto margin = static_cast<std::size_t>(
          std::max(0.0, (grid_.half_width - scales_.half_width[i]) / spacing - 1));
      const auto spanned = static_cast<double>(grid_.cells - 2 * margin);
      double difference = 0;
      double largest = 0;
      double mean = 0;
      for (std::size_t cell = 0; cell < grid_.cells; ++cell) {
        difference += (first.density[row + cell] - second.density[row + cell]) * spacing;
        largest = std::max(largest, std::abs(difference));
        if (cell >= margin && cell < grid_.cells - margin) mean += std::abs(difference) / spanned;
      }
      // A singular edge may fall on either side of a cell's face, which moves its mass by one cell.
      const double misplaced = scales_.sharp_edges ? largest / spanned : 0;
      comparison.statistic[i] = scales_.sharp_edges ? mean : largest;
      comparison.bound[i] = tolerance_ + misplaced + distribution_bound(particles);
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

std::string Validation::explain(std::span<const double> frames) const {
  std::string text;
  bool blames_particles = false;
  bool blames_pde = false;
  for (const Comparison& comparison : comparisons) {
    const std::optional<std::size_t> frame = comparison.worst_failure();
    if (!frame) continue;
    text += fmt::format("{} and {} disagree on {}, worst at t = {:.6g}: {:.3g} exceeds {:.3g}.\n",
                        comparison.first, comparison.second, comparison.quantity, frames[*frame],
                        comparison.statistic[*frame], comparison.bound[*frame]);
    if (comparison.second != "exact") continue;
    (comparison.first == "pde" ? blames_pde : blames_particles) = true;
  }
  if (text.empty()) return text;
  if (blames_pde) {
    text += "The exact results blame the PDE. Raise grid.cells or lower grid.tolerance.\n";
  }
  if (blames_particles) text += "The exact results blame the particles.\n";
  if (!blames_pde && !blames_particles) {
    text += "No exact result says which is wrong. Raise grid.cells, or lower particles.dt.\n";
  }
  return text;
}

Validation validate(const Routes& routes, const Scales& scales, const Grid& grid,
                    const Leeway& leeway) {
  Comparer comparer(scales, grid, leeway);
  const auto [particles, pde, exact] = routes;
  if (particles != nullptr && pde != nullptr) {
    comparer.compare(route_of("particles", *particles), route_of("pde", *pde), particles);
  }
  if (particles != nullptr && exact != nullptr) {
    comparer.compare(route_of("particles", *particles), route_of("exact", *exact), particles);
  }
  if (pde != nullptr && exact != nullptr) {
    comparer.compare(route_of("pde", *pde), route_of("exact", *exact), nullptr);
  }
  return std::move(comparer.result);
}

}  // namespace tumble
