#include "design/optimized.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "design/optimal/best_protocol.hpp"
#include "design/optimal/high_fidelity.hpp"
#include "design/optimal/surrogate.hpp"
#include "design/shortcut.hpp"

namespace tumble {
namespace {

std::string slope_key(const Control& control) { return fmt::format("{}_max_slope", control.name); }

void check_settings(const OptimizedSettings& settings, const Transition& transition) {
  const ControlList& controls = transition.model.controls;
  if (std::ranges::none_of(controls,
                           [&](const Control& c) { return settings.ranges[c].has_value(); })) {
    throw ProtocolError(
        "",
        fmt::format("no control is free. Give at least one a range, such as '{}_range: [0, 2]'.",
                    controls[0].name));
  }
  if (settings.minimize == Objective::time && settings.duration) {
    throw ProtocolError("duration", "'minimize: time' finds the duration. Remove this key.");
  }
  if (settings.minimize == Objective::time && !settings.tolerance) {
    throw ProtocolError(
        "tolerance",
        "with the final density free, the least time is zero. Give a tolerance, such as 1e-3.");
  }
  if (settings.minimize != Objective::time && !settings.duration) {
    throw ProtocolError("minimize",
                        fmt::format("the least {} depends on the time allowed. Add a duration.",
                                    settings.objective_name()));
  }
  for (const Control& control : controls) {
    const std::optional<Range>& range = settings.ranges[control];
    const double first = transition.initial[control];
    const double last = transition.target[control];
    if (!settings.max_slopes[control] || (range && range->contains(first) && range->contains(last)))
      continue;
    throw ProtocolError(slope_key(control),
                        fmt::format("a control with a limited slope cannot jump, so it needs a "
                                    "{}_range that holds both {:.6g} and {:.6g}.",
                                    control.name, first, last));
  }
}

/// The same change in the harmonic trap, with no lag. A potential may have no such counterpart.
std::optional<ControlTask> ideal_task(const OptimizedSettings& settings, Transition transition) {
  const auto is_foreign_and_free = [&](const Control& control) {
    return control != stiffness && control != center && settings.ranges[control];
  };
  if (transition.initial[stiffness] <= 0 || transition.target[stiffness] <= 0 ||
      std::ranges::any_of(transition.model.trap_controls(), is_foreign_and_free))
    return std::nullopt;
  transition.model.trap = HarmonicTrap{};
  return ControlTask(settings, transition, 0);
}

/// Why the task cannot be optimised; empty if it can. Messages use it to advise another
/// `design_for` only where that would work.
std::string why_no_search(const ControlTask& task) {
  try {
    high_fidelity_check(Protocol(task.transition), task);
    dynamics_for(task);
    return {};
  } catch (const ProtocolError& error) {
    return error.what();
  }
}

Protocol best_for_ideal(const ControlTask& actual, const DesignContext& context) {
  if (const std::optional<ControlTask> ideal = ideal_task(actual.settings, actual.transition))
    return best_protocol(*ideal, context);
  std::string obstacle;
  context.ranks.together([&] { obstacle = why_no_search(actual); });
  throw ProtocolError(
      "design_for",
      "'ideal' designs for the harmonic trap, so the potential needs a positive 'stiffness', and "
      "its other controls cannot be free. " +
          (obstacle.empty() ? "Use 'actual'." : "'actual' fails too: " + obstacle));
}

Protocol best_for_actual(const ControlTask& actual, const DesignContext& context) {
  try {
    return best_protocol(actual, context);
  } catch (const NoPde& error) {
    const std::optional<ControlTask> ideal = ideal_task(actual.settings, actual.transition);
    bool would_work = ideal && !actual.ideal();
    context.ranks.together(
        [&] { would_work = would_work && why_no_search(ideal.value()).empty(); });
    if (!would_work) throw;
    throw ProtocolError(
        error.key,
        fmt::format("{} Or set 'design_for: ideal', which designs for a harmonic trap with no lag, "
                    "and so may miss the target in this one.",
                    error.what()));
  }
}

/// Reports what the commanded protocol achieves in the deck's own trap, with its lag.
void report_on(const Protocol& command, const ControlTask& actual, bool idealised,
               const SearchHooks& hooks) {
  const OptimizedSettings& settings = actual.settings;
  HighFidelityResult checked;
  try {
    checked = high_fidelity_check(command, actual);
  } catch (const NoPde& error) {
    if (!idealised) throw;
    return hooks.warn(fmt::format(
        "it is designed for a harmonic trap with no lag, and may miss the target in this one. To "
        "check that takes the PDE, but {}.",
        error.reason));
  }
  std::string text;
  if (checked.distance) {
    const std::string reached =
        actual.response_time > 0
            ? fmt::format("stays within {:.3g} (L1) of the target from its end on",
                          *checked.distance)
            : fmt::format("ends {:.3g} (L1) from the target", *checked.distance);
    text = fmt::format(" By {} it {}.", checked.method, reached);
    if (settings.match == Match::position) text += " That is in the positions alone.";
  }
  if (settings.minimize == Objective::heat)
    text += fmt::format(" Its mean heat is {:.6g}.", checked.heat);
  if (!actual.model().linear_force())
    text += fmt::format(" Its mean work in this trap is {:.6g}.", checked.work);
  hooks.remark(text);
  if (idealised && settings.tolerance && checked.distance > settings.tolerance) {
    const std::string obstacle = why_no_search(actual);
    hooks.warn(fmt::format(
        "it is designed for a harmonic trap with no lag, and so misses the target by "
        "{:.3g} (L1), where the tolerance is {:.3g}. {}",
        *checked.distance, *settings.tolerance,
        obstacle.empty()
            ? "Set 'design_for: actual' to design through the deck's own trap and response_time."
            : "No search can allow for the deck's own trap: " + obstacle));
  }
}

}  // namespace

Keys keys_of(OptimizedSettings& settings, const Model& model) {
  const auto minimize = [&](std::size_t index) {
    settings.minimize = static_cast<Objective>(index);
  };
  const auto match = [&](std::size_t index) { settings.match = static_cast<Match>(index); };
  std::vector<std::string> apparatus{"ideal", "actual"};
  if (!has_harmonic_core(model)) std::ranges::reverse(apparatus);  // the first is the default
  const auto design_for = [&settings, apparatus](std::size_t index) {
    settings.design_for = apparatus[index] == "ideal" ? DesignFor::ideal : DesignFor::actual;
  };
  Keys keys{{"minimize", holds::Choice{{objective_names.begin(), objective_names.end()}, minimize},
             "time"},
            {"design_for", holds::Choice{apparatus, design_for}},
            {"match", holds::Choice{{"state", "position"}, match}},
            {"tolerance", holds::OptionalPositive{&settings.tolerance, "none"}},
            {"pieces", holds::Count{&settings.pieces, 2, 400}},
            {"starts", holds::Count{&settings.starts, 1, 10'000}},
            {"duration", holds::OptionalPositive{&settings.duration}}};
  for (const Control& control : model.controls) {
    keys.push_back(range_key(control, settings.ranges[control]));
    keys.push_back({slope_key(control), holds::OptionalPositive{&settings.max_slopes[control]}});
  }
  return keys;
}

Protocol design(const OptimizedSettings& settings, const DesignContext& context) {
  check_settings(settings, context.transition);
  std::optional<ControlTask> actual;
  context.ranks.together(
      [&] { actual.emplace(settings, context.transition, context.response_time, context.scales); });
  const bool idealised = settings.design_for == DesignFor::ideal && !actual->ideal();
  Protocol command =
      idealised ? best_for_ideal(*actual, context) : best_for_actual(*actual, context);
  command.set_trap(context.transition.model.trap);
  context.ranks.together([&] { report_on(command, *actual, idealised, context.hooks); });
  return command;
}

}  // namespace tumble
