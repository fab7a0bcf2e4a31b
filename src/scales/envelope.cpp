#include "scales/envelope.hpp"

#include <algorithm>

namespace tumble {
namespace {

std::variant<Reach, PilotEstimates> source_for(const Protocol& protocol, double end) {
  if (protocol.transition().model.potential() != nullptr) return PilotEstimates(protocol, end);
  return Reach(protocol, end);
}

}  // namespace

Envelope::Envelope(const Protocol& protocol, double end)
    : protocol_(&protocol), source_(source_for(protocol, end)) {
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
