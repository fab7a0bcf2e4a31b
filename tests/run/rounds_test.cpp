#include "run/rounds.hpp"

#include "support/support.hpp"

namespace tumble {

TEST(RunRounds, CannotTellTheWorkLeftForAPdeWhoseProtocolEndsLongBeforeItsRun) {
  const auto& change = reference::speed_changes[0];
  const Protocol protocol = design(change.transition, "polynomial", change.duration);
  EXPECT_EQ(adaptive_steps_left(protocol, 17 * change.duration, 0.01), WorkLeft::unknown);
  EXPECT_EQ(adaptive_steps_left(protocol, 17 * change.duration, 0.1), WorkLeft::uniform);
  EXPECT_EQ(adaptive_steps_left(protocol, 1.1 * change.duration, 0.01), WorkLeft::uniform);
  EXPECT_EQ(adaptive_steps_left(protocol, 1.1 * change.duration, 1e-6), WorkLeft::unknown);
}

}  // namespace tumble
