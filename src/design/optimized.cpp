#include "design/optimized.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "design/optimal/guesses.hpp"
#include "design/optimal/search.hpp"
#include "pde/solver.hpp"

namespace tumble {
namespace {

std::string slope_key(const Control& control) { return fmt::format("{}_max_slope", control.name); }

void check_slope(const OptimizedSettings& settings, const Transition& transition,
                 const Control& control) {
  if (!settings.max_slopes[control]) return;
  const std::optional<Range>& range = settings.ranges[control];
  const double first = transition.initial[control];
  const double last = transition.target[control];
  if (range && range->contains(first) && range->contains(last)) return;
  throw ProtocolError(slope_key(control),
                      fmt::format("a control with a limited slope cannot jump, so it needs a "
                                  "{}_range that holds both {:.6g} and {:.6g}.",
                                  control.name, first, last));
}

void check_settings(const OptimizedSettings& settings, const Transition& transition) {
  if (!transition.model.two_state()) {
    throw ProtocolError(
        "type",
        fmt::format("optimized is only for rtp in one dimension so far, and this is {} in {}. Use "
                    "polynomial, minimal_time or minimal_work, which are exact for every swimmer.",
                    transition.model.type(), transition.model.dimension()));
  }
  if (transition.model.potential() != nullptr)
    throw ProtocolError("type",
                        "optimized is only for the traps that are built in so far. In a potential, "
                        "use formula or table.");
  if (transition.initial[center] != transition.target[center] || settings.ranges[center])
    throw ProtocolError("type",
                        "optimized cannot move the center so far. Use polynomial or minimal_work.");
  const ControlList& controls = transition.model.controls;
  if (std::ranges::none_of(controls,
                           [&](const Control& c) { return settings.ranges[c].has_value(); })) {
    throw ProtocolError("",
                        "no control is free. Give at least one a range, such as "
                        "'stiffness_range: [0, 2]'.");
  }
  if (settings.minimize == Objective::time && settings.duration) {
    throw ProtocolError("duration", "'minimize: time' finds the duration. Remove this key.");
  }
  if (settings.minimize == Objective::time && !settings.tolerance) {
    throw ProtocolError("tolerance",
                        "with the final density free, the least time is zero. Give a "
                        "tolerance, such as 1e-3.");
  }
  if (settings.minimize == Objective::work && !settings.duration) {
    throw ProtocolError("minimize", "the least work depends on the time allowed. Add a duration.");
  }
  for (const Control& control : controls) check_slope(settings, transition, control);
  if (const double least = least_duration(settings, transition);
      settings.duration.value_or(least) < least) {
    throw ProtocolError("duration", fmt::format("the limits on the slopes need at least {:.6g} to "
                                                "reach the target's controls. Lengthen it.",
                                                least));
  }
}

void share(Candidate& candidate, std::size_t nodes, int owner, const Communicator& ranks) {
  candidate.course.nodes.resize(nodes);
  for (const auto& [data, size] :
       {std::pair<void*, std::size_t>{candidate.course.nodes.data(), nodes * sizeof(Controls)},
        {&candidate.course.duration, sizeof(double)},
        {&candidate.objective, sizeof(double)},
        {&candidate.distance, sizeof(double)}}) {
    std::string bytes(static_cast<const char*>(data), size);
    ranks.broadcast(bytes, owner);
    std::memcpy(data, bytes.data(), size);
  }
}

/// The outcome of every start, best first. A start's outcome does not depend on who runs it.
std::vector<Candidate> run_starts(const OptimizedSettings& settings, const DesignContext& context,
                                  const std::optional<Protocol>& exact, std::optional<double> aim) {
  const Communicator& ranks = context.ranks;
  const auto size = static_cast<std::size_t>(ranks.size());
  std::vector<Candidate> candidates(settings.starts);
  for (std::size_t first = 0; first < candidates.size(); first += size) {
    ranks.together([&] {
      const std::size_t own = first + static_cast<std::size_t>(ranks.rank());
      if (own >= candidates.size()) return;
      const Course guess = first_guess(own, settings, context.transition, exact);
      // A wide first aim finds the bolder courses, and a narrow one stays with the safer.
      candidates[own] = search(settings, context.transition, guess, aim,
                               own % 2 == 1 ? 0.05 : 5 * aim.value_or(0));
    });
    for (std::size_t i = first; i < std::min(first + size, candidates.size()); ++i) {
      share(candidates[i], settings.pieces + 1, static_cast<int>(i - first), ranks);
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](const Candidate& a, const Candidate& b) { return is_better(a, b, aim); });
  return candidates;
}

/// The first candidate that the PDE confirms, after aiming closer where the surrogate was too
/// hopeful. Failing that, the nearest. Its distance is the PDE's.
Candidate confirm(const std::vector<Candidate>& candidates, const OptimizedSettings& settings,
                  const DesignContext& context, double aim) {
  const double tolerance = settings.tolerance.value();
  Candidate nearest{candidates[0].course, 0, HUGE_VAL};
  for (std::size_t i = 0; i < std::min<std::size_t>(candidates.size(), 2); ++i) {
    Candidate candidate = candidates[i];
    for (int attempt = 0; attempt < 4; ++attempt) {
      const double distance = arrival_distance(candidate.course.protocol(context.transition));
      const bool improves = distance < nearest.distance;
      if (improves) nearest = {candidate.course, candidate.objective, distance};
      if (distance <= 0.998 * tolerance) return nearest;  // so that any other grid confirms it too
      if (candidate.distance > aim || (attempt > 0 && !improves)) break;
      candidate = search(settings, context.transition, candidate.course,
                         candidate.distance * std::max(0.1, 0.98 * tolerance / distance), 0);
    }
  }
  return nearest;
}

}  // namespace

Keys keys_of(OptimizedSettings& settings, const ControlList& controls) {
  const auto choose = [&](std::size_t index) { settings.minimize = static_cast<Objective>(index); };
  Keys keys{{"minimize", holds::Choice{{"time", "work"}, choose}, "time"},
            {"tolerance", holds::OptionalPositive{&settings.tolerance, "none"}},
            {"pieces", holds::Count{&settings.pieces, 2, 400}},
            {"starts", holds::Count{&settings.starts, 1, 10'000}},
            {"duration", holds::OptionalPositive{&settings.duration}}};
  for (const Control& control : controls) {
    keys.push_back(range_key(control, settings.ranges[control]));
    keys.push_back({slope_key(control), holds::OptionalPositive{&settings.max_slopes[control]}});
  }
  return keys;
}

Protocol design(const OptimizedSettings& settings, const DesignContext& whole_context) {
  check_settings(settings, whole_context.transition);
  DesignContext context = whole_context;
  context.transition.model.trap = HarmonicTrap{};
  const std::optional<double> tolerance = settings.tolerance;
  const auto in_trap = [&](Protocol protocol) {
    protocol.set_trap(whole_context.transition.model.trap);
    return protocol;
  };
  const Protocol quench(context.transition);
  bool quench_arrives = false;
  std::optional<Protocol> exact;
  context.ranks.interruptible([&] {
    quench_arrives = settings.minimize == Objective::time &&
                     least_duration(settings, context.transition) == 0 &&
                     arrival_distance(quench) <= *tolerance;
    if (!quench_arrives) exact = best_exact_shortcut(settings, context);
  });
  if (quench_arrives) return in_trap(quench);

  const std::optional<double> aim = tolerance ? std::optional(0.993 * *tolerance) : std::nullopt;
  const std::vector<Candidate> candidates = run_starts(settings, context, exact, aim);
  Candidate best = candidates[0];
  if (tolerance) {
    context.ranks.on_root([&] { best = confirm(candidates, settings, context, *aim); });
    share(best, settings.pieces + 1, 0, context.ranks);
  }

  const Protocol found = best.course.protocol(context.transition);
  const bool arrives = !tolerance || best.distance <= *tolerance;
  if (exact && (!arrives || objective_of(*exact, settings) <= objective_of(found, settings))) {
    return in_trap(*exact);
  }
  if (arrives) return in_trap(found);
  throw ProtocolError(
      "tolerance",
      fmt::format("{:.3g} cannot be met; the best protocol found ends {:.3g} (L1) from "
                  "the target, in the time {:.6g}. Loosen it, widen the ranges, or "
                  "{}.",
                  *tolerance, best.distance, best.course.duration,
                  settings.duration ? "lengthen the duration" : "add pieces or starts"));
}

}  // namespace tumble
