// The profile of a position and a propulsion that are jointly Gaussian. At z standard deviations
// from the mean, the probability follows the chi distribution, and the surplus is that times
// erf(bias z / sqrt(2)), with bias = <e . x> / sqrt(<x^2> - <e . x>^2).
#include <algorithm>
#include <cmath>
#include <numbers>

#include "design/optimal/harmonic/moment_integrator.hpp"
#include "design/optimal/harmonic/profile.hpp"

namespace tumble {
namespace {

class GaussianProfile final : public ProfileModel {
 public:
  /// The cells reach out to `radius` standard deviations of the target, where its density is 2e-11
  /// of its peak. Their number trades the distance's quadrature error against the cost.
  static constexpr double radius = 7;
  static constexpr std::size_t points = 96;

  GaussianProfile(const Transition& transition, double spacing)
      : model_(transition.model), moments_(transition), spacing_(spacing), slopes_(2 * points) {}

  std::vector<double> forward(std::span<const TimeStep> steps) override {
    const auto [mean, variance, alignment] = moments_.forward(steps).back();
    const auto shown = static_cast<double>(shown_dimension(model_, model_.geometry()));
    const double width = std::sqrt(variance / static_cast<double>(model_.dimension()));
    const double unexplained = std::max(variance - square(alignment), 1e-12 * variance);
    const double bias = alignment / std::sqrt(unexplained);
    const double norm = spacing_ / (width * std::pow(2, shown / 2 - 1) * std::tgamma(shown / 2));
    std::vector<double> profile(2 * points);
    for (std::size_t i = 0; i < points; ++i) {
      const double z = (static_cast<double>(i) + 0.5) * spacing_ / width;
      const double total = profile[i] = norm * std::pow(z, shown - 1) * std::exp(-z * z / 2);
      const double surplus = profile[points + i] = total * std::erf(bias * z / std::numbers::sqrt2);
      const double growth = (z * z - shown) / (2 * variance);
      const double by_bias =
          total * z * std::sqrt(2 / std::numbers::pi) * std::exp(-square(bias * z) / 2);
      slopes_[i] = {.variance = total * growth};
      slopes_[points + i] = {
          .variance = surplus * growth - by_bias * bias * (1 / unexplained + 1 / variance) / 2,
          .alignment = by_bias * variance / (unexplained * std::sqrt(unexplained))};
    }
    return profile;
  }

  void backward(std::span<const TimeStep> steps, std::span<const double> weights,
                std::span<TimeStep> gradient) override {
    std::vector<MomentState> by_states(steps.size() + 1);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      by_states.back().variance += weights[i] * slopes_[i].variance;
      by_states.back().alignment += weights[i] * slopes_[i].alignment;
    }
    moments_.backward(steps, by_states, gradient);
  }

 private:
  const Model& model_;
  MomentIntegrator moments_;
  double spacing_;
  std::vector<MomentState> slopes_;  ///< the derivatives of each value of the profile
};

}  // namespace

ProfileFactory profiles_for(GaussianPropulsion, const ControlTask& task,
                            const Fidelity& /*fidelity*/) {
  const auto& [model, initial, target] = task.transition;
  const double spacing = GaussianProfile::radius * task.spread / std::sqrt(model.dimension()) /
                         GaussianProfile::points;
  const Transition held{model, target, target};
  return {[&task, spacing] { return std::make_unique<GaussianProfile>(task.transition, spacing); },
          GaussianProfile(held, spacing).forward({}), spacing};
}

}  // namespace tumble
