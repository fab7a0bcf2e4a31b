#include "protocol/envelope.hpp"

#include <algorithm>
#include <cmath>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

constexpr double deviations = Envelope::deviations;

enum EnvelopePart : std::size_t {
  reach,
  margin_squared,
  smoothness_squared,
  swim_variance,
  swim_alignment
};

double root(double x) { return std::sqrt(std::max(x, 0.0)); }
double active_reach(const OdeState& y) {
  return std::min(y[reach], deviations * root(y[swim_variance]));
}
double bulk(const OdeState& y) { return active_reach(y) + root(y[margin_squared]) / 3.5; }

/// By how much the quartic term stiffens the trap over a margin z beyond x. It is such that a
/// steady margin ends where the Boltzmann factor has fallen as a Gaussian's does at `deviations`.
double margin_stiffening(const Model& model, double x, double z) {
  return 1 + model.quartic * (3 * x * x + 2 * x * z + z * z / 2);
}

double local_stiffening(const Model& model, double x) { return 1 + 3 * model.quartic * x * x; }

OdeState steady_envelope(const Model& model, const Controls& c) {
  const Shape shape = steady_shape(c, model.mobility);
  const Moments moments = moments_of(shape);
  OdeState y{shape.active_width, square(deviations) * shape.thermal_variance, 0,
             moments.active_variance, moments.alignment};
  if (!model.harmonic() && c.speed > 0) {
    y[reach] =
        find_root([&](double x) { return c.speed + model.drift(c.stiffness, x); }, 0, 2 * y[reach]);
  }
  if (!model.harmonic() && c.diffusivity > 0) {
    const auto excess = [&](double z2) {
      return z2 * margin_stiffening(model, active_reach(y), root(z2)) - y[margin_squared];
    };
    y[margin_squared] = find_root(excess, 0, 2 * y[margin_squared]);
  }
  y[smoothness_squared] = shape.thermal_variance / local_stiffening(model, bulk(y));
  return y;
}

DrivenEquations envelope_equations(const Protocol& protocol) {
  const auto& [model, initial, target] = protocol.transition();
  const OdeState start = steady_envelope(model, initial);
  const auto width = [](const OdeState& y) { return active_reach(y) + root(y[margin_squared]); };
  const double small = 1e-5 * std::min(width(start), width(steady_envelope(model, target)));
  // At D = 0 a long pause in the speed would shrink the envelope to nothing.
  const double least_speed = 1e-9 * std::max(initial.speed, target.speed);
  const auto rates = [trap = protocol.transition().model, least_speed](const Drive& drive,
                                                                       const OdeState& y) {
    Controls c = drive.controls;
    c.speed = std::max(std::abs(c.speed), least_speed);
    const double twice_rate = 2 * trap.mobility * c.stiffness;
    const Moments rate = moment_rates({0, y[swim_variance], y[swim_alignment]}, c, trap.mobility);
    return OdeState{
        c.speed + trap.drift(c.stiffness, y[reach]),
        2 * square(deviations) * c.diffusivity -
            twice_rate * y[margin_squared] *
                margin_stiffening(trap, active_reach(y), root(y[margin_squared])),
        2 * c.diffusivity - twice_rate * y[smoothness_squared] * local_stiffening(trap, bulk(y)),
        rate.active_variance, rate.alignment};
  };
  return {.start = start,
          .floor = {small, square(small), square(small), square(small), small},
          .rates = rates,
          .jump = {}};
}

bool has_diffusion(const Protocol& protocol) {
  const Transition& transition = protocol.transition();
  return transition.initial.diffusivity > 0 || transition.target.diffusivity > 0 ||
         protocol.range(&Controls::diffusivity).max > 0;
}

}  // namespace

// A margin that opens from nothing, as sqrt(t), would do so infinitely fast; hence a least one.
Envelope::Envelope(const Protocol& protocol, double end)
    : protocol_(&protocol),
      least_margin_(has_diffusion(protocol) ? 1e-5 : 0),
      trajectory_(protocol, envelope_equations(protocol), 0, end),
      finest_(HUGE_VAL) {
  trajectory_.scan([&](std::size_t piece, double t, const OdeState& y) {
    const Extent now = extent(piece, t, y);
    widest_ = std::max(widest_, now.half_width);
    finest_ = std::min(finest_, now.smoothness);
    most_detail_ = std::max(most_detail_, 2 * now.half_width / now.smoothness);
    return true;
  });
}

Extent Envelope::at(std::size_t piece, double t) const {
  return extent(piece, t, trajectory_.at(t));
}

Extent Envelope::extent(std::size_t piece, double t, const OdeState& y) const {
  const OdeState rate = trajectory_.rates(piece, t, y);
  const double core = active_reach(y);
  double core_growth = rate[reach];
  if (core < y[reach])
    core_growth = core > 0 ? core * rate[swim_variance] / (2 * y[swim_variance]) : 0;
  const double margin = std::hypot(root(y[margin_squared]), least_margin_ * core);
  const double margin_growth =
      margin > 0 ? (rate[margin_squared] / 2 + square(least_margin_) * core * core_growth) / margin
                 : 0;
  return {.half_width = core + margin,
          .growth = core_growth + margin_growth,
          .core = core,
          .bulk = bulk(y),
          .spread = std::hypot(std::min(core, root(y[swim_variance])), margin / deviations),
          .smoothness = root(y[smoothness_squared])};
}

}  // namespace tumble
