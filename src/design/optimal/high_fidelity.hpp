// The high-fidelity check of a protocol that was optimised on the surrogate. It measures the L1
// distance to the target, the work and the heat with the PDE, or else with the exact method.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "design/optimal/task.hpp"

namespace tumble {

struct HighFidelityResult {
  /// The largest of `distances`. It is absent if the exact method has no density to compare.
  std::optional<double> distance;
  std::vector<double> distances;  ///< to the target, at each check time
  double work = 0;
  double heat = 0;
  double cost = 0;     ///< the heat if that is the objective, and otherwise the work
  std::string method;  ///< its name, for messages
  Range support;       ///< the interval of x that the particles visit
};

/// The task needs the PDE, which cannot solve its model.
class NoPde : public ProtocolError {
 public:
  NoPde(std::string blamed, const std::string& message, std::string why)
      : ProtocolError(std::move(blamed), message), reason(std::move(why)) {}
  std::string reason;  ///< to follow "needs the PDE, but"
};

/// Runs the commanded protocol in the task's trap, with the task's lag. Throws ProtocolError if no
/// solver can follow it, or can measure the distance that the task asks for. `times` count from the
/// protocol's end, and replace the task's check times unless they are empty.
HighFidelityResult high_fidelity_check(const Protocol& command, const ControlTask& task,
                                       std::span<const double> times = {});

/// Returns nothing if the protocol itself is at fault, as when it lets the particles escape or
/// needs too fine a mesh. A failure of the solver, as of PETSc, is thrown.
std::optional<HighFidelityResult> try_high_fidelity_check(const Protocol& command,
                                                          const ControlTask& task,
                                                          std::span<const double> times = {});

}  // namespace tumble
