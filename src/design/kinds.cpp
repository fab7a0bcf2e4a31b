#include "design/kinds.hpp"

#include <algorithm>

#include "protocol/lag.hpp"

namespace tumble {

std::span<const ProtocolKind> protocol_kinds() {
  static const std::vector<ProtocolKind> kinds{
      {"quench", {}, {}, design_quench},
      {"polynomial", {"duration"}, {"stiffness_range"}, design_polynomial},
      {"minimal_time", {"stiffness_range"}, {}, design_minimal_time},
      {"minimal_work", {"duration"}, {"stiffness_range"}, design_minimal_work},
      {"table",
       {"file"},
       {"interpolation", "columns", "duration", "scale", "time_origin", "skip_rows"},
       design_table},
      {"formula",
       {"duration"},
       {"stiffness", "speed", "diffusivity", "tumble_rate"},
       design_formula},
      {"optimized",
       {"minimize"},
       {"duration", "tolerance", "stiffness_range", "speed_range", "diffusivity_range",
        "tumble_rate_range", "stiffness_max_slope", "speed_max_slope", "diffusivity_max_slope",
        "tumble_rate_max_slope", "pieces", "starts"},
       design_optimized,
       true},
  };
  return kinds;
}

const ProtocolKind& protocol_kind(std::string_view type) {
  const auto kinds = protocol_kinds();
  const auto kind = std::find_if(kinds.begin(), kinds.end(),
                                 [type](const ProtocolKind& k) { return k.type == type; });
  if (kind == kinds.end()) throw ProtocolError("type", "there is no such kind of protocol.");
  return *kind;
}

Protocol design_protocol(const ProtocolRequest& request, const DesignContext& context) {
  Protocol commanded = protocol_kind(request.type).design(request, context);
  if (request.response_time == 0) return commanded;
  return with_lag(commanded, request.response_time);
}

}  // namespace tumble
