#include "exact/density.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "exact/swimmer_theory.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"

namespace tumble {
namespace {

/// In the units of `FourierSolver::effort`. It is about half a minute.
constexpr double effort_limit = 2e10;

/// Spectra are transformed together until they hold this many values, which bounds the memory.
constexpr std::size_t batch_values = 1'000'000;

/// The limit is lower in more dimensions, where each wave number also needs more harmonics.
double max_wave_count(const Model& model) { return model.dimension() == 1 ? 1500 : 300; }

Spectrum::Scales scales_at(const Model& model, const Extent& extent, const Moments& moments) {
  return {extent.half_width,
          std::max(moments.thermal_variance, 0.0) / static_cast<double>(model.dimension())};
}

RadialDistribution shown_gaussian(const Model& model, const Grid& grid, const Moments& moments) {
  if (!grid.plane()) return gaussian_distribution(model.dimension(), moments);
  return gaussian_distribution(2,
                               {moments.variance() * 2 / static_cast<double>(model.dimension())});
}

/// Whether two figures of this size differ by no more than the error of their integration.
bool indistinguishable(double a, double b, double size) { return std::abs(a - b) <= 1e-11 * size; }

bool same_density(const Shape& a, const Shape& b) {
  return indistinguishable(a.active_width, b.active_width, a.active_width) &&
         indistinguishable(a.thermal_variance, b.thermal_variance, a.thermal_variance);
}

bool same_density(const Moments& a, const Moments& b) {
  return indistinguishable(a.variance(), b.variance(), a.variance()) &&
         indistinguishable(a.alignment, b.alignment, std::sqrt(a.variance()));
}

/// The cell averages of one frame after another. A frame that is like the last is copied from it.
class FrameDensities {
 public:
  /// Gives the cell averages of a distribution about the origin.
  using Averages = std::function<std::vector<double>(const Grid&)>;

  FrameDensities(const ExactFrames& known, const Grid& grid) : known_(known), grid_(grid) {}

  /// Sets the distribution about the mean from this frame on.
  void change_at(std::size_t frame, Averages averages) {
    add_frames_before(frame);
    averages_ = std::move(averages);
    last_.clear();
  }

  ExactDensity finish() {
    add_frames_before(known_.means.size());
    return {std::move(values_), {}};
  }

 private:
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

/// For a density that a few parameters in each frame describe. `averages_for` turns those into it.
template <typename Parameters, typename AveragesFor>
ExactDensity by_closed_form(const std::vector<Parameters>& frames, const AveragesFor& averages_for,
                            const ExactFrames& known, const Grid& grid) {
  FrameDensities densities(known, grid);
  for (std::size_t i = 0, computed = 0; i < frames.size(); ++i) {
    if (i > 0 && same_density(frames[i], frames[computed])) continue;
    densities.change_at(i, averages_for(frames[i]));
    computed = i;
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
  for (const Spectrum::Scales& frame : scales) {
    if (frame.wave_count() > max_wave_count(model))
      return {{}, "with so little diffusion it has too fine a detail"};
  }

  FrameDensities densities(known, grid);
  SpectrumTracker tracker(protocol, scales[0], envelope.widest());
  std::vector<Spectrum> batch;
  std::vector<std::size_t> batch_frames;
  std::size_t values = 0;
  double transforms = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    // The allowance grows with the frames done, so a run that is far too costly is given up early.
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
        radial_distributions({shown_dimension(model, grid.geometry)}, batch);
    for (std::size_t j = 0; j < batch.size(); ++j)
      densities.change_at(batch_frames[j], averages_of(std::move(distributions[j])));
    batch.clear();
    batch_frames.clear();
    values = 0;
  }
  return densities.finish();
}

/// There is none if it would take too many wave numbers.
std::optional<RadialDistribution> steady_distribution(const Model& model, const Controls& state,
                                                      const Grid& grid) {
  const Moments moments = steady_second_moments(model, state);
  using Result = std::optional<RadialDistribution>;
  const auto gaussian = [&](GaussianPropulsion) -> Result {
    return shown_gaussian(model, grid, moments);
  };
  const auto unit_vector = [&](UnitPropulsion) -> Result {
    const Envelope hold(SteadyScales(model, state));
    const Spectrum::Scales scales = scales_at(model, hold.at(0), moments);
    if (scales.wave_count() > max_wave_count(model)) return std::nullopt;
    const SpectrumTracker tracker(hold.protocol(), scales, scales.half_width);
    return radial_distributions({shown_dimension(model, grid.geometry)},
                                {&tracker.spectrum(), 1})[0];
  };
  return std::visit(Overloaded{gaussian, unit_vector}, statistics_of(model, state[speed] != 0));
}

}  // namespace

ExactDensity exact_density(const Protocol& protocol, const Envelope& envelope,
                           std::span<const double> frames, const ExactFrames& known,
                           const Grid& grid) {
  const auto of_shape = [](const Shape& shape) {
    return [shape](const Grid& seen) { return cell_averages(shape, seen); };
  };
  if (!known.shapes.empty()) return by_closed_form(known.shapes, of_shape, known, grid);
  const Model& model = envelope.model();
  const auto gaussian = [&](GaussianPropulsion) {
    const auto of_moments = [&](const Moments& m) {
      return averages_of(shown_gaussian(model, grid, m));
    };
    return by_closed_form(known.moments, of_moments, known, grid);
  };
  const auto unit = [&](UnitPropulsion) {
    return by_fourier_modes(protocol, envelope, frames, known, grid);
  };
  return std::visit(Overloaded{gaussian, unit}, statistics_of(model, protocol.ever_swims()));
}

SteadyDensity steady_density(const Model& model, const Controls& state, const Grid& output,
                             bool at_centres) {
  const Grid grid = output.seen_from(state[center]);
  SteadyDensity density;
  if (theory_of(model).has_shape) {
    const Shape shape = steady_shape(state, model.mobility);
    density.cell_averages = cell_averages(shape, grid);
    if (!at_centres) return density;
    for (const double direction : {1, -1}) {
      for (const double x : grid.centres())
        density.at_centres.push_back(plus_density(shape, direction * x));
    }
  } else if (const auto distribution = steady_distribution(model, state, grid)) {
    density.cell_averages = distribution->cell_averages(grid);
    if (at_centres && !grid.plane()) density.at_centres = distribution->at_centres(grid);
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
