#include "particles/ensemble.hpp"

#include <utility>

namespace tumble {

Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceGuide& guide, std::span<const double> frames, const Grid& grid,
                       const EnsembleOptions& settings,
                       std::shared_ptr<const InitialDistribution> start) {
  if (envelope.pilot() != nullptr && !start)
    start = std::make_shared<const InitialDistribution>(boltzmann_start(envelope));
  StepPlan plan = plan_steps(protocol, envelope, guide, frames, settings, start && start->steady);
  Ensemble ensemble{&protocol, std::move(plan), grid, settings, std::move(start)};
  if (const PotentialTrap* trap = ensemble.model().potential()) {
    ControlList changing = trap->controls();
    std::erase_if(changing,
                  [&](const Control& control) { return !protocol.ever_changes(control); });
    ensemble.work_programs = trap->work_programs(changing);
  }
  return ensemble;
}

}  // namespace tumble
