#include "pde/steady_states.hpp"

#include <utility>

#include "model/steady_state.hpp"

namespace tumble {

SteadyStates::SteadyStates(const Communicator& ranks, const Transition& transition,
                           const Grid& output, const MeshChoice& choice)
    : ranks_(ranks),
      model_(transition.model),
      target_(transition.target),
      choice_(choice),
      target_view_(view_of_target(transition, output, choice)) {}

const Refinement::Steady& SteadyStates::refined_target() {
  if (refined_target_) return *refined_target_;
  std::optional<Refinement::Steady> found;
  ranks_.interruptible(
      [&] { found = Refinement(model_, choice_).steady_state(target_, target_view_.resolution); });
  refined_target_ = std::move(found);  // on all ranks or on none
  return refined_target_.value();
}

std::vector<double> SteadyStates::on_mesh(const Controls& controls, const Scheme& scheme,
                                          const Resolution& resolution, const Extent& extent) {
  for (const Known& known : known_) {
    const bool same_mesh = known.resolution == resolution && known.half_width == extent.half_width;
    if (same_mesh && known.controls == controls) return known.state;
  }
  known_.push_back(
      {controls, resolution, extent.half_width, scheme.steady_state(controls, extent)});
  return known_.back().state;
}

std::vector<double> SteadyStates::target_density(const Controls& target, const Scheme& scheme,
                                                 const Resolution& resolution) {
  if (model_.potential() != nullptr)
    return Refinement(model_, choice_).density_on(target_grid(), refined_target());
  const Extent& extent = target_view_.extent;
  const Grid grid = target_grid().seen_from(extent.middle);
  if (!model_.harmonic() || !model_.two_state()) {
    return scheme.density_on(grid, on_mesh(target, scheme, resolution, extent), extent.half_width);
  }
  if (exact_target_.empty()) {
    std::vector<double> density;
    const Shape shape = steady_shape(target, model_.mobility);
    ranks_.interruptible([&] { density = cell_averages(shape, grid); });
    exact_target_ = std::move(density);  // on all ranks or on none
  }
  return exact_target_;
}

Histogram initial_law(const Envelope& envelope, const MeshChoice& choice) {
  const Model& model = envelope.model();
  const Refinement::Steady found = Refinement(model, choice)
                                       .steady_state(envelope.protocol().transition().initial,
                                                     resolution_for(envelope, {}, choice));
  return make_scheme(Communicator(), model, found.resolution)
      ->joint_law(found.state, found.resolution.span.value());
}

}  // namespace tumble
