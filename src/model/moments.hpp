// The moment equations of run-and-tumble particles in the harmonic trap, which close at every
// order.
#pragma once

#include "model/model.hpp"
#include "model/steady_state.hpp"

namespace tumble {

/// The second moments. The position is the sum of a thermal and an independent active part.
struct Moments {
  double thermal_variance = 0;
  double active_variance = 0;
  double alignment = 0;  ///< <sigma x>

  [[nodiscard]] double variance() const { return thermal_variance + active_variance; }
};

inline Moments moments_of(const Shape& shape) {
  return {.thermal_variance = shape.thermal_variance,
          .active_variance = shape.active_variance(),
          .alignment = shape.active_width / (2 * shape.beta + 1)};
}

/// The time derivative of each moment.
inline Moments moment_rates(const Moments& m, const Controls& c, double mobility) {
  const double relaxation_rate = mobility * c[stiffness];
  return {.thermal_variance = 2 * c[diffusivity] - 2 * relaxation_rate * m.thermal_variance,
          .active_variance = 2 * c[speed] * m.alignment - 2 * relaxation_rate * m.active_variance,
          .alignment = c[speed] - (relaxation_rate + c[tumble_rate]) * m.alignment};
}

}  // namespace tumble
