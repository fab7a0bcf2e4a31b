// A signal or a stop file cannot be taken back within a process. The end-to-end tests have those.
#include "run/stopping.hpp"

#include <gtest/gtest.h>

#include "numerics/progress_stage.hpp"
#include "run/walltime.hpp"

namespace tumble {

TEST(RunStopping, NeverComesWithoutAReason) { EXPECT_FALSE(should_stop(1e9)); }

TEST(RunStopping, LeavesAMinuteAndTwiceTheTimeThatItNeeds) {
  const ScopedWalltime walltime(progress_clock() + 1060);
  EXPECT_FALSE(should_stop(450));
  EXPECT_TRUE(should_stop(501));
}

}  // namespace tumble
