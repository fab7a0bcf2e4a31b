#include "pde/steady_states.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/steady_state.hpp"
#include "numerics/interruption.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// The mesh's state for a density of known shape. The end cells take the tails beyond them.
std::vector<double> state_of(const Shape& shape, const Mesh& mesh, double half_width,
                             const Communicator& ranks) {
  std::vector<double> edges(mesh.faces().begin(), mesh.faces().end());
  for (double& edge : edges) edge *= half_width;
  edges.front() *= 100;
  edges.back() *= 100;
  std::vector<double> masses;
  ranks.interruptible([&] { masses = plus_masses(shape, edges); });
  std::vector<double> state(2 * masses.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    state[2 * i] = state[state.size() - 1 - 2 * i] = masses[i] / mesh.spacing();
  }
  return state;
}

/// Starts from the harmonic shape that has the right edges, and lets it relax. A convex trap
/// relaxes at least as fast as its harmonic part, and only the end counts, so the steps may be
/// rough.
std::vector<double> relaxed_state(const Model& model, const Controls& controls, const Mesh& mesh,
                                  const Extent& extent, const Communicator& ranks) {
  const double relaxation_time = 1 / model.relaxation_rate(controls);
  const double beta =
      controls[tumble_rate] * relaxation_time / (2 + 2 * model.excess_curvature(extent.core));
  const Shape guess{beta,
                    extent.core * std::max(1.0, std::sqrt(2 * beta + 1) / Envelope::deviations),
                    square(extent.smoothness)};
  Stepper stepper(ranks, mesh, model, 1e-5, false);
  stepper.reset(0, state_of(guess, mesh, extent.half_width, ranks), 1e-3 * relaxation_time);
  stepper.follow([&](double) { return Instant{controls, extent.half_width, 0}; });
  for (int leg = 1; leg <= 30; ++leg) {
    const double stop = leg * relaxation_time;
    while (stepper.time() < stop) {
      ranks.interruptible(interruption_point);
      stepper.step_towards(stop);
    }
  }
  return stepper.state();
}

}  // namespace

SteadyStates::SteadyStates(const Communicator& ranks, const Transition& transition,
                           const Grid& output)
    : ranks_(ranks), model_(transition.model), target_view_(view_of_target(transition, output)) {}

std::vector<double> SteadyStates::on_mesh(const Controls& controls, const Mesh& mesh,
                                          const Extent& extent) {
  for (const Known& known : known_) {
    const bool same_mesh = known.edges == mesh.edges() && known.half_width == extent.half_width;
    if (same_mesh && known.controls == controls) return known.state;
  }
  std::vector<double> state =
      model_.harmonic()
          ? state_of(steady_shape(controls, model_.mobility), mesh, extent.half_width, ranks_)
          : relaxed_state(model_, controls, mesh, extent, ranks_);
  known_.push_back({controls, mesh.edges(), extent.half_width, state});
  return state;
}

std::vector<double> SteadyStates::target_density(const Controls& target, const Mesh& mesh) {
  const Extent& extent = target_view_.extent;
  if (!model_.harmonic()) {
    return mesh.density_on(target_grid(), on_mesh(target, mesh, extent), extent.half_width);
  }
  if (exact_target_.empty()) {
    std::vector<double> density;
    const Shape shape = steady_shape(target, model_.mobility);
    ranks_.interruptible([&] { density = cell_averages(shape, target_grid()); });
    exact_target_ = std::move(density);  // on all ranks or on none
  }
  return exact_target_;
}

}  // namespace tumble
