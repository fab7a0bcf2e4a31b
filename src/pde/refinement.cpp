#include "pde/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "scales/boltzmann_state.hpp"

namespace tumble {
namespace {

constexpr double most_at_a_wall = 1e-8;

/// For a smooth density, the error is smaller than the roughness by this factor or more.
constexpr double roughness_per_error = 15;

/// By then the mesh has five times the cells. If it still gains nothing, no finer one will.
constexpr int patient_rounds = 6;

/// A long, low tail may hold much of the variance. So the probability at a wall counts for more if
/// that is over three standard deviations away.
ErrorIndicator weighted_by_variance(const Model& model, ErrorIndicator misfit, const Range& span,
                                    std::span<const double> masses) {
  const std::vector<double> x = Lattice{{{span, masses.size()}}}.points()[0];
  const double mean =
      model.symmetric() ? 0 : std::inner_product(x.begin(), x.end(), masses.begin(), 0.0);
  double variance = 0;
  for (std::size_t i = 0; i < x.size(); ++i) variance += masses[i] * square(x[i] - mean);
  const std::array walls{span.min, span.max};
  for (std::size_t end = 0; end < 2 && variance > 0; ++end) {
    // What is no more than the ripples of a rough state is left as it is.
    if (misfit.at_walls[end] > 1e-5 * misfit.roughness)
      misfit.at_walls[end] *= std::max(1.0, square(walls[end] - mean) / (9 * variance));
  }
  return misfit;
}

}  // namespace

Extent extent_of(const Model& model, const Range& span) {
  return {.half_width = model.symmetric() ? span.max : span.width() / 2,
          .middle = model.symmetric() ? 0 : span.middle()};
}

double error_shown_by(const ErrorIndicator& misfit) {
  const double error = misfit.roughness / 3 + misfit.at_walls[0] + misfit.at_walls[1];
  return error > noticeable_error ? error : 0;
}

Resolution Refinement::scaled(Resolution resolution, double factor) const {
  if (choice_.cells) return resolution;
  const auto most = static_cast<double>(most_cells(model_, resolution.modes));
  resolution.cells = std::max(
      resolution.cells,
      static_cast<std::size_t>(std::min(factor * static_cast<double>(resolution.cells), most)));
  return resolution;
}

/// A kink converges slowly, so the aim is lower where cells have become dear.
double Refinement::tolerated(const Resolution& resolution) const {
  const double dearness = static_cast<double>(resolution.cells) / (model_.two_state() ? 1000 : 80);
  return std::min(2e-6 * std::max(1.0, square(dearness)), noticeable_error / 3);
}

std::optional<Resolution> Refinement::cure(const Resolution& resolution,
                                           const ErrorIndicator& misfit) const {
  if (!(misfit.roughness <= roughness_per_error * tolerated(resolution))) {
    const Resolution finer = scaled(resolution, 1.5);
    if (finer != resolution) return finer;
  }
  // The ripples of a rough state reach the walls too.
  const double allowed = std::max(most_at_a_wall, 1e-2 * misfit.roughness);
  const Range span = resolution.span.value();
  const Range wider{span.min - (misfit.at_walls[0] > allowed ? 0.15 * span.width() : 0),
                    span.max + (misfit.at_walls[1] > allowed ? 0.15 * span.width() : 0)};
  if (wider == span) return std::nullopt;
  Resolution cured = scaled(resolution, wider.width() / span.width());
  cured.span = wider;
  if (cured.cells == resolution.cells && error_shown_by({misfit.roughness}) > 0)
    return std::nullopt;
  return cured;
}

Resolution Refinement::with_more_modes(Resolution resolution, const ModesFilled& error) const {
  resolution.modes += resolution.modes / 2;
  if (!resolution.span || choice_.modes ||
      resolution.cells > 2 * most_cells(model_, resolution.modes))
    throw error;
  return resolution;
}

Resolution Refinement::as_fine_as(const Resolution& resolution, const Resolution& other) const {
  const auto spacing = [](const Resolution& mesh) {
    return mesh.span.value().width() / static_cast<double>(mesh.cells);
  };
  return scaled(resolution, spacing(resolution) / spacing(other));
}

/// The barrier between deep wells is crossed by rare propulsions, so it also has more modes.
Resolution Refinement::next_to_try(const Steady& found, bool swims) const {
  Resolution next = scaled(found.resolution, 1.3);
  if (next == found.resolution || model_.two_state() || choice_.modes || !swims) return next;
  const auto last = std::find_if(found.state.rbegin(), found.state.rend(),
                                 [](double value) { return value != 0; });
  const std::size_t in_use =
      1 + static_cast<std::size_t>(found.state.rend() - last - 1) / found.resolution.cells;
  next.first_modes = in_use + 2 + in_use / 8;
  next.modes = std::max(next.modes, next.first_modes);
  return next;
}

Refinement::Steady Refinement::first_that_fits(const Controls& controls,
                                               Resolution resolution) const {
  while (true) {
    interruption_point();
    const std::unique_ptr<Scheme> scheme = make_scheme(Communicator(), model_, resolution);
    try {
      const Range span = resolution.span.value();
      std::vector<double> state =
          controls[speed] == 0
              ? scheme->isotropic_state(
                    integrate_boltzmann(model_, controls, {span}, {{{span, resolution.cells}}})
                        .masses)
              : scheme->precise_steady_state(controls, extent_of(model_, span));
      const ErrorIndicator misfit = scheme->misfit(state);
      const std::optional<Resolution> cured =
          cure(resolution, weighted_by_variance(model_, misfit, span, scheme->cell_masses(state)));
      if (!cured) return {resolution, std::move(state), error_shown_by(misfit)};
      resolution = *cured;
    } catch (const ModesFilled& error) {
      resolution = with_more_modes(resolution, error);
    }
  }
}

std::vector<double> Refinement::density_on(const Grid& grid, const Steady& steady) const {
  const Extent mesh = extent_of(model_, steady.resolution.span.value());
  return make_scheme(Communicator(), model_, steady.resolution)
      ->density_on(grid.seen_from(mesh.middle), steady.state, mesh.half_width);
}

/// A far well with a tiny share may hold much of the variance. So its relative change counts too,
/// with a weight that brings it to 1e-4 when the L1 distance has its aim.
double Refinement::distance(const Steady& a, const Steady& b) const {
  constexpr double weight_of_variance = 0.02;
  const Extent mesh = extent_of(model_, a.resolution.span.value());
  const Grid grid{a.resolution.cells, mesh.half_width, model_.geometry(), mesh.middle};
  const std::array densities{density_on(grid, a), density_on(grid, b)};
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

double Refinement::difference(const Steady& a, const Steady& b, const WellShares& wells) const {
  const auto shares_in = [&](const Steady& steady) {
    const Lattice cells{{{steady.resolution.span.value(), steady.resolution.cells}}};
    return wells.of(
        cells.points(),
        make_scheme(Communicator(), model_, steady.resolution)->cell_masses(steady.state),
        cells.axes[0].spacing());
  };
  if (wells.wells().empty()) return distance(a, b);
  return std::max(distance(a, b), wells.hidden(shares_in(a), shares_in(b)));
}

Refinement::Steady Refinement::judged_by_a_coarser(const Controls& controls, Steady found,
                                                   const WellShares& wells) const {
  MeshChoice fewer = choice_;
  Resolution resolution = found.resolution;
  fewer.cells = resolution.cells -= resolution.cells / 8;
  const double change =
      difference(Refinement(model_, fewer).first_that_fits(controls, resolution), found, wells);
  if (change > noticeable_error) found.error = std::max(found.error, change);
  return found;
}

/// The state is known, but the rate of crossing a barrier is right only on a mesh whose equations
/// have that steady state. Behind a barrier that nothing crosses, rounding keeps them from it, and
/// then a finer mesh is no gain.
Refinement::Steady Refinement::resolving_barriers(const Controls& controls, Steady found) const {
  const auto miss_of = [&](const Steady& exact) {
    const Extent mesh = extent_of(model_, exact.resolution.span.value());
    try {
      const std::unique_ptr<Scheme> scheme = make_scheme(Communicator(), model_, exact.resolution);
      return distance(exact, {exact.resolution, scheme->steady_state(controls, mesh), 0});
    } catch (const NoSteadyState&) {
      return HUGE_VAL;
    }
  };
  for (double miss = miss_of(found); miss > tolerated(found.resolution);) {
    const Resolution next = next_to_try(found, false);
    if (next == found.resolution) break;
    Steady finer = first_that_fits(controls, next);
    const double finer_miss = miss_of(finer);
    if (!(finer_miss < 0.9 * miss)) break;
    finer.error = std::max(finer.error, found.error);
    found = std::move(finer);
    miss = finer_miss;
  }
  return found;
}

Refinement::Steady Refinement::steady_state(const Controls& controls,
                                            const Resolution& resolution) const {
  const ProgressStage stage("refining a steady state");
  Steady found = first_that_fits(controls, resolution);
  if (controls[speed] != 0) found = converged(controls, std::move(found));
  return resolving_barriers(controls, std::move(found));
}

Refinement::Steady Refinement::converged(const Controls& controls, Steady found) const {
  const WellShares wells(model_, controls, {found.resolution.span.value()});
  double last_change = HUGE_VAL;
  for (int round = 1;; ++round) {
    const Resolution next = next_to_try(found, true);
    if (next == found.resolution)
      return round > 1 ? found : judged_by_a_coarser(controls, std::move(found), wells);
    Steady finer = first_that_fits(controls, next);
    const double change = difference(found, finer, wells);
    if (change <= tolerated(found.resolution))
      return {found.resolution, std::move(found.state), finer.error};
    if (change > noticeable_error) finer.error = found.error = std::max(finer.error, change);
    const bool only_rounding_is_left =
        change >= last_change && (change < 1e-2 || round >= patient_rounds);
    if (only_rounding_is_left) return found;
    found = std::move(finer);
    last_change = change;
  }
}

}  // namespace tumble
