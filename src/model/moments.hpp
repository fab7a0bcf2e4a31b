// The second moments in the harmonic trap. They depend on the swimmer only through the rate Gamma
// at which its propulsion decorrelates. By Ito's formula, for the active part x of the position,
//
//   d<|x|^2>/dt = 2 v <e . x> - 2 mu k <|x|^2>,    d<e . x>/dt = v - (mu k + Gamma) <e . x>.
#pragma once

#include <cmath>
#include "model/model.hpp"

namespace tumble {

/// The position is the sum of a thermal and an independent active part. Each variance is summed
/// over the dimensions.
struct Moments {
  double thermal_variance = 0;
  double active_variance = 0;
  double alignment = 0;  ///< <e . x>

  [[nodiscard]] double variance() const { return thermal_variance + active_variance; }
};

inline Moments steady_second_moments(const Model& model, const Controls& c) {
  const double relaxation_rate = model.relaxation_rate(c);
  const double active_width = c[speed] / relaxation_rate;
  const double decay_ratio = model.turning_rate(c) / relaxation_rate + 1;
  return {
      .thermal_variance = static_cast<double>(model.dimension()) * c[diffusivity] / relaxation_rate,
      .active_variance = square(active_width) / decay_ratio,
      .alignment = active_width / decay_ratio};
}

/// The time derivative of each moment.
inline Moments moment_rates(const Model& model, const Moments& m, const Controls& c) {
  const double relaxation_rate = model.relaxation_rate(c);
  const double diffusion = static_cast<double>(model.dimension()) * c[diffusivity];
  return {.thermal_variance = 2 * diffusion - 2 * relaxation_rate * m.thermal_variance,
          .active_variance = 2 * c[speed] * m.alignment - 2 * relaxation_rate * m.active_variance,
          .alignment = c[speed] - (relaxation_rate + model.turning_rate(c)) * m.alignment};
}

/// The dimensionless stiffness mu k / Gamma.
inline double kappa(const Model& model, const Controls& c) {
  return model.relaxation_rate(c) / model.turning_rate(c);
}

/// The dimensionless speed v / sqrt(mu k D).
inline double lambda(const Model& model, const Controls& c) {
  return c[speed] / std::sqrt(model.relaxation_rate(c) * c[diffusivity]);
}

}  // namespace tumble
