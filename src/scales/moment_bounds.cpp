#include "scales/moment_bounds.hpp"

#include <algorithm>
#include <cmath>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "numerics/roots.hpp"
#include "scales/propulsion.hpp"
#include "scales/trajectory.hpp"

namespace tumble {
namespace {

/// The components of the state of the equations. The first three are L, M^2 and S^2.
enum BoundsComponent : std::size_t {
  swim_range,
  margin_squared,
  smoothness_squared,
  swim_variance,
  swim_alignment,
  travel  ///< of the reference particle, from the initial centre
};

/// The bulk takes in 8/3.5 = 2.3 thermal standard deviations, which hold 98% of a Gaussian.
constexpr double margin_over_bulk = 3.5;

/// The least margin under a protocol with diffusion, relative to the core. A margin that opened
/// from nothing, as sqrt(t), would at first grow infinitely fast, and a mesh could not follow it.
constexpr double least_relative_margin = 1e-5;

double root(double x) { return std::sqrt(std::max(x, 0.0)); }

/// The lengths that follow from a state of the equations.
struct Widths {
  explicit Widths(const Model& model)
      : axes(static_cast<double>(model.dimension())), propulsion(propulsion_of(model)) {}

  [[nodiscard]] double spread(const OdeState& y) const { return root(y[swim_variance] / axes); }
  [[nodiscard]] double core(const OdeState& y) const {
    return std::min(y[swim_range], Extent::deviations * spread(y));
  }
  [[nodiscard]] double bulk(const OdeState& y) const {
    return propulsion->bulk(y[swim_range], spread(y)) + root(y[margin_squared]) / margin_over_bulk;
  }

  double axes;
  std::shared_ptr<const Propulsion> propulsion;
};

/// The equations for one side of the ensemble.
template <BuiltInTrap Kind>
struct BoundsEquations {
  const Model& model;
  Kind trap;
  double first_center;
  double side;  ///< 1 for the right, and -1 for the left
  Widths widths{model};

  /// How far the reference particle is from the centre, towards this side. Under a linear force
  /// that makes no difference to the others.
  [[nodiscard]] double offset(const OdeState& y, const Controls& c) const {
    return Kind::linear_force ? 0 : side * (y[travel] - (c[center] - first_center));
  }

  /// U''/k, averaged over the margin beyond the core. The average is such that a steady margin ends
  /// where the Boltzmann factor has fallen as much as a Gaussian does at eight standard deviations.
  [[nodiscard]] double margin_stiffening(const OdeState& y, double from,
                                         double squared_margin) const {
    return 1 + trap.excess_curvature_over(from + widths.core(y), root(squared_margin));
  }

  /// U''/k at the place where the density has its finest detail.
  [[nodiscard]] double local_stiffening(const OdeState& y, double from) const {
    return 1 + trap.excess_curvature(from +
                                     widths.propulsion->place_of_finest_detail() * widths.bulk(y));
  }

  /// The diffusivity among particles that have the same propulsion.
  [[nodiscard]] double blurring(const OdeState& y, double from, const Controls& c) const {
    const double turning = model.turning_rate(c);
    const double relaxation = std::abs(model.relaxation_rate(c));
    const double alignment = y[swim_alignment] * (relaxation + turning) /
                             (relaxation * local_stiffening(y, from) + turning);
    return c[diffusivity] + widths.propulsion->blurring(turning, alignment) / widths.axes;
  }

  [[nodiscard]] OdeState steady(const Controls& c) const {
    const double relaxation_rate = model.relaxation_rate(c);
    const double top_speed = widths.propulsion->top_speed(c[speed]);
    const Moments moments = steady_second_moments(model, c);
    OdeState y{top_speed / relaxation_rate,
               square(Extent::deviations) * (c[diffusivity] / relaxation_rate), 0,
               moments.active_variance, moments.alignment};
    if (!Kind::linear_force && c[speed] > 0) {
      const auto velocity = [&](double x) { return top_speed + trap.drift(model.mobility, c, x); };
      y[swim_range] = find_root(velocity, 0, 2 * y[swim_range]);
    }
    if (!Kind::linear_force && c[diffusivity] > 0) {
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
        widths.propulsion->top_speed(c[speed]) + (drift(from + y[swim_range]) - drift(from)),
        2 * square(Extent::deviations) * c[diffusivity] -
            twice_rate * y[margin_squared] * margin_stiffening(y, from, y[margin_squared]),
        2 * blurring(y, from, c) - twice_rate * y[smoothness_squared] * local_stiffening(y, from),
        rate.active_variance,
        rate.alignment,
        drift(y[travel] - (c[center] - first_center))};
  }
};

template <BuiltInTrap Kind>
Trajectory solve_side(const Kind& trap, const Protocol& protocol, double end, double side) {
  const Transition& transition = protocol.transition();
  const BoundsEquations<Kind> equations{transition.model, trap, transition.initial[center], side};
  const OdeState start = equations.steady(transition.initial);
  const auto width = [&](const OdeState& y) {
    return equations.widths.core(y) + root(y[margin_squared]);
  };
  // Below this length, the error of the integration is absolute.
  const double small = 1e-5 * std::min(width(start), width(equations.steady(transition.target)));
  // At D = 0 a long pause in the speed would shrink the envelope to nothing.
  const double least_speed = 1e-9 * std::max(transition.initial[speed], transition.target[speed]);
  const auto rates = [equations, least_speed](const Drive& drive, const OdeState& y) {
    Controls c = drive.controls;
    c[speed] = std::max(std::abs(c[speed]), least_speed);
    return equations.rates(c, y);
  };
  const OdeState floor{small, square(small), square(small), square(small), small, 1e3 * small};
  return {protocol, {start, floor, rates}, 0, end};
}

class MomentBounds : public Estimator {
 public:
  MomentBounds(const BuiltInTrap auto& trap, const Protocol& protocol, double end)
      : protocol_(protocol),
        least_margin_(protocol.scale()[diffusivity] > 0 ? least_relative_margin : 0),
        right_(solve_side(trap, protocol, end, 1)) {
    if (!model_.linear_force() && protocol.ever_changes(center))
      left_ = solve_side(trap, protocol, end, -1);
    right_.scan([&](std::size_t piece, double t, const OdeState& y) {
      include(extent(piece, t, y));
      return true;
    });
    bounds[1] = {-widest, widest};
    always_sharp = least_margin_ == 0 && model_.bounded_propulsion();
    relaxation_rate = model_.relaxation_rate(protocol.transition().initial);
    settling_time = 1 / relaxation_rate;
  }

  [[nodiscard]] Extent at(std::size_t piece, double t) const override {
    return extent(piece, t, right_.at(t));
  }

 private:
  [[nodiscard]] Extent extent(std::size_t piece, double t, const OdeState& right) const {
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
    if (!model_.has(center)) return both;
    both.mean = protocol_.transition().initial[center] + right[travel];
    both.middle += both.mean;
    both.velocity += rate[travel];
    both.bulk += std::abs(both.mean - protocol_.at(piece, t)[center]);
    return both;
  }

  [[nodiscard]] Extent one_side(const OdeState& y, const OdeState& rate) const {
    const double core = widths_.core(y);
    double core_growth = rate[swim_range];
    if (core < y[swim_range])
      core_growth = core > 0 ? core * rate[swim_variance] / (2 * y[swim_variance]) : 0;
    const double margin = std::hypot(root(y[margin_squared]), least_margin_ * core);
    const double margin_growth =
        margin > 0
            ? (rate[margin_squared] / 2 + square(least_margin_) * core * core_growth) / margin
            : 0;
    return {.half_width = core + margin,
            .growth = core_growth + margin_growth,
            .core = core,
            .bulk = widths_.bulk(y),
            .spread = std::hypot(std::min(core, widths_.spread(y)), margin / Extent::deviations),
            .smoothness = root(y[smoothness_squared])};
  }

  const Protocol& protocol_;
  const Model& model_ = protocol_.transition().model;
  Widths widths_{model_};
  double least_margin_;
  Trajectory right_;
  std::optional<Trajectory> left_;  ///< unless it mirrors the right
};

}  // namespace

std::shared_ptr<const Estimator> moment_bounds(const Protocol& protocol, double end) {
  return protocol.transition().model.with_built_in_trap(
      [&](const auto& trap) { return std::make_shared<MomentBounds>(trap, protocol, end); });
}

}  // namespace tumble
