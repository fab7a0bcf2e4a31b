#include "exact/density.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

constexpr double effort_limit = 2e10;            ///< about half a minute
constexpr std::size_t batch_values = 1'000'000;  ///< of the spectra that are transformed together

/// In more dimensions, the harmonics grow in number with the waves.
double most_waves(const Model& model) { return model.dimension() == 1 ? 1500 : 300; }

bool is_gaussian(const Protocol& protocol) {
  return !protocol.transition().model.keeps_its_speed() || !protocol.ever_swims();
}

Spectrum::Scales scales_at(const Model& model, const Extent& extent, const Moments& moments) {
  return {extent.half_width,
          std::max(moments.thermal_variance, 0.0) / static_cast<double>(model.dimension())};
}

/// A plane shows an ensemble in space as it is seen along z.
std::size_t seen_dimension(const Model& model, const Grid& grid) {
  return grid.plane() ? 2 : model.dimension();
}

RadialLaw seen_gaussian(const Model& model, const Grid& grid, const Moments& moments) {
  if (!grid.plane()) return gaussian_law(model.dimension(), moments);
  return gaussian_law(2, {moments.variance() * 2 / static_cast<double>(model.dimension())});
}

void append(std::vector<double>& rows, const std::vector<double>& more) {
  rows.insert(rows.end(), more.begin(), more.end());
}

bool same_shape(const Shape& a, const Shape& b) {
  return std::abs(a.active_width - b.active_width) <= 1e-11 * a.active_width &&
         std::abs(a.thermal_variance - b.thermal_variance) <= 1e-11 * a.thermal_variance;
}

std::vector<double> by_shapes(const ExactFrames& known, const Grid& grid) {
  std::vector<double> rows;
  std::vector<double> density;
  Shape drawn;
  for (std::size_t i = 0; i < known.shapes.size(); ++i) {
    const Shape& shape = known.shapes[i];
    if (i == 0 || !same_shape(shape, drawn) || known.means[i] != known.means[i - 1]) {
      density = cell_averages(shape, grid.seen_from(known.means[i]));
      drawn = shape;
    }
    append(rows, density);
  }
  return rows;
}

ExactDensity by_waves(const Protocol& protocol, const Envelope& envelope,
                      std::span<const double> frames, const ExactFrames& known, const Grid& grid) {
  const auto& [model, initial, target] = protocol.transition();
  if (initial[diffusivity] == 0) return {};
  std::vector<Spectrum::Scales> scales{
      scales_at(model, envelope.at(0), steady_second_moments(model, initial))};
  for (std::size_t i = 0; i < frames.size(); ++i)
    scales.push_back(scales_at(model, envelope.at(frames[i]), known.moments[i]));
  if (std::ranges::any_of(
          scales, [&](const auto& s) { return s.waves() > most_waves(envelope.model()); })) {
    return {{}, "with so little diffusion it has too fine a detail"};
  }

  SpectrumTracker tracker(protocol, scales[0], envelope.widest());
  ExactDensity density;
  std::vector<Spectrum> batch;
  std::size_t values = 0;
  double transforms = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    // A run that is far too costly shows it early.
    const double allowed =
        effort_limit *
        std::min(1.0, 0.2 + 3 * static_cast<double>(i + 1) / static_cast<double>(frames.size()));
    if (transforms > allowed || !tracker.advance(frames[i], scales[i + 1], allowed - transforms)) {
      return {{}, "it would take too long, for so many frames or so many changes of the controls"};
    }
    batch.push_back(tracker.spectrum());
    values += batch.back().amplitudes.values.size();
    transforms += transform_effort(batch.back());
    if (values < batch_values && i + 1 < frames.size()) continue;
    for (const RadialLaw& law : radial_laws({seen_dimension(model, grid)}, batch)) {
      const double mean = known.means[density.values.size() / grid.values()];
      append(density.values, law.cell_averages(grid.seen_from(mean)));
    }
    batch.clear();
    values = 0;
  }
  return density;
}

std::optional<RadialLaw> steady_law(const Model& model, const Controls& state, const Grid& grid) {
  const Protocol hold = holding(model, state);
  const Moments moments = steady_second_moments(model, state);
  if (is_gaussian(hold)) return seen_gaussian(model, grid, moments);
  const Spectrum::Scales scales = scales_at(model, Envelope(hold, 0).at(0), moments);
  if (scales.waves() > most_waves(model)) return std::nullopt;
  const SpectrumTracker tracker(hold, scales, scales.half_width);
  return radial_laws({seen_dimension(model, grid)}, {&tracker.spectrum(), 1})[0];
}

}  // namespace

ExactDensity exact_density(const Protocol& protocol, const Envelope& envelope,
                           std::span<const double> frames, const ExactFrames& known,
                           const Grid& grid) {
  if (!known.shapes.empty()) return {by_shapes(known, grid), {}};
  if (!is_gaussian(protocol)) return by_waves(protocol, envelope, frames, known, grid);
  ExactDensity density;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    interruption_point();
    append(density.values, seen_gaussian(envelope.model(), grid, known.moments[i])
                               .cell_averages(grid.seen_from(known.means[i])));
  }
  return density;
}

SteadyDensity steady_density(const Model& model, const Controls& state, const Grid& output,
                             bool at_centres) {
  const Grid grid = output.seen_from(state[center]);
  SteadyDensity density;
  if (model.two_state()) {
    const Shape shape = steady_shape(state, model.mobility);
    density.cell_averages = cell_averages(shape, grid);
    if (!at_centres) return density;
    for (const double direction : {1, -1}) {
      for (const double x : grid.centres())
        density.at_centres.push_back(plus_density(shape, direction * x));
    }
  } else if (const std::optional<RadialLaw> law = steady_law(model, state, grid)) {
    density.cell_averages = law->cell_averages(grid);
    if (at_centres && !grid.plane()) density.at_centres = law->at_centres(grid);
  }
  return density;
}

Distances distances_to_target(const Transition& transition, const Grid& grid,
                              std::span<const double> densities) {
  const std::vector<double> target =
      steady_density(transition.model, transition.target, grid).cell_averages;
  Distances distances;
  for (std::size_t first = 0; first < densities.size() && !target.empty(); first += target.size())
    distances.add(grid, densities.subspan(first, target.size()), 1, target);
  return distances;
}

}  // namespace tumble
