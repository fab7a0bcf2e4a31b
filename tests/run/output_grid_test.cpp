#include "run/plan.hpp"

#include "support/support.hpp"

namespace tumble {

TEST(RunOutputGrid, CentresAGivenWidthOnZeroAndGrowsAroundAGivenCentre) {
  const Grid fitting{100, 4, Geometry::line, 1};
  EXPECT_EQ(chosen_grid({}, fitting), fitting);
  EXPECT_EQ(chosen_grid({.half_width = 2}, fitting), (Grid{100, 2}));
  EXPECT_EQ(chosen_grid({.center = 3}, fitting), (Grid{100, 6, Geometry::line, 3}));
}

TEST(RunOutputGrid, TakesAGivenWidthForTheHeightToo) {
  EXPECT_EQ(chosen_grid({.half_width = 2}, {40, 4, Geometry::plane, 1, 5, 1}),
            (Grid{40, 2, Geometry::plane, 0, 2, 0}));
}

TEST(RunOutputGrid, WarnsOnlyOfOneThatMissesParticles) {
  EXPECT_EQ(why_too_narrow({100, 5}, {100, 4}), "");
  EXPECT_THAT(why_too_narrow({100, 1}, {100, 4}), HasSubstr("the particles may reach 4"));
}

}  // namespace tumble
