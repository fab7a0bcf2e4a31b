#include "scales/reach.hpp"

#include <algorithm>
#include <cmath>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

constexpr double deviations = Reach::deviations;

enum EnvelopePart : std::size_t {
  reach,
  margin_squared,
  smoothness_squared,
  swim_variance,
  swim_alignment,
  travel  ///< of the particle from which the rest counts, from the first centre
};

double root(double x) { return std::sqrt(std::max(x, 0.0)); }

/// What the swimmer makes of the parts.
struct Swimming {
  explicit Swimming(const Model& model)
      : axes(static_cast<double>(model.dimension())), gaussian(!model.keeps_its_speed()) {}

  [[nodiscard]] double top_speed(double v) const {
    return gaussian ? deviations * v / root(axes) : v;
  }
  [[nodiscard]] double spread(const OdeState& y) const { return root(y[swim_variance] / axes); }
  [[nodiscard]] double core(const OdeState& y) const {
    return std::min(y[reach], deviations * spread(y));
  }

  /// Few Gaussian swimmers come near their reach.
  [[nodiscard]] double bulk(const OdeState& y) const {
    return (gaussian ? std::min(y[reach] / 1.6, 2.3 * spread(y)) : core(y)) +
           root(y[margin_squared]) / 3.5;
  }

  double axes;
  bool gaussian;
};

template <typename TrapType>
struct EnvelopeEquations {
  const Model& model;
  TrapType trap;
  double first_center;
  double side;  ///< 1 for the right, and -1 for the left
  Swimming swimming{model};

  /// How far that particle is from the centre, towards this side. A harmonic trap is the same
  /// there.
  [[nodiscard]] double offset(const OdeState& y, const Controls& c) const {
    return model.harmonic() ? 0 : side * (y[travel] - (c[center] - first_center));
  }

  /// By how much the trap is stiffer than its harmonic part, over the margin beyond the core. It is
  /// such that a steady margin ends where the Boltzmann factor has fallen as a Gaussian's does at
  /// `deviations`.
  [[nodiscard]] double margin_stiffening(const OdeState& y, double from,
                                         double squared_margin) const {
    return 1 + trap.excess_curvature_over(from + swimming.core(y), root(squared_margin));
  }

  /// Where the density's finest detail is: at the edge of the bulk, unless that tails off.
  [[nodiscard]] double local_stiffening(const OdeState& y, double from) const {
    return 1 + trap.excess_curvature(from + (swimming.gaussian ? 0.75 : 1) * swimming.bulk(y));
  }

  /// The diffusivity among particles of the same propulsion. A Gaussian one adds to it, as the
  /// particles lag behind its changes.
  [[nodiscard]] double blurring(const OdeState& y, double from, const Controls& c) const {
    if (!swimming.gaussian) return c[diffusivity];
    const double turning = model.turning_rate(c);
    const double relaxation = std::abs(model.relaxation_rate(c));
    const double alignment = y[swim_alignment] * (relaxation + turning) /
                             (relaxation * local_stiffening(y, from) + turning);
    return c[diffusivity] + turning * square(alignment) / swimming.axes;
  }

  [[nodiscard]] OdeState steady(const Controls& c) const {
    const double relaxation_rate = model.relaxation_rate(c);
    const double top_speed = swimming.top_speed(c[speed]);
    const Moments moments = steady_second_moments(model, c);
    OdeState y{top_speed / relaxation_rate, square(deviations) * (c[diffusivity] / relaxation_rate),
               0, moments.active_variance, moments.alignment};
    if (!model.harmonic() && c[speed] > 0) {
      const auto velocity = [&](double x) { return top_speed + trap.drift(model.mobility, c, x); };
      y[reach] = find_root(velocity, 0, 2 * y[reach]);
    }
    if (!model.harmonic() && c[diffusivity] > 0) {
      const auto excess = [&](double z2) {
        return z2 * margin_stiffening(y, 0, z2) - y[margin_squared];
      };
      y[margin_squared] = find_root(excess, 0, 2 * y[margin_squared]);
    }
    y[smoothness_squared] = blurring(y, 0, c) / relaxation_rate / local_stiffening(y, 0);
    return y;
  }

  [[nodiscard]] OdeState rates(const Controls& c, const OdeState& y) const {
    const double twice_rate = 2 * model.mobility * c[stiffness];
    const Moments rate = moment_rates(model, {0, y[swim_variance], y[swim_alignment]}, c);
    const double from = offset(y, c);
    const auto drift = [&](double x) { return trap.drift(model.mobility, c, x); };
    return {
        swimming.top_speed(c[speed]) + (drift(from + y[reach]) - drift(from)),
        2 * square(deviations) * c[diffusivity] -
            twice_rate * y[margin_squared] * margin_stiffening(y, from, y[margin_squared]),
        2 * blurring(y, from, c) - twice_rate * y[smoothness_squared] * local_stiffening(y, from),
        rate.active_variance,
        rate.alignment,
        drift(y[travel] - (c[center] - first_center))};
  }
};

template <typename TrapType>
DrivenEquations envelope_equations(const TrapType& trap, const Transition& transition,
                                   double side) {
  const EnvelopeEquations<TrapType> equations{transition.model, trap, transition.initial[center],
                                              side};
  const OdeState start = equations.steady(transition.initial);
  const auto width = [&](const OdeState& y) {
    return equations.swimming.core(y) + root(y[margin_squared]);
  };
  const double small = 1e-5 * std::min(width(start), width(equations.steady(transition.target)));
  // At D = 0 a long pause in the speed would shrink the envelope to nothing.
  const double least_speed = 1e-9 * std::max(transition.initial[speed], transition.target[speed]);
  const auto rates = [equations, least_speed](const Drive& drive, const OdeState& y) {
    Controls c = drive.controls;
    c[speed] = std::max(std::abs(c[speed]), least_speed);
    return equations.rates(c, y);
  };
  return {.start = start,
          .floor = {small, square(small), square(small), square(small), small, 1e3 * small},
          .rates = rates,
          .jump = {}};
}

DrivenEquations envelope_equations(const Transition& transition, double side) {
  return transition.model.with_built_in_trap(
      [&](const auto& trap) { return envelope_equations(trap, transition, side); });
}

bool has_diffusion(const Protocol& protocol) {
  const Transition& transition = protocol.transition();
  return transition.initial[diffusivity] > 0 || transition.target[diffusivity] > 0 ||
         protocol.range(diffusivity).max > 0;
}

}  // namespace

// A margin that opens from nothing, as sqrt(t), would do so infinitely fast; hence a least one.
Reach::Reach(const Protocol& protocol, double end)
    : protocol_(&protocol),
      least_margin_(has_diffusion(protocol) ? 1e-5 : 0),
      right_(protocol, envelope_equations(protocol.transition(), 1), 0, end) {
  if (!protocol.transition().model.harmonic() && protocol.ever_changes(center))
    left_.emplace(protocol, envelope_equations(protocol.transition(), -1), 0, end);
}

void Reach::scan(const std::function<void(const Extent&)>& visit) const {
  right_.scan([&](std::size_t piece, double t, const OdeState& y) {
    visit(extent(piece, t, y));
    return true;
  });
}

Extent Reach::extent(std::size_t piece, double t, const OdeState& right) const {
  const OdeState rate = right_.rates(piece, t, right);
  Extent both = one_side(right, rate);
  if (left_) {
    const OdeState y = left_->at(t);
    const Extent left = one_side(y, left_->rates(piece, t, y));
    both = {.half_width = (both.half_width + left.half_width) / 2,
            .growth = (both.growth + left.growth) / 2,
            .core = (both.core + left.core) / 2,
            .bulk = std::max(both.bulk, left.bulk),
            .spread = std::max(both.spread, left.spread),
            .smoothness = std::min(both.smoothness, left.smoothness),
            .middle = (both.half_width - left.half_width) / 2,
            .velocity = (both.growth - left.growth) / 2};
  }
  if (protocol_->transition().model.symmetric()) return both;
  both.mean = protocol_->transition().initial[center] + right[travel];
  both.middle += both.mean;
  both.velocity += rate[travel];
  both.bulk += std::abs(both.mean - protocol_->at(piece, t)[center]);
  return both;
}

Extent Reach::one_side(const OdeState& y, const OdeState& rate) const {
  const Swimming swimming(protocol_->transition().model);
  const double core = swimming.core(y);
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
          .bulk = swimming.bulk(y),
          .spread = std::hypot(std::min(core, swimming.spread(y)), margin / deviations),
          .smoothness = root(y[smoothness_squared])};
}

}  // namespace tumble
