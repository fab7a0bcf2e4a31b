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

/// By how much the trap is stiffer than its harmonic part, over the margin beyond the active reach.
/// It is such that a steady margin ends where the Boltzmann factor has fallen as a Gaussian's does
/// at `deviations`.
double margin_stiffening(const auto& trap, const OdeState& y, double squared_margin) {
  return 1 + trap.excess_curvature_over(active_reach(y), root(squared_margin));
}

double local_stiffening(const auto& trap, const OdeState& y) {
  return 1 + trap.excess_curvature(bulk(y));
}

OdeState steady_envelope(const Model& model, const auto& trap, const Controls& c) {
  const Shape shape = steady_shape(c, model.mobility);
  const Moments moments = moments_of(shape);
  OdeState y{shape.active_width, square(deviations) * shape.thermal_variance, 0,
             moments.active_variance, moments.alignment};
  if (!model.harmonic() && c[speed] > 0) {
    const auto velocity = [&](double x) { return c[speed] + trap.drift(model.mobility, c, x); };
    y[reach] = find_root(velocity, 0, 2 * y[reach]);
  }
  if (!model.harmonic() && c[diffusivity] > 0) {
    const auto excess = [&](double z2) {
      return z2 * margin_stiffening(trap, y, z2) - y[margin_squared];
    };
    y[margin_squared] = find_root(excess, 0, 2 * y[margin_squared]);
  }
  y[smoothness_squared] = shape.thermal_variance / local_stiffening(trap, y);
  return y;
}

DrivenEquations envelope_equations(const RunAndTumble& /*swimmer*/, const auto& trap,
                                   const Transition& transition) {
  const auto& [model, initial, target] = transition;
  const OdeState start = steady_envelope(model, trap, initial);
  const auto width = [](const OdeState& y) { return active_reach(y) + root(y[margin_squared]); };
  const double small = 1e-5 * std::min(width(start), width(steady_envelope(model, trap, target)));
  // At D = 0 a long pause in the speed would shrink the envelope to nothing.
  const double least_speed = 1e-9 * std::max(initial[speed], target[speed]);
  const auto rates = [trap, mobility = model.mobility, least_speed](const Drive& drive,
                                                                    const OdeState& y) {
    Controls c = drive.controls;
    c[speed] = std::max(std::abs(c[speed]), least_speed);
    const double twice_rate = 2 * mobility * c[stiffness];
    const Moments rate = moment_rates({0, y[swim_variance], y[swim_alignment]}, c, mobility);
    return OdeState{
        c[speed] + trap.drift(mobility, c, y[reach]),
        2 * square(deviations) * c[diffusivity] -
            twice_rate * y[margin_squared] * margin_stiffening(trap, y, y[margin_squared]),
        2 * c[diffusivity] - twice_rate * y[smoothness_squared] * local_stiffening(trap, y),
        rate.active_variance, rate.alignment};
  };
  return {.start = start,
          .floor = {small, square(small), square(small), square(small), small},
          .rates = rates,
          .jump = {}};
}

DrivenEquations envelope_equations(const Transition& transition) {
  const auto of = [&](const auto& swimmer, const auto& trap) {
    return envelope_equations(swimmer, trap, transition);
  };
  return std::visit(of, transition.model.swimmer, transition.model.trap);
}

bool has_diffusion(const Protocol& protocol) {
  const Transition& transition = protocol.transition();
  return transition.initial[diffusivity] > 0 || transition.target[diffusivity] > 0 ||
         protocol.range(diffusivity).max > 0;
}

}  // namespace

// A margin that opens from nothing, as sqrt(t), would do so infinitely fast; hence a least one.
Envelope::Envelope(const Protocol& protocol, double end)
    : protocol_(&protocol),
      least_margin_(has_diffusion(protocol) ? 1e-5 : 0),
      trajectory_(protocol, envelope_equations(protocol.transition()), 0, end),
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
