// What the design of any kind of protocol may draw on.
#pragma once

#include "parallel/communicator.hpp"
#include "protocol/error.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

struct DesignContext {
  Transition transition;
  /// The ranks that design together. Each makes the same calls and gets the same protocol.
  Communicator ranks;
};

}  // namespace tumble
