#include "pde/refinement.hpp"

#include <algorithm>
#include <cmath>
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

constexpr double most_at_a_wall = 1e-8;
constexpr double noticeable_error = 1e-4;

/// For a smooth density, the error is smaller than the roughness by this factor or more.
constexpr double roughness_per_error = 15;

}  // namespace

Extent extent_of(const Model& model, const Range& span) {
  return {.half_width = model.symmetric() ? span.max : span.width() / 2,
          .middle = model.symmetric() ? 0 : span.middle()};
}

double error_shown_by(const Misfit& misfit) {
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
                                           const Misfit& misfit) const {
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
  if (choice_.modes || resolution.cells > 2 * most_cells(model_, resolution.modes)) throw error;
  return resolution;
}

Resolution Refinement::as_fine_as(const Resolution& resolution, const Resolution& other) const {
  const auto spacing = [](const Resolution& mesh) {
    return mesh.span.value().width() / static_cast<double>(mesh.cells);
  };
  return scaled(resolution, spacing(resolution) / spacing(other));
}

Refinement::Steady Refinement::steady_state(const Controls& controls, Resolution resolution) const {
  std::optional<Steady> coarser;
  std::vector<double> coarser_density;
  Grid grid;
  while (true) {
    interruption_point();
    const std::unique_ptr<Scheme> scheme = make_scheme(Communicator(), model_, resolution);
    const Extent extent = extent_of(model_, resolution.span.value());
    Steady found{resolution, {}, 0};
    try {
      found.state = scheme->steady_state(controls, extent);
    } catch (const ModesFilled& error) {
      resolution = with_more_modes(resolution, error);
      continue;
    }
    const Misfit misfit = scheme->misfit(found.state);
    if (const std::optional<Resolution> cured = cure(resolution, misfit)) {
      resolution = *cured;
      coarser.reset();
      continue;
    }
    double difference = 0;
    if (coarser) {
      difference = l1_distance(grid, coarser_density,
                               scheme->density_on(grid, found.state, extent.half_width));
      if (difference <= tolerated(coarser->resolution)) return *coarser;
    }
    resolution = scaled(resolution, 1.3);
    if (resolution == found.resolution) {
      found.error =
          std::max(error_shown_by(misfit), difference > noticeable_error ? difference : 0);
      return found;
    }
    grid = {found.resolution.cells, extent.half_width, model_.geometry()};
    coarser_density = scheme->density_on(grid, found.state, extent.half_width);
    coarser = std::move(found);
  }
}

}  // namespace tumble
