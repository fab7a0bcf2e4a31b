#include "design/kinds.hpp"

#include <algorithm>
#include <array>

namespace tumble {

std::span<const ProtocolKind> protocol_kinds() {
  static const auto kinds = std::to_array<ProtocolKind>({
      {"quench", QuenchSettings{}},
      {"polynomial", PolynomialSettings{}, false, true},
      {"minimal_time", MinimalTimeSettings{}, false, true},
      {"minimal_work", MinimalWorkSettings{}, false, true},
      {"table", TableSettings{}},
      {"formula", FormulaSettings{}},
      {"optimized", OptimizedSettings{}, true},
  });
  static_assert(std::tuple_size_v<decltype(kinds)> == std::variant_size_v<KindSettings>,
                "each kind needs a row");
  return kinds;
}

const ProtocolKind& ProtocolRequest::kind() const {
  return *std::ranges::find(protocol_kinds(), settings.index(),
                            [](const ProtocolKind& kind) { return kind.defaults.index(); });
}

Keys keys_of(KindSettings& settings, const Model& model) {
  return std::visit([&](auto& own) { return keys_of(own, model); }, settings);
}

void resolve_range_reference(ProtocolRequest& request, const Protocol& source) {
  for (const Key& key : keys_of(request.settings, source.transition().model)) {
    if (key.name != request.range_reference.value().key) continue;
    const auto& bounds = std::get<holds::Bounds>(key.content);
    *bounds.range = source.range(bounds.control);
  }
}

Protocol design_commanded(const ProtocolRequest& request, DesignContext context) {
  context.response_time = request.response_time;
  return std::visit([&](const auto& own) { return design(own, context); }, request.settings);
}

}  // namespace tumble
