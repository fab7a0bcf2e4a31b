#include "particles/ensemble.hpp"

#include <utility>

#include "particles/traits.hpp"

namespace tumble {

Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceEstimate& variance, std::span<const double> frames,
                       const Grid& grid, const EnsembleOptions& settings,
                       std::shared_ptr<const InitialDistribution> start) {
  const Model& model = protocol.transition().model;
  const PotentialTrap* trap = trap_traits(model).formula;
  const auto default_start = [&](const SteadyStart&) {
    // In a trap that is built in, the swimmer's block draws the steady state by itself.
    return trap == nullptr ? nullptr
                           : std::make_shared<const InitialDistribution>(boltzmann_start(envelope));
  };
  if (!start) start = std::visit(default_start, model.start);
  StepPlan plan =
      plan_steps(protocol, envelope, variance, frames, settings, start && start->steady);
  Ensemble ensemble{&protocol, std::move(plan), grid, settings, std::move(start)};
  if (trap != nullptr) {
    ControlList changing = trap->controls();
    std::erase_if(changing,
                  [&](const Control& control) { return !protocol.ever_changes(control); });
    ensemble.work_programs = trap->work_programs(changing);
  }
  return ensemble;
}

}  // namespace tumble
