// What a protocol really does on a task, by a full solver: the PDE, or else the exact method.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "design/optimal/task.hpp"

namespace tumble {

struct Verdict {
  /// The largest from the protocol's end on, of what the task matches. In the harmonic trap there
  /// may be none.
  std::optional<double> distance;
  std::vector<double> distances;  ///< of which that is the largest
  double work = 0;
  double heat = 0;
  std::string method;  ///< in words
  Range reach;         ///< of the particles, along x

  [[nodiscard]] double cost(Objective objective) const {
    return objective == Objective::heat ? heat : work;
  }
};

/// The task needs the PDE, and cannot have it.
class NoPde : public ProtocolError {
 public:
  NoPde(std::string blamed, const std::string& message, std::string why)
      : ProtocolError(std::move(blamed), message), reason(std::move(why)) {}
  std::string reason;  ///< to follow "needs the PDE, but"
};

/// The command is put in the task's trap, and behind its lag. Throws ProtocolError if no solver can
/// follow it, or measure the distance that the task asks for.
Verdict judge(const Protocol& command, const ControlTask& task);

/// Gives none if the command itself is at fault, as when it lets the particles escape or needs too
/// fine a mesh. The failure of a solver, as of PETSc, is thrown.
std::optional<Verdict> judge_if_solvable(const Protocol& command, const ControlTask& task);

/// Likewise, with the `distances` at these times after the command's end.
std::optional<Verdict> judge_if_solvable(const Protocol& command, const ControlTask& task,
                                         std::span<const double> times);

}  // namespace tumble
