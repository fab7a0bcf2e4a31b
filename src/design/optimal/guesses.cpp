#include "design/optimal/guesses.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "design/optimal/search.hpp"
#include "exact/solution.hpp"
#include "protocol/sampling.hpp"

namespace tumble {
namespace {

bool keeps_to(const Protocol& protocol, const ProtocolRequest& request) {
  const std::vector<TimedControls> rows = sample_controls(protocol);
  const Controls scale = protocol.scale();
  for (std::size_t c = 0; c < control_fields.size(); ++c) {
    const auto member = control_fields[c].member;
    const double last = protocol.transition().target.*member;
    const double rounding = 1e-9 * scale.*member;
    const Range allowed = request.ranges[c].value_or(Range{last, last});
    const Range used = protocol.range(member);
    if (used.min < allowed.min - rounding || used.max > allowed.max + rounding) return false;
    for (std::size_t i = 1; request.max_slopes[c] && i < rows.size(); ++i) {
      const double change = std::abs((rows[i].controls - rows[i - 1].controls).*member);
      if (change > *request.max_slopes[c] * (rows[i].time - rows[i - 1].time) + rounding)
        return false;
    }
  }
  return true;
}

/// Three waves of random amplitude and phase, of about unit size together, at each node.
std::vector<double> random_waves(std::mt19937_64& random, std::size_t nodes) {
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

}  // namespace

double objective_of(const Protocol& protocol, const ProtocolRequest& request) {
  return request.minimize == Objective::time ? protocol.duration() : total_mean_work(protocol);
}

std::optional<Protocol> best_exact_shortcut(const ProtocolRequest& request,
                                            const DesignContext& context) {
  std::optional<Protocol> best;
  if (!request.stiffness_range()) return best;
  const auto consider = [&](auto design, std::optional<double> duration) {
    ProtocolRequest simple;
    simple.ranges[0] = request.stiffness_range();
    simple.duration = duration;
    try {
      Protocol shortcut = design(simple, context);
      if (!keeps_to(shortcut, request)) return;
      if (!best || objective_of(shortcut, request) < objective_of(*best, request)) best = shortcut;
    } catch (const ProtocolError&) {
      return;  // this kind cannot make the transition
    }
  };
  consider(request.duration ? design_minimal_work : design_minimal_time, request.duration);
  consider(design_polynomial, request.duration);
  // The shortest polynomial may be too steep, or leave the range of another control.
  const double relaxation_time =
      1 / (context.transition.model.mobility * context.transition.target.stiffness);
  if (!request.duration && !best) {
    double too_short = 0;
    for (double time = relaxation_time / 64; !best && time < 100 * relaxation_time; time *= 2) {
      consider(design_polynomial, time);
      if (!best) too_short = time;
    }
    for (int halvings = 0; best && halvings < 30; ++halvings) {
      const double middle = (too_short + best->duration()) / 2;
      consider(design_polynomial, middle);
      if (best->duration() > middle) too_short = middle;
    }
  }
  return best;
}

Course first_guess(std::uint64_t number, const ProtocolRequest& request,
                   const Transition& transition, const std::optional<Protocol>& exact) {
  const auto& [model, initial, target] = transition;
  const double relaxation_time = 1 / (model.mobility * target.stiffness);
  const double usual = exact ? exact->duration() : 3 * relaxation_time;
  Course course{request.duration.value_or(usual + least_duration(request, transition)),
                std::vector<Controls>(request.pieces + 1, target)};
  if (number == 0 && exact) {
    for (std::size_t i = 0; i < course.nodes.size(); ++i) {
      const double u = static_cast<double>(i) / static_cast<double>(course.pieces());
      course.nodes[i] = exact->at(std::min(u, 1 - 1e-9) * exact->duration());
    }
  } else if (number != 1) {
    std::mt19937_64 random(number);
    for (std::size_t c = 0; c < control_fields.size(); ++c) {
      if (!request.ranges[c]) continue;
      const auto member = control_fields[c].member;
      const double width = request.ranges[c]->max - request.ranges[c]->min;
      const double usual_size = std::max(initial.*member, target.*member);
      const double size = usual_size > 0 ? std::min(width / 2, usual_size) : width / 2;
      const std::vector<double> waves = random_waves(random, course.nodes.size());
      for (std::size_t i = 0; i < waves.size(); ++i) course.nodes[i].*member += size * waves[i];
    }
  }
  return admissible(course, request, transition);
}

}  // namespace tumble
