#include "design/optimal/initial_guesses.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "design/minimal_time.hpp"
#include "design/minimal_work.hpp"
#include "design/polynomial.hpp"
#include "design/shortcut.hpp"
#include "exact/solution.hpp"
#include "protocol/sampling.hpp"

namespace tumble {
namespace {

/// Whether the protocol is within the task's ranges and limits on the slopes.
bool keeps_to(const Protocol& protocol, const ControlTask& task) {
  const ControlRows rows = sample_curves(protocol).rows;
  const Controls scale = protocol.scale();
  for (const Control& control : protocol.controls()) {
    const double rounding = 1e-9 * scale[control];
    const Range allowed = task.range(control);
    const std::optional<double> slope = task.settings.max_slopes[control];
    const Range used = protocol.range(control);
    if (used.min < allowed.min - rounding || used.max > allowed.max + rounding) return false;
    for (std::size_t i = 1; slope && i < rows.size(); ++i) {
      const double change = std::abs(rows.value(i, control) - rows.value(i - 1, control));
      if (change > *slope * (rows.time(i) - rows.time(i - 1)) + rounding) return false;
    }
  }
  return true;
}

/// The sum of three sines of random amplitude and phase at each node. It is of about unit size.
std::vector<double> random_sines(std::mt19937_64& random, std::size_t nodes) {
  const auto uniform = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  std::vector<double> values(nodes);
  for (int wave = 1; wave <= 3; ++wave) {
    const double amplitude = uniform();
    const double phase = 2 * uniform();
    for (std::size_t i = 0; i < nodes; ++i) {
      const double u = static_cast<double>(i) / static_cast<double>(nodes - 1);
      values[i] += amplitude * std::sin(std::numbers::pi * (wave * u + phase));
    }
  }
  return values;
}

double time_or_work(const Protocol& protocol, const ControlTask& task) {
  return task.minimizes_time() ? protocol.duration() : total_mean_work(protocol);
}

}  // namespace

std::optional<Protocol> best_exact_shortcut(const ControlTask& task) {
  const OptimizedSettings& settings = task.settings;
  const DesignContext context{task.transition, Communicator()};
  std::optional<Protocol> best;
  const std::optional<Range>& range = settings.ranges[stiffness];
  if (!has_harmonic_core(task.model()) || (!range && task.minimizes_time())) return best;
  const auto consider = [&](const auto& kind) {
    try {
      Protocol shortcut = design(kind, context);
      if (!keeps_to(shortcut, task)) return;
      if (!best || time_or_work(shortcut, task) < time_or_work(*best, task)) best = shortcut;
    } catch (const ProtocolError&) {
      return;  // this kind cannot make the transition
    }
  };
  if (settings.duration) {
    consider(MinimalWorkSettings{*settings.duration, range});
  } else {
    consider(MinimalTimeSettings{range});
  }
  consider(PolynomialSettings{settings.duration, range});
  // The shortest polynomial may be too steep, or leave the range of another control. Then the
  // shortest one that is allowed is bracketed by doubling, and found by bisection.
  if (!settings.duration && !best) {
    double too_short = 0;
    const double unit = task.relaxation_time;
    for (double time = unit / 64; !best && time < 100 * unit; time *= 2) {
      consider(PolynomialSettings{time, range});
      if (!best) too_short = time;
    }
    for (int halvings = 0; best && halvings < 30; ++halvings) {
      const double middle = (too_short + best->duration()) / 2;
      consider(PolynomialSettings{middle, range});
      if (best->duration() > middle) too_short = middle;
    }
  }
  return best;
}

Parametrisation initial_guess(std::uint64_t number, const ControlTask& task,
                              const std::optional<Protocol>& exact) {
  const OptimizedSettings& settings = task.settings;
  // Without a shortcut to go by, allow three time constants, in which a distance falls to 5%.
  const double usual =
      (exact ? exact->duration() : 3 * task.relaxation_time) + 3 * task.response_time;
  Parametrisation path{settings.duration.value_or(usual + task.least_duration()),
                       std::vector<Controls>(settings.pieces + 1, task.transition.target)};
  if (number == 0 && exact) {
    for (std::size_t i = 0; i < path.nodes.size(); ++i) {
      const double u = static_cast<double>(i) / static_cast<double>(path.pieces());
      path.nodes[i] = exact->at(std::min(u, 1 - 1e-9) * exact->duration());
    }
  } else if (number != quench_guess) {
    return perturbed(path, task.model().controls, task, number);
  }
  return admissible(path, task);
}

std::vector<Control> unmoved_controls(const Parametrisation& found, const ControlTask& task,
                                      const std::optional<Protocol>& exact) {
  // In units of a control's scale. The surrogate's own errors move it off a saddle by less.
  constexpr double least_move = 0.01;
  const std::array guesses{initial_guess(exact ? 0 : quench_guess, task, exact),
                           initial_guess(quench_guess, task, exact)};
  std::vector<Control> unmoved;
  for (const Control& control : task.model().controls) {
    if (!task.is_free(control)) continue;
    const double near = least_move * task.scale(control, found.duration);
    const auto agrees_with = [&](const Parametrisation& guess) {
      return std::ranges::equal(guess.nodes, found.nodes, [&](const auto& a, const auto& b) {
        return std::abs(a[control] - b[control]) < near;
      });
    };
    if (std::ranges::any_of(guesses, agrees_with)) unmoved.push_back(control);
  }
  return unmoved;
}

Parametrisation perturbed(Parametrisation path, std::span<const Control> controls,
                          const ControlTask& task, std::uint64_t seed, double sign) {
  std::mt19937_64 random(seed);
  for (const Control& control : controls) {
    const std::optional<Range>& range = task.settings.ranges[control];
    if (!range) continue;
    const double usual_size = task.usual_size(control);
    const double size = std::min(range->width() / 2, usual_size > 0 ? usual_size : HUGE_VAL);
    const std::vector<double> sines = random_sines(random, path.nodes.size());
    for (std::size_t i = 0; i < sines.size(); ++i) path.nodes[i][control] += sign * size * sines[i];
  }
  return admissible(path, task);
}

}  // namespace tumble
