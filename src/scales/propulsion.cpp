#include "scales/propulsion.hpp"

#include <algorithm>
#include <cmath>

#include "scales/box.hpp"
#include "scales/extent.hpp"

namespace tumble {
namespace {

/// A unit vector, so this is not for a swimmer whose speed varies. In a pilot ensemble, tumbles
/// stand in for all of its ways of turning.
struct UnitVector : Propulsion {
  explicit UnitVector(bool is_two_state) : two_state(is_two_state) {}

  [[nodiscard]] double top_speed(double v) const override { return v; }
  [[nodiscard]] double range_of_square() const override { return 0; }
  [[nodiscard]] double bulk(double range, double spread) const override {
    return std::min(range, Extent::deviations * spread);
  }
  [[nodiscard]] double place_of_finest_detail() const override { return 1; }
  [[nodiscard]] double blurring(double /*rate*/, double /*lag*/) const override { return 0; }
  [[nodiscard]] bool has_two_state_chain() const override { return two_state; }

  void draw(Points& e, std::size_t i, double /*factor*/, PilotVariates& random) const override {
    for (std::vector<double>& axis : e) axis[i] = random.normal();
    const double length = length_at(e, i);
    for (std::vector<double>& axis : e) axis[i] /= length;
  }

  /// The speed cannot grow with the noise, so the swimmer spreads further by turning less often.
  [[nodiscard]] double turning_rate(double rate, double factor) const override {
    return rate / factor;
  }

  void turn(Points& e, double kept, double factor, PilotVariates& random) const override {
    for (std::size_t i = 0; i < e[0].size(); ++i) {
      if (random.uniform() > kept) draw(e, i, factor, random);
    }
  }

  bool two_state;
};

/// Each of the d components is an Ornstein-Uhlenbeck process of variance 1/d.
struct GaussianVector : Propulsion {
  explicit GaussianVector(std::size_t dimension) : axes(static_cast<double>(dimension)) {}

  [[nodiscard]] double top_speed(double v) const override {
    return Extent::deviations * v / std::sqrt(axes);
  }
  [[nodiscard]] double range_of_square() const override { return square(top_speed(1)); }

  /// Few swimmers come near the top speed, so the bulk ends where a swimmer of five standard
  /// deviations (8/1.6) stops, or at 2.3 standard deviations, which hold 98% of a Gaussian.
  [[nodiscard]] double bulk(double range, double spread) const override {
    return std::min(range / 1.6, 2.3 * spread);
  }

  /// The density tails off at the edge of the bulk, so detail there matters less than further in.
  [[nodiscard]] double place_of_finest_detail() const override { return 0.75; }
  [[nodiscard]] double blurring(double rate, double lag) const override {
    return rate * square(lag);
  }
  [[nodiscard]] bool has_two_state_chain() const override { return false; }

  void draw(Points& e, std::size_t i, double factor, PilotVariates& random) const override {
    for (std::vector<double>& axis : e) axis[i] = random.normal() / std::sqrt(axes / factor);
  }

  [[nodiscard]] double turning_rate(double rate, double /*factor*/) const override { return rate; }

  void turn(Points& e, double kept, double factor, PilotVariates& random) const override {
    const double renewal = std::sqrt((1 - square(kept)) * factor / axes);
    for (std::size_t i = 0; i < e[0].size(); ++i) {
      for (std::vector<double>& axis : e) axis[i] = kept * axis[i] + renewal * random.normal();
    }
  }

  double axes;
};

auto propulsion_for(const RunAndTumble& /*swimmer*/) { return std::make_shared<UnitVector>(true); }
auto propulsion_for(const Rotor& /*swimmer*/) { return std::make_shared<UnitVector>(false); }
auto propulsion_for(const OrnsteinUhlenbeck& swimmer) {
  return std::make_shared<GaussianVector>(swimmer.dimension);
}

}  // namespace

std::shared_ptr<const Propulsion> propulsion_of(const Model& model) {
  return std::visit<std::shared_ptr<const Propulsion>>(
      [](const auto& swimmer) { return propulsion_for(swimmer); }, model.swimmer);
}

}  // namespace tumble
