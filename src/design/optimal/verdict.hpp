// What a protocol really does on a task, by a full solver: the PDE, or else the exact route.
#pragma once

#include <optional>
#include <string>

#include "design/optimal/task.hpp"

namespace tumble {

struct Verdict {
  /// The largest from the protocol's end on, of what the task matches. In the harmonic trap there
  /// may be none.
  std::optional<double> distance;
  double work = 0;
  double heat = 0;
  std::string route;  ///< in words
  Range reach;        ///< of the particles, along x

  [[nodiscard]] double cost(Objective objective) const {
    return objective == Objective::heat ? heat : work;
  }
};

/// The command is put in the task's trap, and behind its lag. Throws ProtocolError if no solver can
/// follow it, or measure the distance that the task asks for.
Verdict judge(const Protocol& command, const ControlTask& task);

}  // namespace tumble
