#include "numerics/histogram.hpp"

#include <gtest/gtest.h>

namespace tumble {

TEST(NumericsLattice, RunsThroughItsLastAxisFastest) {
  const Lattice lattice{{{{0, 2}, 2}, {{-3, 3}, 3}}};
  EXPECT_EQ(lattice.points(), (Points{{0.5, 0.5, 0.5, 1.5, 1.5, 1.5}, {-2, 0, 2, -2, 0, 2}}));
  EXPECT_EQ(lattice.points(0)[1], (std::vector<double>{-3, -1, 1, -3, -1, 1}));
}

TEST(NumericsLattice, HasThePositionsOfAGrid) {
  EXPECT_EQ(lattice_of({2, 4, Geometry::radial}).points(), (Points{{1, 3}}));
  EXPECT_EQ(lattice_of({2, 2, Geometry::plane, 1, 4, -1}).points(),
            (Points{{0, 0, 2, 2}, {-3, 1, -3, 1}}));
}

TEST(NumericsHistogram, InvertsTheCumulativeWeightsAndSkipsEmptyCells) {
  using Point = std::array<double, 3>;
  const Histogram histogram({{{{0, 2}, 2}, {{0, 20}, 2}}}, {0, 1, 0, 3});
  EXPECT_EQ(histogram.draw(0, {0, 0}), (Point{0, 10}));
  EXPECT_EQ(histogram.draw(0.249, {0.5, 0.25}), (Point{0.5, 12.5}));
  EXPECT_EQ(histogram.draw(0.25, {0.5, 0.25}), (Point{1.5, 12.5}));
  EXPECT_EQ(histogram.draw(std::nextafter(1.0, 0.0), {0, 0}), (Point{1, 10}));
}

}  // namespace tumble
