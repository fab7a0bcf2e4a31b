// Beyond solution.hpp, the results need the propulsion's work, and the fourth cumulant, which is
// the lowest moment in which the swimmers differ. Each quantity y in `SwimmingPart` obeys
//
//   dy/dt = source - decay y,
//
// where the source depends only on those before it, so the equations are closed.
#include "exact/result.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exact/density.hpp"
#include "exact/harmonics.hpp"
#include "exact/swimmer_theory.hpp"
#include "model/moments.hpp"
#include "scales/trajectory.hpp"

namespace tumble {
namespace {

/// Here g = 1 + 2/d is the kurtosis of a Gaussian.
enum SwimmingPart : std::size_t {
  along,       ///< <e . x>
  elongation,  ///< <(e . x)^2> - <x^2>/d
  skew,        ///< <x^2 e . x> - g <x^2> <e . x>
  cumulant,    ///< <x^4> - g <x^2>^2
  propulsion_work
};

/// Lengths are in the given unit, so that their fourth powers cannot overflow.
struct SwimmingEquations {
  const Model& model;
  double unit;
  PropulsionStatistics statistics = theory_of(model).propulsion;

  [[nodiscard]] OdeState sources(const Controls& c, const OdeState& y) const {
    const double v = c[speed] / unit;
    const auto d = static_cast<double>(model.dimension());
    const double power = v * (v - model.relaxation_rate(c) * y[along]);
    const auto gaussian = [&](GaussianPropulsion) { return OdeState{v, 0, 0, 0, power}; };
    const auto unit_vector = [&](UnitPropulsion) {
      return OdeState{v, 2 * v * (1 - 1 / d) * y[along],
                      2 * v * (y[elongation] - (1 + 2 / d) * square(y[along])), 4 * v * y[skew],
                      power};
    };
    return std::visit(Overloaded{gaussian, unit_vector}, statistics);
  }

  [[nodiscard]] OdeState decays(const Controls& c) const {
    const double relaxation = model.relaxation_rate(c);
    const double turning = model.turning_rate(c);
    return {relaxation + turning, 2 * relaxation + Harmonics{model.dimension()}.decay(c, 2),
            3 * relaxation + turning, 4 * relaxation, 0};
  }

  [[nodiscard]] OdeState steady(const Controls& c) const {
    OdeState y{};
    for (const std::size_t part : {along, elongation, skew, cumulant})
      y[part] = sources(c, y)[part] / decays(c)[part];
    return y;
  }

  OdeState operator()(const Drive& drive, const OdeState& y) const {
    OdeState rates = sources(drive.controls, y);
    const OdeState decay = decays(drive.controls);
    for (std::size_t part = 0; part < rates.size(); ++part) rates[part] -= decay[part] * y[part];
    return rates;
  }
};

struct SwimmingMoments {
  double fourth_cumulant = 0;  ///< <|x|^4> less that of a Gaussian of the same variance
  double active_work = 0;
};

/// At each frame. No particle is ever further out than `widest`.
std::vector<SwimmingMoments> swimming_moments(const Protocol& protocol,
                                              std::span<const double> frames, double widest) {
  std::vector<SwimmingMoments> moments(frames.size());
  if (!protocol.ever_swims()) return moments;
  const auto& [model, initial, target] = protocol.transition();
  const SwimmingEquations equations{model, widest};
  const double narrowest = std::sqrt(std::min(steady_second_moments(model, initial).variance(),
                                              steady_second_moments(model, target).variance())) /
                           widest;
  const double swim = protocol.scale()[speed] / widest;
  const OdeState floor{1e-2 * narrowest, square(narrowest), std::pow(narrowest, 3),
                       std::pow(narrowest, 4), swim * narrowest};
  const Trajectory trajectory(protocol, {equations.steady(initial), floor, equations, {}}, 0,
                              frames.back());
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const OdeState y = trajectory.at(frames[i]);
    moments[i] = {y[cumulant] * square(widest) * square(widest),
                  y[propulsion_work] * square(widest) / model.mobility};
  }
  return moments;
}

}  // namespace

ExactResult exact_result(const Protocol& protocol, const Envelope& envelope,
                         std::span<const double> frames, const ExactFrames& known,
                         const Grid& grid) {
  const auto& [model, initial, target] = protocol.transition();
  const double gaussian_kurtosis = 1 + 2 / static_cast<double>(model.dimension());
  const double first_energy =
      initial[stiffness] * steady_second_moments(model, initial).variance() / 2;
  const std::vector<SwimmingMoments> swimming =
      swimming_moments(protocol, frames, envelope.widest());
  ExactResult result;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const double variance = known.moments[i].variance();
    const double mean = known.means[i];
    const Controls c = protocol.at(frames[i]);
    const double stored_energy =
        c[stiffness] * (variance + square(mean - c[center])) / 2 - first_energy;
    result.mean_position.push_back(mean);
    result.mean_position.resize((i + 1) * model.dimension());
    result.variance.push_back(variance);
    result.fourth_moment.push_back(
        gaussian_kurtosis * square(variance) + swimming[i].fourth_cumulant +
        square(mean) * (2 * gaussian_kurtosis * variance + square(mean)));
    result.mean_active_work.push_back(swimming[i].active_work);
    result.mean_heat.push_back(known.mean_work[i] + swimming[i].active_work - stored_energy);
  }
  result.mean_work = known.mean_work;

  ExactDensity density = exact_density(protocol, envelope, frames, known, grid);
  result.density = std::move(density.values);
  result.why_no_density = std::move(density.why_none);
  return result;
}

}  // namespace tumble
