#include <numbers>

#include "scales/boltzmann_state.hpp"
#include "scales/landscape/landscape.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

Wells wells_of(const std::string& formula, const Swimmer& swimmer = RunAndTumble{}, double v = 0) {
  const Transition transition = in_potential(formula, {{"speed", v}}, {}, swimmer);
  return Landscape(transition.model, transition.initial, 1).wells();
}

std::string fault_of(const std::string& formula, const Swimmer& swimmer = RunAndTumble{}) {
  return error_of([&] {
    const Transition transition = in_potential(formula, {}, {}, swimmer);
    SteadyScales(transition.model, transition.initial).require_to_exist();
  });
}

}  // namespace

TEST(ScalesLandscape, RefusesAPotentialWithoutASteadyState) {
  for (const auto& [formula, message] :
       {std::pair{"-500*exp(-x^2)", "+ wall*x^4"},
        {"x^3", "as x falls"},
        {"x^2 - 1e-3*x^4", "does not confine"},
        {"cos(x)", "does not confine"},
        {"log(1 + x^2)", "does not confine"},
        {"x^2 + 1/x", "potential is not finite near x = 0"},
        {"x^2 + 1e-3/(x - 2)^2", "potential is not finite near x = 2"},
        {"x^2 + log(x)", "potential is not finite near x = 0"},
        {"x^2 + sqrt(x)^3", "potential is not finite near x = -"},
        {"x^2/0", "not finite anywhere"},
        {"x^2 + sqrt(abs(x - 0.7))", "force is not finite, as at a jump or a cusp, near x = 0.7"},
        {"x^2 + 0.01*(x > 0.3)", "force is not finite, as at a jump or a cusp, near x = 0.3"}}) {
    EXPECT_THAT(fault_of(formula), HasSubstr(message)) << formula;
  }
  for (const auto& [formula, message] : {std::pair{"-5*exp(-r^2)", "+ wall*r^4"},
                                         {"x^2", "as y grows"},
                                         {"(x - 2.7*y)^2", "along (1, 0.37)"},
                                         {"r^2 + sqrt(r)", "near r = 0"}}) {
    EXPECT_THAT(fault_of(formula, Rotor{2, true}), HasSubstr(message)) << formula;
  }
  for (const char* formula :
       {"abs(x)", "abs(x)^1.5", "sin(x)/x + x^2", "exp(x^2)", "x^2 + 1e6", "-50*log(1 - x^2)",
        "max(0, abs(x) - 1)^2", "x^2 + sin(100*x)", "x^2 + 1/x^12",
        "exp((x - 5)/1e-3) + exp(-(x + 5)/1e-3)", "1e3*log(1 + exp(9*(abs(x) - 5)))",
        "x^2 + (x > 7)", "(x - 9)^2 + sqrt(abs(x))"}) {
    EXPECT_EQ(fault_of(formula), "nothing was thrown") << formula;
  }
}

TEST(ScalesLandscape, FindsItsWellsInAnyUnits) {
  for (const auto& [formula, lowest, highest] : {std::tuple{"(x/1e-9)^2", -6e-9, 6e-9},
                                                 {"(x - 1e5)^2", 1e5 - 6, 1e5 + 6},
                                                 {"1e5*(x^2 - 1)^2", -1.0, 1.0}}) {
    const Transition transition = in_potential(formula, {});
    const Range found = Landscape(transition.model, transition.initial, 1).support()[0];
    EXPECT_TRUE(found.contains(lowest) && found.contains(highest)) << formula;
    EXPECT_LT(found.width(), 1.2 * (highest - lowest)) << formula;
  }
}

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
  const Wells separated = wells_of("x^2/50 + 9*exp(-(x - 1)^2/1e-4)");
  ASSERT_EQ(separated.found.size(), 2);
  EXPECT_NEAR(separated.found[1].depth, 9, 1);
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

TEST(ScalesBoltzmann, HasTheClosedFormsOfAKinkAndOfAShell) {
  const Transition kink = in_potential("abs(x - 0.3)", {});
  const BoltzmannState laplace =
      integrate_boltzmann(kink.model, kink.initial, {{-40, 40}}, {{{{0, 2}, 2}}});
  EXPECT_NEAR(laplace.mean[0], 0.3, 1e-6);
  EXPECT_NEAR(laplace.variance, 2, 1e-6);
  EXPECT_NEAR(laplace.masses[1], (std::exp(-0.7) - std::exp(-1.7)) / 2, 1e-6);

  const Transition radial = in_potential("r^2/2", {}, {}, Rotor{3, true});
  const BoltzmannState maxwell =
      integrate_boltzmann(radial.model, radial.initial, {{0, 10}}, {{{{0, 1}, 1}}});
  EXPECT_NEAR(maxwell.variance, 3, 1e-9);
  EXPECT_NEAR(maxwell.masses[0],
              std::erf(std::sqrt(0.5)) - std::sqrt(2 / std::numbers::pi / std::numbers::e), 1e-9);
}

}  // namespace tumble
