// Multiple shooting with Newton's method, continued in G from the trivial solution at G = 0.
#include "design/work_extremal.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/lapack.hpp"

namespace tumble {
namespace {

using Nodes = std::vector<ExtremalNode>;
constexpr std::size_t unknowns = 4;

/// The continuation only needs a guess for its next stage, so it integrates loosely. The last solve
/// is near rounding error, as the protocol is fitted to it.
constexpr double continuation_tolerance = 1e-9;
constexpr double final_tolerance = 1e-13;

/// Newton's method converges in a few steps or not at all, and a shorter stride is then cheaper.
constexpr int max_newton_steps = 12;
constexpr int max_continuation_steps = 500;

double active_share(const OdeState& y) { return 1 / (1 + std::exp(2 * (y[0] - y[1]))); }

OdeState shoot(const WorkProblem& problem, const OdeState& y, double begin, double end,
               double tolerance, const OdeObserver& observe = {}) {
  return integrate([&](double, const OdeState& state) { return problem.rates(state); }, y, begin,
                   end, {.relative = tolerance, .max_steps = 2000}, observe);
}

/// Adds nodes until no error can grow by more than a small factor from one node to the next.
Nodes refined(const WorkProblem& problem, const Nodes& nodes) {
  Nodes result{nodes.front()};
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    const double end = nodes[i + 1].time;
    double growth = 0;
    double last = nodes[i].time;
    shoot(problem, nodes[i].state, last, end, continuation_tolerance,
          [&](double t, const OdeState& y) {
            const OdeState rate = problem.rates(y);
            const double fastest = std::exp(-2 * y[0]) + std::abs(rate[0]) + std::abs(rate[1]);
            growth += fastest * (t - last);
            last = t;
            // A node follows each growth by exp(0.5), unless the next one is within half of that.
            if (growth > 0.5 && fastest * (end - t) > 0.25) {
              result.push_back({t, y});
              growth = 0;
            }
            return true;
          });
    result.push_back(nodes[i + 1]);
  }
  return result;
}

/// The Newton system: two conditions at each end, and continuity between the nodes. Its Jacobian
/// is banded, and is found by finite differences.
struct ShootingSystem {
  BandedSystem jacobian;
  std::vector<double> right;
  double max_residual = 0;
};

ShootingSystem linearised(const WorkProblem& problem, const Nodes& nodes, double tolerance) {
  const std::size_t size = unknowns * nodes.size();
  ShootingSystem system{{size, 5, 2}, std::vector<double>(size)};
  const auto condition = [&](std::size_t row, std::size_t column, double residual, double scale) {
    system.jacobian.entry(row, column) = 1;
    system.right[row] = residual;
    system.max_residual = std::max(system.max_residual, std::abs(residual) / scale);
  };
  const OdeState& first = nodes.front().state;
  const OdeState& last = nodes.back().state;
  condition(0, 0, -first[0], 1);
  condition(1, 1, problem.log_active_share - first[1], 1);
  condition(size - 2, size - 4, -last[0], 1);
  condition(size - 1, size - 3, problem.log_active_share - problem.log_ratio - last[1], 1);
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    const auto& [begin, start] = nodes[i];
    const auto& [end, next] = nodes[i + 1];
    const double costate = 1 + std::abs(next[2]) + std::abs(next[3]);
    const OdeState reached = shoot(problem, start, begin, end, tolerance);
    const std::size_t row = 2 + unknowns * i;
    for (std::size_t c = 0; c < unknowns; ++c) {
      condition(row + c, unknowns * (i + 1) + c, reached[c] - next[c], c < 2 ? 1 : costate);
      OdeState nudged = start;
      const double nudge = 0.1 * std::sqrt(tolerance) * (1 + std::abs(start[c]));
      nudged[c] += nudge;
      nudged = shoot(problem, nudged, begin, end, tolerance);
      for (std::size_t r = 0; r < unknowns; ++r) {
        system.jacobian.entry(row + r, unknowns * i + c) = (reached[r] - nudged[r]) / nudge;
      }
    }
  }
  return system;
}

/// The number of Newton steps that it took to converge, if it did.
std::optional<int> converge(const WorkProblem& problem, Nodes& nodes, double tolerance) {
  try {
    double previous = HUGE_VAL;
    for (int steps = 0; steps < max_newton_steps; ++steps) {
      auto [jacobian, right, residual] = linearised(problem, nodes, tolerance);
      // The residual cannot fall far below the error that the integration accumulates.
      if (residual < 300 * tolerance) return steps;
      if ((steps > 2 && residual > previous) || !jacobian.solve(right)) break;
      for (std::size_t i = 0; i < right.size(); ++i)
        nodes[i / unknowns].state[i % unknowns] += right[i];
      previous = residual;
    }
  } catch (const OdeFailure&) {
    return std::nullopt;  // a shot ran off to infinity: the guess was too far out
  }
  return std::nullopt;
}

}  // namespace

double WorkProblem::free_stiffness(const OdeState& y) {
  return std::lerp(std::exp(-2 * y[0]), 1, active_share(y)) + (y[2] + y[3]) / 2;
}

OdeState WorkProblem::rates(const OdeState& y) const {
  const double alpha = std::exp(-2 * y[0]);
  const double k = std::clamp(free_stiffness(y), stiffness.min, stiffness.max);
  const double active = 1 - k;
  const double thermal = alpha - k;
  const double active_part = 2 * active_share(y) * active;
  const double thermal_part = 2 * (1 - active_share(y)) * thermal;
  const double growth = active_part + thermal_part;  // of ln(p^2 + q^2)
  return {thermal, active,
          2 * alpha * (thermal_part + y[2]) - thermal_part * thermal - growth * y[2],
          -active_part * active - growth * y[3]};
}

std::optional<std::vector<ExtremalNode>> solve_extremal(const WorkProblem& problem) {
  const auto intervals = static_cast<std::size_t>(std::max(8.0, 1.5 * problem.duration));
  Nodes nodes;
  for (std::size_t i = 0; i <= intervals; ++i) {
    nodes.push_back({problem.duration * (static_cast<double>(i) / static_cast<double>(intervals)),
                     {0, problem.log_active_share, 0, 0}});
  }
  WorkProblem partial = problem;
  double reached = 0;
  double stride = std::min(1.0, 0.2 * problem.duration / std::abs(problem.log_ratio));
  for (int attempts = 0; reached < 1; ++attempts) {
    if (attempts == max_continuation_steps) return std::nullopt;
    const double goal = std::min(1.0, reached + stride);
    partial.log_ratio = goal * problem.log_ratio;
    Nodes trial = nodes;
    const std::optional<int> steps = converge(partial, trial, continuation_tolerance);
    if (steps) {
      nodes = refined(partial, trial);
      stride *= *steps <= 4 ? 2 : 1;
      reached = goal;
    } else {
      stride = (goal - reached) / 3;
    }
  }
  if (!converge(problem, nodes, final_tolerance)) return std::nullopt;
  return nodes;
}

}  // namespace tumble
