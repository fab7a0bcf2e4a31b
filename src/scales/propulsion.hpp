// All that the estimators need to know of the swimmer's propulsion e. `propulsion_of` is the one
// place in this layer that asks which swimmer the model has.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <numbers>
#include <random>

#include "model/model.hpp"

namespace tumble {

/// The random numbers of a pilot ensemble. They are the same in every run and on every machine,
/// which those of the standard library's distributions are not.
class PilotVariates {
 public:
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }

  /// The sum of four uniform numbers of 16 bits, scaled to the variance 1, is normal enough.
  double normal() {
    const auto parts = std::bit_cast<std::array<std::uint16_t, 4>>(engine_());
    return (parts[0] + parts[1] + parts[2] + parts[3] - 131'070.5) * (std::numbers::sqrt3 / 65'536);
  }

 private:
  std::mt19937_64 engine_{1};
};

class Propulsion {
 public:
  virtual ~Propulsion() = default;

  /// The greatest swim velocity along an axis at the speed v, as far as an `Extent` allows for it.
  [[nodiscard]] virtual double top_speed(double v) const = 0;

  /// By how much |e|^2 can differ between particles.
  [[nodiscard]] virtual double range_of_square() const = 0;

  /// The distance within which swimming keeps most particles. `range` is how far the top speed
  /// takes one, and `spread` is the standard deviation along an axis that swimming causes.
  [[nodiscard]] virtual double bulk(double range, double spread) const = 0;

  /// Where the density has its finest detail, as a fraction of the bulk's half-width.
  [[nodiscard]] virtual double place_of_finest_detail() const = 0;

  /// The diffusivity that the changes of e add among particles that now have the same e. `lag` is
  /// the distance by which a particle's position follows its propulsion.
  [[nodiscard]] virtual double blurring(double turning_rate, double lag) const = 0;

  /// Whether `two_state_masses` gives the steady state.
  [[nodiscard]] virtual bool has_two_state_chain() const = 0;

  // The rest moves the propulsions e of a pilot ensemble, whose noise is stronger by some factor.

  /// Draws one particle's propulsion from the steady distribution.
  virtual void draw(Points& e, std::size_t i, double noise_factor, PilotVariates& random) const = 0;

  /// The rate at which e turns in that ensemble, given the model's.
  [[nodiscard]] virtual double turning_rate(double rate, double noise_factor) const = 0;

  /// Advances all propulsions by a time in which their correlation falls to `kept`.
  virtual void turn(Points& e, double kept, double noise_factor, PilotVariates& random) const = 0;
};

std::shared_ptr<const Propulsion> propulsion_of(const Model& model);

/// No swimmer is faster than this, or next to none if their speeds vary.
inline double fastest_speed(const Model& model, const Controls& c) {
  constexpr double deviations = 7.5;  // a Gaussian has 1e-13 beyond them
  return std::abs(c[speed]) * model.greatest_propulsion(deviations);
}

}  // namespace tumble
