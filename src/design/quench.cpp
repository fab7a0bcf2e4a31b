// The quench: every control jumps to its target at t = 0, and the ensemble is left to relax.
#include "design/kinds.hpp"

namespace tumble {

Protocol design_quench(const ProtocolRequest& /*request*/, const DesignContext& context) {
  return Protocol(context.transition);
}

}  // namespace tumble
