#include "pde/steady_states.hpp"

#include <utility>

#include "model/steady_state.hpp"

namespace tumble {

SteadyStates::SteadyStates(const Communicator& ranks, const Transition& transition,
                           const Grid& output)
    : ranks_(ranks), model_(transition.model), target_view_(view_of_target(transition, output)) {}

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
  const Extent& extent = target_view_.extent;
  if (!model_.harmonic() || !model_.two_state()) {
    return scheme.density_on(target_grid(), on_mesh(target, scheme, resolution, extent),
                             extent.half_width);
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
