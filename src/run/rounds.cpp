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
  constexpr double most_held = 0.25;  // of the time left, which limits an overestimate to a third
  constexpr double first_transient = 0.01;  // of the time, in which the steps may still be tiny
  if (fraction < first_transient) return WorkLeft::unknown;
  const double left = (1 - fraction) * end;
  const double held = end - protocol.begin(protocol.last_piece());
  return held >= left || held <= most_held * left ? WorkLeft::uniform : WorkLeft::unknown;
}

}  // namespace tumble
