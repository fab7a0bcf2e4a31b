#include "scales/envelope.hpp"

#include <algorithm>

namespace tumble {
namespace {

std::variant<Reach, PilotEstimates> source_for(const Protocol& protocol, double end) {
  if (protocol.transition().model.potential() != nullptr) return PilotEstimates(protocol, end);
  return Reach(protocol, end);
}

}  // namespace

struct SteadyScales::Shared {
  Protocol hold;
  std::optional<std::vector<Well>> wells;
};

SteadyScales::SteadyScales(const Model& model, const Controls& controls)
    : shared_(std::make_shared<Shared>(Shared{holding(model, controls)})) {}

void SteadyScales::require_to_exist() const {
  const auto& [model, c, target] = shared_->hold.transition();
  if (model.potential() != nullptr) require_steady_state(model, c);
}

double SteadyScales::settling_time() const {
  const auto& [model, c, target] = shared_->hold.transition();
  return tumble::settling_time(model, c);
}

const std::vector<Well>& SteadyScales::wells() const {
  const auto& [model, c, target] = shared_->hold.transition();
  if (!shared_->wells)
    shared_->wells = model.single_well()
                         ? std::vector<Well>()
                         : Landscape(model, c, c[diffusivity] / model.mobility).wells().found;
  return *shared_->wells;
}

std::optional<BoltzmannState> SteadyScales::boltzmann_state(const Lattice& lattice,
                                                            double aimed_error) const {
  const auto& [model, c, target] = shared_->hold.transition();
  if (model.potential() == nullptr || c[speed] != 0) return std::nullopt;
  return integrate_boltzmann(model, c,
                             Landscape(model, c, c[diffusivity] / model.mobility).support(),
                             lattice, aimed_error);
}

BoltzmannSampler SteadyScales::boltzmann_sampler(double temperature) const {
  const auto& [model, c, target] = shared_->hold.transition();
  return {model, c, temperature};
}

TransitionScales scales_of(const Transition& transition) {
  const SteadyScales initial(transition.model, transition.initial);
  if (transition.target == transition.initial) return {initial, initial};
  return {initial, {transition.model, transition.target}};
}

std::optional<CurvatureRates> Envelope::curvatures(double begin, double end) const {
  if (pilot() == nullptr) return std::nullopt;
  const auto [typical, largest, compressive, variation] = pilot()->curvatures(begin, end);
  return CurvatureRates{typical, largest, compressive, variation};
}

double Envelope::relaxation_rate() const {
  return pilot() != nullptr ? pilot()->initial_curvatures().curvature
                            : model().relaxation_rate(protocol().transition().initial);
}

double Envelope::settling_time() const {
  return pilot() != nullptr ? pilot()->settling_time() : 1 / relaxation_rate();
}

const std::vector<Well>& Envelope::initial_wells() const {
  return pilot() != nullptr ? pilot()->first_wells() : states_.initial.wells();
}

const std::vector<Well>& Envelope::wells() const {
  return pilot() != nullptr ? pilot()->wells() : states_.initial.wells();
}

Envelope::Envelope(const SteadyScales& state) : Envelope(state.shared_->hold, 0, {state, state}) {}

Envelope::Envelope(const Protocol& protocol, double end, TransitionScales states)
    : protocol_(&protocol), states_(std::move(states)), source_(source_for(protocol, end)) {
  if (pilot() == nullptr) {
    std::get<Reach>(source_).scan([&](const Extent& extent) { cover(extent); });
    bounds_[1] = {-widest_, widest_};
    return;
  }
  Extent whole = pilot()->at(0);
  whole.smoothness = pilot()->finest();
  cover(whole);
  bounds_[1] = pilot()->box().size() > 1 ? pilot()->box()[1] : bounds_[0];
}

void Envelope::cover(const Extent& extent) {
  bounds_[0].cover({extent.middle - extent.half_width, extent.middle + extent.half_width});
  widest_ = std::max(widest_, extent.half_width);
  finest_ = std::min(finest_, extent.smoothness);
  most_detail_ = std::max(most_detail_, 2 * extent.half_width / extent.smoothness);
}

double settling_time(const Model& model, const Controls& state) {
  if (model.potential() == nullptr) return 1 / model.relaxation_rate(state);
  const PilotEstimates pilot(holding(model, state), 0);
  return std::min(pilot.settling_time(),
                  0.1 * PilotEstimates::patience / pilot.initial_curvatures().curvature);
}

}  // namespace tumble
