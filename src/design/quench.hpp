// The quench: every control jumps to its target at t = 0, and the ensemble is left to relax.
#pragma once

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct QuenchSettings {};

inline Keys keys_of(QuenchSettings& /*settings*/, const Model& /*model*/) { return {}; }

inline Protocol design(const QuenchSettings& /*settings*/, const DesignContext& context) {
  return Protocol(context.transition);
}

}  // namespace tumble
