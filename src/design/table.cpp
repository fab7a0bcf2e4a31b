// A protocol given as rows of controls. The deck has read and checked the rows.
#include "design/kinds.hpp"
#include "numerics/interruption.hpp"

namespace tumble {

Protocol design_table(const ProtocolRequest& request, const DesignContext& context) {
  Protocol protocol(context.transition);
  for (std::size_t i = 1; i < request.rows.size(); ++i) {
    interruption_point();
    const Controls& first = request.rows[i - 1].controls;
    const auto& [end, last] = request.rows[i];
    protocol.append_line(end, first, request.interpolation == Interpolation::step ? first : last);
  }
  return protocol;
}

}  // namespace tumble
