#include "exact/solution.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/moments.hpp"

namespace tumble {
namespace {

enum Component : std::size_t { thermal, active, alignment, work, active_width };

DrivenEquations moment_equations(const RunAndTumble& /*swimmer*/, const Protocol& protocol) {
  const auto& [model, initial, target] = protocol.transition();
  const double mobility = model.mobility;
  const Shape first = steady_shape(initial, mobility);
  const Moments start = moments_of(first);
  const double small = 1e-4 * std::min(first.variance(), steady_shape(target, mobility).variance());
  return {.start = {start.thermal_variance, start.active_variance, start.alignment, 0,
                    first.active_width},
          .floor = {small, small, std::sqrt(small), initial[stiffness] * first.variance(),
                    std::sqrt(small)},
          .rates =
              [mobility](const Drive& drive, const OdeState& y) {
                const Controls& c = drive.controls;
                const Moments m{y[thermal], y[active], y[alignment]};
                const Moments rate = moment_rates(m, c, mobility);
                return OdeState{rate.thermal_variance, rate.active_variance, rate.alignment,
                                drive.stiffness_slope * m.variance() / 2,
                                c[speed] - mobility * c[stiffness] * y[active_width]};
              },
          .jump =
              [&protocol](std::size_t piece, OdeState& y) {
                y[work] += protocol.jump(stiffness, piece) * (y[thermal] + y[active]) / 2;
              }};
}

DrivenEquations moment_equations(const Protocol& protocol) {
  return std::visit([&](const auto& swimmer) { return moment_equations(swimmer, protocol); },
                    protocol.transition().model.swimmer);
}

}  // namespace

ExactSolution::ExactSolution(const Protocol& protocol, double end)
    : beta_(steady_shape(protocol.transition().initial, protocol.transition().model.mobility).beta),
      trajectory_(protocol, moment_equations(protocol), 0, end) {
  // In units of the active width L, a particle relaxes at the rate v / L. The shape is kept
  // exactly when the tumble rate stays at 2 beta times that.
  const auto keeps_shape = [&](std::size_t piece, double t, const OdeState& y) {
    const Controls c = protocol.at(piece, t);
    return y[active_width] >= 0 && std::abs(c[tumble_rate] * y[active_width] -
                                            2 * beta_ * c[speed]) <= 1e-8 * 2 * beta_ * c[speed];
  };
  density_known_ = trajectory_.scan(keeps_shape);
}

double ExactSolution::variance(double t) const {
  const OdeState y = trajectory_.at(t);
  return y[thermal] + y[active];
}

double ExactSolution::mean_work(double t) const { return trajectory_.at(t)[work]; }

Shape ExactSolution::shape(double t) const {
  const OdeState y = trajectory_.at(t);
  return {.beta = beta_,
          .active_width = std::max(y[active_width], 0.0),
          .thermal_variance = std::max(y[thermal], 0.0)};
}

double total_mean_work(const Protocol& protocol, const ExactState& known) {
  const double end = std::max(known.time, protocol.begin(protocol.last_piece()));
  DrivenEquations equations = moment_equations(protocol);
  if (known.time > 0) equations.start = known.values;
  return Trajectory(protocol, std::move(equations), known.time, end).at(end)[work];
}

}  // namespace tumble
