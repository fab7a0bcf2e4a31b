#include "exact/density.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"

namespace tumble {
namespace {

constexpr double effort_limit = 2e10;            ///< about half a minute
constexpr std::size_t batch_values = 1'000'000;  ///< of the spectra that are transformed together

/// In more dimensions, the harmonics grow in number with the waves.
double max_wave_count(const Model& model) { return model.dimension() == 1 ? 1500 : 300; }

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

RadialDistribution seen_gaussian(const Model& model, const Grid& grid, const Moments& moments) {
  if (!grid.plane()) return gaussian_distribution(model.dimension(), moments);
  return gaussian_distribution(2,
                               {moments.variance() * 2 / static_cast<double>(model.dimension())});
}

/// Figures that differ by less, relative to their size, differ by the error of their integration.
bool indistinguishable(double a, double b, double size) { return std::abs(a - b) <= 1e-11 * size; }

bool same_shape(const Shape& a, const Shape& b) {
  return indistinguishable(a.active_width, b.active_width, a.active_width) &&
         indistinguishable(a.thermal_variance, b.thermal_variance, a.thermal_variance);
}

bool same_gaussian(const Moments& a, const Moments& b) {
  return indistinguishable(a.variance(), b.variance(), a.variance()) &&
         indistinguishable(a.alignment, b.alignment, std::sqrt(a.variance()));
}

/// The cell averages of one frame after another. A frame that is like the last is copied from it.
class FrameDensities {
 public:
  /// Gives the cell averages of a distribution about the origin.
  using Averages = std::function<std::vector<double>(const Grid&)>;

  FrameDensities(const ExactFrames& known, const Grid& grid) : known_(known), grid_(grid) {}

  /// The distribution about the mean, for the frames that follow.
  void change_to(Averages averages) {
    averages_ = std::move(averages);
    last_.clear();
  }

  void add_frames_before(std::size_t end) {
    for (; frames_ < end; ++frames_) {
      interruption_point();
      const double mean = known_.means[frames_];
      const double width = std::sqrt(known_.moments[frames_].variance());
      if (last_.empty() || !indistinguishable(mean, last_mean_, width)) {
        last_ = averages_(grid_.seen_from(mean));
        last_mean_ = mean;
      }
      values_.insert(values_.end(), last_.begin(), last_.end());
    }
    stage_.report(static_cast<double>(frames_) / static_cast<double>(known_.means.size()),
                  WorkLeft::unknown);
  }

  ExactDensity finish() {
    add_frames_before(known_.means.size());
    return {std::move(values_), {}};
  }

 private:
  ProgressStage stage_{"exact density"};
  const ExactFrames& known_;
  Grid grid_;
  Averages averages_;
  std::vector<double> last_;
  double last_mean_ = 0;
  std::size_t frames_ = 0;
  std::vector<double> values_;
};

FrameDensities::Averages averages_of(RadialDistribution distribution) {
  return std::bind_front(&RadialDistribution::cell_averages, std::move(distribution));
}

ExactDensity by_shapes(const ExactFrames& known, const Grid& grid) {
  FrameDensities densities(known, grid);
  for (std::size_t i = 0, drawn = 0; i < known.shapes.size(); ++i) {
    if (i > 0 && same_shape(known.shapes[i], known.shapes[drawn])) continue;
    densities.add_frames_before(i);
    densities.change_to([&, i](const Grid& seen) { return cell_averages(known.shapes[i], seen); });
    drawn = i;
  }
  return densities.finish();
}

ExactDensity by_gaussians(const Model& model, const ExactFrames& known, const Grid& grid) {
  FrameDensities densities(known, grid);
  for (std::size_t i = 0, drawn = 0; i < known.moments.size(); ++i) {
    if (i > 0 && same_gaussian(known.moments[i], known.moments[drawn])) continue;
    densities.add_frames_before(i);
    densities.change_to(averages_of(seen_gaussian(model, grid, known.moments[i])));
    drawn = i;
  }
  return densities.finish();
}

ExactDensity by_fourier_modes(const Protocol& protocol, const Envelope& envelope,
                              std::span<const double> frames, const ExactFrames& known,
                              const Grid& grid) {
  const auto& [model, initial, target] = protocol.transition();
  if (initial[diffusivity] == 0) return {};
  std::vector<Spectrum::Scales> scales{
      scales_at(model, envelope.at(0), steady_second_moments(model, initial))};
  for (std::size_t i = 0; i < frames.size(); ++i)
    scales.push_back(scales_at(model, envelope.at(frames[i]), known.moments[i]));
  if (std::ranges::any_of(scales, [&](const auto& s) {
        return s.wave_count() > max_wave_count(envelope.model());
      })) {
    return {{}, "with so little diffusion it has too fine a detail"};
  }

  FrameDensities densities(known, grid);
  SpectrumTracker tracker(protocol, scales[0], envelope.widest());
  std::vector<Spectrum> batch;
  std::vector<std::size_t> batch_frames;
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
    if (i == 0 || tracker.changed()) {
      batch.push_back(tracker.spectrum());
      batch_frames.push_back(i);
      values += batch.back().amplitudes.values.size();
      transforms += transform_effort(batch.back());
    }
    if (batch.empty() || (values < batch_values && i + 1 < frames.size())) continue;
    std::vector<RadialDistribution> distributions =
        radial_distributions({seen_dimension(model, grid)}, batch);
    for (std::size_t j = 0; j < batch.size(); ++j) {
      densities.add_frames_before(batch_frames[j]);
      densities.change_to(averages_of(std::move(distributions[j])));
    }
    batch.clear();
    batch_frames.clear();
    values = 0;
  }
  return densities.finish();
}

std::optional<RadialDistribution> steady_distribution(const Model& model, const Controls& state,
                                                      const Grid& grid) {
  const Protocol hold = holding(model, state);
  const Moments moments = steady_second_moments(model, state);
  if (is_gaussian(hold)) return seen_gaussian(model, grid, moments);
  const Spectrum::Scales scales = scales_at(model, Envelope(hold, 0).at(0), moments);
  if (scales.wave_count() > max_wave_count(model)) return std::nullopt;
  const SpectrumTracker tracker(hold, scales, scales.half_width);
  return radial_distributions({seen_dimension(model, grid)}, {&tracker.spectrum(), 1})[0];
}

}  // namespace

ExactDensity exact_density(const Protocol& protocol, const Envelope& envelope,
                           std::span<const double> frames, const ExactFrames& known,
                           const Grid& grid) {
  if (!known.shapes.empty()) return by_shapes(known, grid);
  if (is_gaussian(protocol)) return by_gaussians(envelope.model(), known, grid);
  return by_fourier_modes(protocol, envelope, frames, known, grid);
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
  } else if (const std::optional<RadialDistribution> law =
                 steady_distribution(model, state, grid)) {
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
