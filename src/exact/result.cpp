#include "exact/result.hpp"

#include <utility>

#include "exact/density.hpp"
#include "exact/swimming_moments.hpp"

namespace tumble {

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
