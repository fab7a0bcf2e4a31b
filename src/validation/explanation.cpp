// The words for a validation that has failed: what was found, its cause and its cure.
#include <fmt/format.h>

#include <algorithm>

#include "validation/validation.hpp"

namespace tumble {
namespace {

std::string describe_failure(const Comparison& failed, std::size_t frame, double t) {
  const std::string who = failed.first == "pde" ? "the PDE" : "the particles";
  const std::string figures = fmt::format("worst at t = {:.6g}: {:.3g} exceeds {:.3g}.\n", t,
                                          failed.statistic[frame], failed.bound[frame]);
  switch (failed.kind) {
    case Check::range:
      return fmt::format(
          "{:.0f} particles are outside the PDE's mesh at t = {:.6g}, where chance "
          "allows {:.0f}.\n",
          failed.statistic[frame], t, failed.bound[frame]);
    case Check::drift:
      return fmt::format("the {} of {} drifts under constant controls, {}", failed.quantity, who,
                         figures);
    case Check::boltzmann:
      return fmt::format("{} and the Boltzmann distribution disagree on {}, {}", who,
                         failed.quantity, figures);
    default:
      return fmt::format("{} and {} disagree on {}, {}", failed.first, failed.second,
                         failed.quantity, figures);
  }
}

}  // namespace

std::string Validation::explain(std::span<const double> frames) const {
  std::string findings;
  for (const Comparison& comparison : comparisons) {
    if (const std::optional<std::size_t> frame = comparison.worst_failure())
      findings += describe_failure(comparison, *frame, frames[*frame]);
  }
  if (findings.empty()) return findings;
  const auto any_failure = [&](const auto& is_meant) {
    return std::ranges::any_of(comparisons, [&](const Comparison& comparison) {
      return comparison.worst_failure() && is_meant(comparison);
    });
  };
  const auto fails = [&](const char* first, const char* second) {
    return any_failure([&](const Comparison& c) { return c.first == first && c.second == second; });
  };

  std::string causes;
  if (fails("particles", "mesh")) {
    causes += fmt::format(
        "The PDE leaves out a part of the ensemble. {}\n",
        span_keys.empty() ? "Lower particles.dt, as steps that are too long throw particles far. "
                            "If they stay there, trust the particles alone."
                          : fmt::format("Widen {}.", span_keys));
  }
  if (fails("pde", "exact"))
    causes += fmt::format("The exact results blame the PDE. Raise {}, or lower grid.tolerance.\n",
                          mesh_key);
  if (fails("particles", "exact")) causes += "The exact results blame the particles.\n";
  if (fails("pde", "boltzmann") || fails("pde", "start")) {
    causes += fmt::format("The PDE does not keep its steady state. Raise {}{}.\n", mesh_key,
                          span_keys.empty() ? "" : ", or widen " + span_keys);
  }
  const bool unsteady = fails("particles", "boltzmann") || fails("particles", "start");
  const bool from_the_start = any_failure([](const Comparison& c) {
    return c.first == "particles" && c.kind == Check::methods && !(c.statistic[0] <= c.bound[0]);
  });
  if (!doubt_on_start.empty() && (unsteady || (from_the_start && doubt.empty()))) {
    causes +=
        fmt::format("The particles did not start in their steady state. {}\n", doubt_on_start);
  } else if (unsteady) {
    causes += "The particles do not keep their steady state. Lower particles.dt.\n";
  }
  if (causes.empty() && doubt.empty())
    causes = fmt::format("No exact result says which is wrong. Raise {}, or lower particles.dt.\n",
                         mesh_key);
  return findings + causes;
}

}  // namespace tumble
