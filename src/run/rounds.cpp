#include "run/rounds.hpp"

#include <algorithm>

#include "numerics/interruption.hpp"

namespace tumble {

double Rounds::seconds() const {
  // Open MPI 5 kills its ranks 0.25 s after its SIGTERM, and the checkpoint needs part of that.
  constexpr double longest = 0.1;
  return std::min(longest, deck.checkpoint_every.value_or(longest));
}

bool Rounds::completes(const std::function<void()>& round) const {
  try {
    ranks.together(round);
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

Next Rounds::agree_on_next() const {
  return static_cast<Next>(ranks.max(static_cast<int>(wish())));
}

WorkLeft adaptive_steps_left(const Protocol& protocol, double end, double fraction) {
  // Constant controls for this share of the time left make the estimate at most a third too high.
  constexpr double most_held = 0.25;
  // In this first share of the time the steps may still be tiny.
  constexpr double first_transient = 0.01;
  if (fraction < first_transient) return WorkLeft::unknown;
  const double left = (1 - fraction) * end;
  const double held = end - protocol.begin(protocol.last_piece());
  return held >= left || held <= most_held * left ? WorkLeft::uniform : WorkLeft::unknown;
}

}  // namespace tumble
