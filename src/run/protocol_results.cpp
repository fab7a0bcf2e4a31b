#include "run/protocol_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/limits.hpp"
#include "exact/density.hpp"
#include "exact/result.hpp"
#include "model/methods.hpp"
#include "output/protocol_record.hpp"
#include "pde/resolution.hpp"
#include "run/first_state.hpp"
#include "run/pde_accuracy.hpp"
#include "run/total_work.hpp"
#include "validation/assumptions.hpp"

namespace tumble {
namespace {

/// The distances to the target in a run without the PDE. They come from the exact density, because
/// the particles' histogram is too noisy.
Distances exact_distances(const PlannedProtocol& planned, const Sampling& sampling,
                          const ExactFrames& known, const ExactResult& exact) {
  const Transition& transition = planned.protocol.transition();
  const Grid grid = view_of_target(planned.envelope.states().target, sampling.grid).grid;
  const bool fits =
      static_cast<double>(sampling.frames.size() * grid.values()) / 2 <= limits::density_values;
  if (exact.density.empty() || !fits) return {};
  if (grid == sampling.grid) return distances_to_target(transition, grid, exact.density);
  return distances_to_target(
      transition, grid,
      exact_density(planned.protocol, planned.envelope, sampling.frames, known, grid).values);
}

/// The Boltzmann distribution is integrated this many times more accurately than the tolerance, so
/// that its own error hardly counts.
constexpr double boltzmann_margin = 30;

/// Also warns of the PDE's error, and throws UnphysicalResult.
Assumptions assumptions_of(const Deck& deck, const Plan& plan, std::size_t index,
                           const PdeProgress& pde, const Listener& listener) {
  const PlannedProtocol& planned = plan.protocols[index];
  Assumptions assumptions{
      held_frames(planned.protocol, plan.sampling.frames),
      deck.scales.initial.boltzmann_state({}, deck.validation.tolerance / boltzmann_margin),
      {}};
  if (deck.run_particles && plan.ensembles[index].start)
    assumptions.doubt_on_start = plan.ensembles[index].start->doubt;
  if (deck.run_pde) {
    assumptions.doubt = report_pde_accuracy(pde.result, plan.sampling.grid, deck, planned.envelope,
                                            planned.request.name + ": ", listener);
    assumptions.mesh = fixed_region(pde.mesh, deck.transition.model, mesh_choice(deck));
  } else if (!assumptions.doubt_on_start.empty()) {
    assumptions.doubt =
        "The particles may not start in their steady state. " + assumptions.doubt_on_start;
  }
  if (assumptions.doubt.empty()) assumptions.doubt = doubt_on_wells(planned.envelope);
  return assumptions;
}

/// A grid that the user has narrowed has had its warning already.
void warn_of_particles_outside(const Deck& deck, const ParticleResult& particles,
                               const std::string& name, const Listener& listener) {
  const std::uint64_t most = std::ranges::max(particles.outside);
  if (most == 0 || deck.grid.half_width || deck.grid.half_height) return;
  listener.warn(
      fmt::format("{}: up to {} particles are outside the grid. The densities leave them out; "
                  "variances and works do not. Set a larger grid.half_width to see them.",
                  name, most));
}

/// Adds the attributes of the closing table, except those that the run could not measure.
void add_summary(Group& group, const Deck& deck, const Protocol& protocol,
                 const std::vector<double>& frames, const Distances& both) {
  auto& attributes = group.attributes;
  attributes["duration"] = protocol.duration();
  for (const Control& control : deck.transition.model.trap_controls()) {
    attributes[fmt::format("{}_min", control.name)] = protocol.range(control).min;
    attributes[fmt::format("{}_max", control.name)] = protocol.range(control).max;
  }

  const bool ended = protocol.duration() <= frames.back();
  const std::vector<double>& distances = both.of_state;
  if (distances.empty() || !ended) return;
  // A checkpoint's frames may be those of another version, whose design differs by rounding.
  const auto end = std::lower_bound(frames.begin(), frames.end(), protocol.duration() * (1 - 1e-9));
  const auto at_end = static_cast<std::size_t>(end - frames.begin());
  attributes["distance_at_end"] = distances[at_end];
  if (at_end < both.of_position.size())
    attributes["position_distance_at_end"] = both.of_position[at_end];
  std::size_t settled = distances.size();
  while (settled > 0 && distances[settled - 1] <= deck.time.settle_distance) --settled;
  if (settled < distances.size()) attributes["settle_time"] = frames[settled];
}

}  // namespace

Group protocol_results(const Deck& deck, const Plan& plan, std::size_t index,
                       const ProtocolState& state, const Listener& listener) {
  const auto& [request, protocol, envelope, planned_exact] = plan.protocols[index];
  const auto& [every, frames, grid] = plan.sampling;
  Group group{request.name, {{"type", std::string(request.kind().type)}}};
  if (request.matches_positions()) group.attributes["match"] = std::string("position");
  ExactResult exact;
  ParticleResult particles;
  MethodResults methods;
  Distances distances = state.pde.result.distances;
  if (methods_for(deck.transition.model).exact) {
    const ExactFrames known =
        planned_exact ? *planned_exact : at_frames(ExactSolution(protocol, frames.back()), frames);
    group.attributes["mean_work"] = total_mean_work(protocol, known.last);
    exact = exact_result(protocol, envelope, frames, known, grid);
    if (!exact.why_no_density.empty()) {
      listener.warn(fmt::format("{}: the exact density is left out: {}. The exact means are there.",
                                request.name, exact.why_no_density));
    }
    methods.exact = &exact;
    if (!deck.run_pde)
      distances = exact_distances(plan.protocols[index], plan.sampling, known, exact);
  }
  if (deck.run_pde) methods.pde = &state.pde.result;
  const Assumptions assumptions = assumptions_of(deck, plan, index, state.pde, listener);
  if (deck.run_particles) {
    particles = summarise(state.statistics, plan.ensembles[index]);
    methods.particles = &particles;
    warn_of_particles_outside(deck, particles, request.name, listener);
  }

  if (methods.exact == nullptr) {
    const auto& work = deck.run_pde ? state.pde.result.mean_work : particles.mean_work;
    if (const auto total =
            measured_total_work(deck, plan, plan.protocols[index], work, state.pde, listener))
      group.attributes["mean_work"] = *total;
  }
  add_summary(group, deck, protocol, frames, distances);
  const Tolerances tolerances{deck.validation.tolerance, deck.validation.false_alarm,
                              plan.protocols.size()};
  Validation validation =
      validate(methods, magnitudes_of(envelope, frames), grid, tolerances, assumptions);
  const ProtocolRecord record{group, frames, grid, deck.transition.model.dimension()};
  record.add_controls(protocol);
  record.add_potential(protocol);
  if (methods.exact != nullptr) record.add(std::move(exact));
  if (methods.pde != nullptr)
    add_mesh(record.add(state.pde.result), state.pde.mesh, state.pde.result.mesh_error);
  if (methods.particles != nullptr) {
    Group& added = record.add(std::move(particles));
    if (plan.store.particles > 0) describe_store(added, plan.store);
  }
  record.add(std::move(validation));
  return group;
}

}  // namespace tumble
