#include "numerics/grid.hpp"

#include <gtest/gtest.h>

namespace tumble {
namespace {

using Numbers = std::vector<double>;

constexpr Grid line_grid{4, 2};
constexpr Grid radial_grid{4, 2, Geometry::radial};
constexpr Grid plane_grid{2, 2, Geometry::plane, 1, 3, -1};

}  // namespace

TEST(NumericsGrid, HasTheCellsOfItsGeometry) {
  EXPECT_EQ(line_grid.edges(), (Numbers{-2, -1, 0, 1, 2}));
  EXPECT_EQ(line_grid.seen_from(1).centres(), (Numbers{-2.5, -1.5, -0.5, 0.5}));
  EXPECT_EQ(radial_grid.edges(), (Numbers{0, 0.5, 1, 1.5, 2}));
  EXPECT_EQ(radial_grid.axes(), std::vector{radial_grid});
  EXPECT_EQ(radial_grid.values(), 8U);
  EXPECT_EQ(plane_grid.axes().at(0).edges(), (Numbers{-1, 1, 3}));
  EXPECT_EQ(plane_grid.axes().at(1).edges(), (Numbers{-4, -1, 2}));
  EXPECT_EQ(plane_grid.values(), 4U);
  EXPECT_EQ(plane_grid.cell_size(), 6);
}

TEST(NumericsGrid, KeepsADensityPositiveWhereItsCumulativeSumFalls) {
  const auto cumulative = [](double x) { return OutAndIn{x == 0 ? 0 : (x + 2) / 8, (x + 2) / 8}; };
  EXPECT_EQ(density_from_cumulative(line_grid, cumulative),
            (Numbers{0.125, 0, 0.25, 0.125, 0.125, 0.125, 0.125, 0.125}));
}

TEST(NumericsGrid, MirrorsASymmetricDensityOntoALine) {
  // The distance is uniform up to 1, and three quarters of the particles swim outward.
  const auto within = [](double r) {
    return OutAndIn{0.75 * std::min(r, 1.0), 0.25 * std::min(r, 1.0)};
  };
  EXPECT_EQ(symmetric_density(radial_grid, within), (Numbers{0.75, 0.75, 0, 0, 0.25, 0.25, 0, 0}));
  EXPECT_EQ(symmetric_density(line_grid, within),
            (Numbers{0, 0.125, 0.375, 0, 0, 0.375, 0.125, 0}));
}

TEST(NumericsGrid, MeasuresDistancesWithAndWithoutTheDirections) {
  const Numbers target{0, 1, 0, 0, 0, 0, 0, 0};
  Distances distances;
  distances.add(line_grid, Numbers{0, 0, 0, 0, 0, 1, 0, 0}, 1, target);     // reversed
  distances.add(line_grid, Numbers{0, 0.75, 0, 0, 0, 0, 0, 0}, 1, target);  // partly beyond
  distances.add(plane_grid, Numbers{0.125, 0, 0, 0}, 0.75, Numbers{0, 0, 0.125, 0});
  EXPECT_EQ(distances.of_state, (Numbers{2, 0.5, 1.5}));
  EXPECT_EQ(distances.of_position, (Numbers{0, 0.5, 1.5}));
}

}  // namespace tumble
