#include "run/rounds.hpp"

#include <algorithm>

#include "numerics/interruption.hpp"

namespace tumble {

double Rounds::seconds() const {
  constexpr double longest = 0.2;  // mpirun kills its ranks a second after it passes on a SIGTERM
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

}  // namespace tumble
