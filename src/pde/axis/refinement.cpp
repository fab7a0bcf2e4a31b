#include "pde/axis/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "pde/radial/sizing.hpp"
#include "scales/boltzmann_state.hpp"

namespace tumble {
namespace {

/// The L1 error that is aimed at on a cheap mesh.
constexpr double aimed_error = 2e-6;

/// A mesh is expensive beyond so many cells: if a few directions describe the propulsion exactly,
/// or if each cell needs many modes.
constexpr double cheap_cells_of_directions = 1000;
constexpr double cheap_cells_of_modes = 80;

/// The probability that may lie at an end of the mesh, far below the aimed error. The ripples of an
/// unresolved state reach the ends too, so this part of the sawtooth is also allowed there.
constexpr double most_at_an_end = 1e-8;
constexpr double ripples_at_an_end = 1e-2;

/// The error of a smooth density is smaller than its sawtooth by the first factor or more. An error
/// that is reported may be that of a kink, so it is estimated by the second.
constexpr double sawtooth_per_smooth_error = 15;
constexpr double sawtooth_per_error = 3;

// The factors by which a mesh grows. Each change costs a new solution, so they are not small.
constexpr double refining_factor = 1.5;   ///< of the cells, when the indicator asks for more
constexpr double comparing_factor = 1.3;  ///< of the cells, for a solution to compare with
constexpr double widening = 0.15;         ///< of the width, at an end that the density reaches

/// After so many comparisons the mesh has five times the cells. If it still gains nothing, no finer
/// one will. Meshes that differ by less than `settled_change` are given no such time.
constexpr int most_futile_rounds = 6;
constexpr double settled_change = 1e-2;

/// A long, low tail may hold much of the variance. So the probability at an end of the mesh counts
/// for more if that end is over three standard deviations away.
ErrorIndicator weighted_by_variance(const Model& model, ErrorIndicator indicator, const Range& span,
                                    std::span<const double> masses) {
  const std::vector<double> x = Lattice{{{span, masses.size()}}}.points()[0];
  const double mean =
      model.symmetric() ? 0 : std::inner_product(x.begin(), x.end(), masses.begin(), 0.0);
  double variance = 0;
  for (std::size_t i = 0; i < x.size(); ++i) variance += masses[i] * square(x[i] - mean);
  const std::array ends{span.min, span.max};
  for (std::size_t end = 0; end < 2 && variance > 0; ++end) {
    constexpr double least_ripples = 1e-5;  // of the sawtooth; less than that is no real tail
    if (indicator.at_ends[end] > least_ripples * indicator.sawtooth)
      indicator.at_ends[end] *= std::max(1.0, square(ends[end] - mean) / (9 * variance));
  }
  return indicator;
}

/// A far well with a tiny share may hold much of the variance. So its relative change counts too,
/// with a weight that makes a change of 1e-4 as large as the aimed L1 error.
double distance(const Model& model, const AxisSteady& a, const AxisSteady& b) {
  constexpr double weight_of_variance = 0.02;
  const Grid grid{a.resolution.cells, a.extent.half_width, model.geometry(), a.extent.middle};
  const std::array densities{a.density_on(grid), b.density_on(grid)};
  const std::vector<double> x = grid.centres();
  std::array<double, 2> variances{};
  for (std::size_t which = 0; which < 2; ++which) {
    const auto mean_of = [&](const auto& quantity) {
      double sum = 0;
      for (std::size_t i = 0; i < grid.values(); ++i)
        sum += densities[which][i] * quantity(x[i % grid.cells]);
      return sum * grid.spacing();
    };
    const double mean = grid.radial() ? 0 : mean_of(std::identity());
    variances[which] = mean_of([&](double place) { return square(place - mean); });
  }
  return std::max(
      l1_distance(grid, densities[0], densities[1]),
      weight_of_variance * std::abs(variances[0] - variances[1]) / std::ranges::max(variances));
}

/// The distance, or the probability that may be hidden in the wells if that is more.
double difference(const Model& model, const AxisSteady& a, const AxisSteady& b,
                  const WellShares& wells) {
  const auto shares_in = [&](const AxisSteady& steady) {
    const Lattice cells{{{steady.span(), steady.resolution.cells}}};
    return wells.of(cells.points(), steady.scheme->cell_masses(steady.state),
                    cells.axes[0].spacing());
  };
  return std::max(distance(model, a, b), wells.hidden(shares_in(a), shares_in(b)));
}

}  // namespace

double error_shown_by(const ErrorIndicator& indicator) {
  const double error =
      indicator.sawtooth / sawtooth_per_error + indicator.at_ends[0] + indicator.at_ends[1];
  return error > noticeable_error ? error : 0;
}

Resolution AxisRefinement::scaled(Resolution resolution, double factor) const {
  if (choice_.cells) return resolution;
  const auto most = static_cast<double>(most_cells(resolution.modes));
  resolution.cells = std::max(
      resolution.cells,
      static_cast<std::size_t>(std::min(factor * static_cast<double>(resolution.cells), most)));
  return resolution;
}

double AxisRefinement::tolerance_on(const Resolution& resolution) const {
  const double expense =
      static_cast<double>(resolution.cells) /
      (model_.direction_count() ? cheap_cells_of_directions : cheap_cells_of_modes);
  return mesh_tolerance(aimed_error, expense);
}

std::optional<Resolution> AxisRefinement::improved(const Resolution& resolution,
                                                   const ErrorIndicator& indicator) const {
  if (!(indicator.sawtooth <= sawtooth_per_smooth_error * tolerance_on(resolution))) {
    const Resolution finer = scaled(resolution, refining_factor);
    if (finer != resolution) return finer;
  }
  const double allowed = std::max(most_at_an_end, ripples_at_an_end * indicator.sawtooth);
  const Range span = resolution.span.value();
  const Range wider{span.min - (indicator.at_ends[0] > allowed ? widening * span.width() : 0),
                    span.max + (indicator.at_ends[1] > allowed ? widening * span.width() : 0)};
  if (wider == span) return std::nullopt;
  Resolution better = scaled(resolution, wider.width() / span.width());
  better.span = wider;
  // Spreading the same cells thinner is no gain if they are too few already.
  if (better.cells == resolution.cells && error_shown_by({indicator.sawtooth}) > 0)
    return std::nullopt;
  return better;
}

Resolution AxisRefinement::with_more_modes(Resolution resolution, const ModesFilled& error) const {
  resolution.modes += resolution.modes / 2;
  if (!resolution.span || choice_.modes || resolution.cells > 2 * most_cells(resolution.modes))
    throw error;
  return resolution;
}

Resolution AxisRefinement::as_fine_as(const Resolution& resolution, const Resolution& other) const {
  const auto spacing = [](const Resolution& mesh) {
    return mesh.span.value().width() / static_cast<double>(mesh.cells);
  };
  return scaled(resolution, spacing(resolution) / spacing(other));
}

/// The barrier between deep wells is crossed by swimmers with rare propulsions. So the next mesh
/// has more modes too, unless a few directions describe the propulsion exactly.
Resolution AxisRefinement::next_to_try(const AxisSteady& found, bool swims) const {
  Resolution next = scaled(found.resolution, comparing_factor);
  if (next == found.resolution || model_.direction_count() || choice_.modes || !swims) return next;
  const auto last = std::find_if(found.state.rbegin(), found.state.rend(),
                                 [](double value) { return value != 0; });
  const std::size_t in_use =
      1 + static_cast<std::size_t>(found.state.rend() - last - 1) / found.resolution.cells;
  next.first_modes = in_use + 2 + in_use / 8;
  next.modes = std::max(next.modes, next.first_modes);
  return next;
}

/// Solves, and refines the mesh until the error indicator is content or the limits are reached.
AxisSteady AxisRefinement::first_that_fits(const Controls& controls, Resolution resolution) const {
  while (true) {
    interruption_point();
    const std::shared_ptr<const Scheme> scheme = make_scheme(model_, resolution);
    const Range span = resolution.span.value();
    const Extent extent = extent_of(model_, span);
    try {
      std::vector<double> state =
          controls[speed] == 0
              ? scheme->isotropic_state(
                    integrate_boltzmann(model_, controls, {span}, {{{span, resolution.cells}}})
                        .masses)
              : scheme->precise_steady_state(controls, extent);
      const ErrorIndicator indicator = scheme->error_indicator(state);
      const std::optional<Resolution> better = improved(
          resolution, weighted_by_variance(model_, indicator, span, scheme->cell_masses(state)));
      if (!better) return {resolution, extent, scheme, std::move(state), error_shown_by(indicator)};
      resolution = *better;
    } catch (const ModesFilled& error) {
      resolution = with_more_modes(resolution, error);
    }
  }
}

/// Estimates the error when no finer mesh is allowed.
AxisSteady AxisRefinement::checked_by_a_coarser(const Controls& controls, AxisSteady found,
                                                const WellShares& wells) const {
  MeshChoice fewer = choice_;
  Resolution resolution = found.resolution;
  fewer.cells = resolution.cells -= resolution.cells / 8;
  const double change = difference(
      model_, AxisRefinement(model_, fewer).first_that_fits(controls, resolution), found, wells);
  if (change > noticeable_error) found.error = std::max(found.error, change);
  return found;
}

/// The state was found by quadrature or by `precise_steady_state`. But the rate of crossing a
/// barrier is right only on a mesh whose own equations have that steady state, so the mesh is
/// refined until they do. Behind a barrier that nothing crosses, rounding prevents that, and the
/// refinement stops as soon as it gains too little.
AxisSteady AxisRefinement::resolving_barriers(const Controls& controls, AxisSteady found) const {
  constexpr double least_gain = 0.9;  // the factor by which a finer mesh must lower the error
  const auto error_of = [&](const AxisSteady& exact) {
    try {
      AxisSteady solved = exact;
      solved.state = exact.scheme->steady_state(controls, exact.extent);
      return distance(model_, exact, solved);
    } catch (const NoSteadyState&) {
      return HUGE_VAL;
    }
  };
  for (double error = error_of(found); error > tolerance_on(found.resolution);) {
    const Resolution next = next_to_try(found, false);
    if (next == found.resolution) break;
    AxisSteady finer = first_that_fits(controls, next);
    const double finer_error = error_of(finer);
    if (!(finer_error < least_gain * error)) break;
    finer.error = std::max(finer.error, found.error);
    found = std::move(finer);
    error = finer_error;
  }
  return found;
}

AxisSteady AxisRefinement::steady_state(const Controls& controls, const SteadyScales& scales,
                                        const Resolution& resolution) const {
  const ProgressStage stage("refining a steady state");
  AxisSteady found = first_that_fits(controls, resolution);
  if (controls[speed] != 0) found = converged(controls, scales, std::move(found));
  return resolving_barriers(controls, std::move(found));
}

/// Refines until two successive meshes agree.
AxisSteady AxisRefinement::converged(const Controls& controls, const SteadyScales& scales,
                                     AxisSteady found) const {
  const WellShares wells(scales, controls, {found.span()});
  double last_change = HUGE_VAL;
  for (int round = 1;; ++round) {
    const Resolution next = next_to_try(found, true);
    if (next == found.resolution)
      return round > 1 ? found : checked_by_a_coarser(controls, std::move(found), wells);
    AxisSteady finer = first_that_fits(controls, next);
    const double change = difference(model_, found, finer, wells);
    if (change <= tolerance_on(found.resolution)) {
      found.error = finer.error;
      return found;
    }
    if (change > noticeable_error) finer.error = found.error = std::max(finer.error, change);
    const bool only_rounding_is_left =
        change >= last_change && (change < settled_change || round >= most_futile_rounds);
    if (only_rounding_is_left) return found;
    found = std::move(finer);
    last_change = change;
  }
}

}  // namespace tumble
