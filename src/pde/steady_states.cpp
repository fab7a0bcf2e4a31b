#include "pde/steady_states.hpp"

#include <utility>

#include "model/steady_state.hpp"

namespace tumble {

SteadyStates::SteadyStates(const Communicator& ranks, const Transition& transition,
                           const Grid& output, const MeshChoice& choice)
    : ranks_(ranks), transition_(transition), output_(output), choice_(choice) {}

const TargetView& SteadyStates::target_view() {
  if (target_view_) return *target_view_;
  std::optional<TargetView> view;
  ranks_.together([&] { view = view_of_target(transition_, output_, choice_); });
  target_view_ = view;  // on all ranks or on none
  return target_view_.value();
}

const Refinement::Steady& SteadyStates::refined_target() {
  if (refined_target_) return *refined_target_;
  const Resolution first = target_view().resolution;
  std::optional<Refinement::Steady> found;
  ranks_.together([&] {
    found = Refinement(transition_.model, choice_).steady_state(transition_.target, first);
  });
  refined_target_ = std::move(found);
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
  const Model& model = transition_.model;
  if (model.potential() != nullptr)
    return Refinement(model, choice_).density_on(target_grid(), refined_target());
  const Extent& extent = target_view().extent;
  const Grid grid = target_grid().seen_from(extent.middle);
  if (!model.harmonic() || !model.two_state()) {
    return scheme.density_on(grid, on_mesh(target, scheme, resolution, extent), extent.half_width);
  }
  if (exact_target_.empty()) {
    std::vector<double> density;
    const Shape shape = steady_shape(target, model.mobility);
    ranks_.together([&] { density = cell_averages(shape, grid); });
    exact_target_ = std::move(density);  // on all ranks or on none
  }
  return exact_target_;
}

SteadyHistogram initial_distribution(const Envelope& envelope, const MeshChoice& choice) {
  const Model& model = envelope.model();
  const Refinement::Steady found = Refinement(model, choice)
                                       .steady_state(envelope.protocol().transition().initial,
                                                     resolution_for(envelope, {}, choice));
  return {make_scheme(Communicator(), model, found.resolution)
              ->joint_distribution(found.state, found.resolution.span.value()),
          found.error};
}

}  // namespace tumble
