#include <numbers>

#include "scales/boltzmann_state.hpp"
#include "scales/landscape.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

Wells wells_of(const std::string& formula, const Swimmer& swimmer = RunAndTumble{}, double v = 0) {
  const Transition transition = in_potential(formula, {{"speed", v}}, {}, swimmer);
  return Landscape(transition.model, transition.initial, 1).wells();
}

}  // namespace

TEST(ScalesWells, AreFoundHoweverNarrowAndFarTheyAre) {
  const Wells wells =
      wells_of("min(r^2, 1e4*((x - 700)^2 + (y + 260)^2 + (z - 90)^2) + 5)", Rotor{3, true});
  ASSERT_EQ(wells.found.size(), 2);
  EXPECT_TRUE(wells.complete);
  EXPECT_LT(distance_between(wells.found[0].place, {0, 0, 0}), 1e-3);
  EXPECT_LT(distance_between(wells.found[1].place, {700, -260, 90}), 1e-5);
  EXPECT_NEAR(wells.found[1].energy, 5, 1e-6);
  EXPECT_THAT(wells.found[1].widths[0], near_relative(0.01, 0.3));
}

TEST(ScalesWells, NeedABarrierHoweverThinThatIs) {
  EXPECT_EQ(wells_of("x^2 + 0.5*sin(30*x)").found.size(), 1);
  EXPECT_EQ(wells_of("max(0, abs(x) - 5)^2").found.size(), 1);
  const Wells parted = wells_of("x^2/50 + 9*exp(-(x - 1)^2/1e-4)");
  ASSERT_EQ(parted.found.size(), 2);
  EXPECT_NEAR(parted.found[1].depth, 9, 1);
}

TEST(ScalesWells, ThatAreHighMatterOnlyToSwimmers) {
  const char* formula = "min(x^2, 50*(x - 20)^2 + 60)";
  EXPECT_EQ(wells_of(formula).found.size(), 1);
  EXPECT_EQ(wells_of(formula, RunAndTumble{}, 2).found.size(), 2);
}

TEST(ScalesWells, AreNamedByTheirPlaces) {
  const Transition transition = in_potential(double_well, {{"barrier", 40}, {"tilt", 0.1}});
  EXPECT_EQ(describe_wells(transition.model,
                           Landscape(transition.model, transition.initial, 1).wells().found),
            "the wells near x = -1 and near x = 1");
}

TEST(ModelBoltzmann, HasTheClosedFormsOfAKinkAndOfAShell) {
  const Transition kink = in_potential("abs(x - 0.3)", {});
  const BoltzmannState laplace =
      integrate_boltzmann(kink.model, kink.initial, {{-40, 40}}, {{{{0, 2}, 2}}});
  EXPECT_NEAR(laplace.mean[0], 0.3, 1e-6);
  EXPECT_NEAR(laplace.variance, 2, 1e-6);
  EXPECT_NEAR(laplace.masses[1], (std::exp(-0.7) - std::exp(-1.7)) / 2, 1e-6);

  const Transition round = in_potential("r^2/2", {}, {}, Rotor{3, true});
  const BoltzmannState maxwell =
      integrate_boltzmann(round.model, round.initial, {{0, 10}}, {{{{0, 1}, 1}}});
  EXPECT_NEAR(maxwell.variance, 3, 1e-9);
  EXPECT_NEAR(maxwell.masses[0],
              std::erf(std::sqrt(0.5)) - std::sqrt(2 / std::numbers::pi / std::numbers::e), 1e-9);
}

}  // namespace tumble
