#include "design/quench.hpp"

namespace tumble {

Keys keys_of(QuenchSettings& /*settings*/, const Model& /*model*/) { return {}; }

Protocol design(const QuenchSettings& /*settings*/, const DesignContext& context) {
  return Protocol(context.transition);
}

}  // namespace tumble
