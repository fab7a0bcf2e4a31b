#include "exact/solution.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exact/swimmer_theory.hpp"

namespace tumble {
namespace {

enum Component : std::size_t {
  thermal,
  active,
  alignment,
  work,
  active_width,
  displacement  ///< of the mean, from the initial centre
};

DrivenEquations moment_equations(const Protocol& protocol) {
  const Model& model = protocol.transition().model;
  const Controls& initial = protocol.transition().initial;
  const Moments start = steady_second_moments(model, initial);
  // Below these floors the integrator controls the absolute error, and above them the relative one.
  const double small =
      1e-4 * std::min(start.variance(),
                      steady_second_moments(model, protocol.transition().target).variance());
  return {.start = {start.thermal_variance, start.active_variance, start.alignment, 0,
                    initial[speed] / model.relaxation_rate(initial)},
          .floor = {small, small, std::sqrt(small), initial[stiffness] * start.variance(),
                    std::sqrt(small), std::sqrt(small)},
          .rates =
              [&model, first = initial[center]](const Drive& drive, const OdeState& y) {
                const Controls& c = drive.controls;
                const Moments m{y[thermal], y[active], y[alignment]};
                const Moments rate = moment_rates(model, m, c);
                const double offset = y[displacement] - (c[center] - first);
                return OdeState{rate.thermal_variance,
                                rate.active_variance,
                                rate.alignment,
                                drive.stiffness_slope * (m.variance() + square(offset)) / 2 -
                                    c[stiffness] * offset * drive.center_slope,
                                c[speed] - model.relaxation_rate(c) * y[active_width],
                                -model.relaxation_rate(c) * offset};
              },
          .jump =
              [&protocol, first = initial[center]](std::size_t piece, OdeState& y) {
                y[work] += protocol.jump(stiffness, piece) * (y[thermal] + y[active]) / 2;
                if (!protocol.ever_changes(center)) return;
                const auto mean_energy = [&](const Controls& c) {
                  return c[stiffness] * square(y[displacement] - (c[center] - first)) / 2;
                };
                y[work] +=
                    mean_energy(protocol.after(piece, 0)) - mean_energy(protocol.before(piece));
              }};
}

}  // namespace

ExactSolution::ExactSolution(const Protocol& protocol, double end)
    : beta_(steady_shape(protocol.transition().initial, protocol.transition().model.mobility).beta),
      first_center_(protocol.transition().initial[center]),
      trajectory_(protocol, moment_equations(protocol), 0, end) {
  // In units of the active width L, a particle relaxes at the rate v / L. The shape is kept
  // exactly when the tumble rate stays at 2 beta times that.
  constexpr double tolerance = 1e-8;  // admits the error with which a shortcut is fitted
  const auto keeps_beta = [&](std::size_t piece, double t, const OdeState& y) {
    const Controls c = protocol.at(piece, t);
    return y[active_width] >= 0 &&
           std::abs(c[tumble_rate] * y[active_width] - 2 * beta_ * c[speed]) <=
               tolerance * 2 * beta_ * c[speed];
  };
  keeps_shape_ = theory_of(protocol.transition().model).has_shape && trajectory_.scan(keeps_beta);
}

Moments ExactSolution::moments(double t) const {
  const OdeState y = trajectory_.at(t);
  return {y[thermal], y[active], y[alignment]};
}

double ExactSolution::mean(double t) const {
  return first_center_ + trajectory_.at(t)[displacement];
}

double ExactSolution::mean_work(double t) const { return trajectory_.at(t)[work]; }

Shape ExactSolution::shape(double t) const {
  const OdeState y = trajectory_.at(t);
  return {.beta = beta_,
          .active_width = std::max(y[active_width], 0.0),
          .thermal_variance = std::max(y[thermal], 0.0)};
}

ExactFrames at_frames(const ExactSolution& solution, std::span<const double> frames) {
  ExactFrames result{.last = solution.state(frames.back())};
  for (const double t : frames) {
    result.moments.push_back(solution.moments(t));
    result.means.push_back(solution.mean(t));
    result.mean_work.push_back(solution.mean_work(t));
    if (solution.keeps_shape()) result.shapes.push_back(solution.shape(t));
  }
  return result;
}

double total_mean_work(const Protocol& protocol, const ExactState& known) {
  const double end = std::max(known.time, protocol.begin(protocol.last_piece()));
  DrivenEquations equations = moment_equations(protocol);
  if (known.time > 0) equations.start = known.values;
  return Trajectory(protocol, std::move(equations), known.time, end).at(end)[work];
}

}  // namespace tumble
