#include "support/traps.hpp"

namespace tumble {
namespace {

Envelope steady_envelope(const Transition& transition) {
  return Envelope(SteadyScales(transition.model, transition.initial));
}

}  // namespace

TEST(ScalesPilot, FindsTheScalesOfAHarmonicTrap) {
  const Transition transition =
      in_potential("k*(x - 7)^2/2", {{"k", 5}, {"diffusivity", 0.3}}, {}, RunAndTumble{}, 0.6);
  const Protocol hold(transition);
  const Envelope pilot(hold, 1);
  const double deviation = std::sqrt(0.3 / 3);
  EXPECT_THAT(pilot.settling_time(), near_relative(1 / 3.0, 0.03));
  EXPECT_THAT(pilot.initial_curvatures().value().typical, near_relative(3, 1e-9));
  EXPECT_THAT(pilot.finest(), near_relative(deviation, 0.1));
  EXPECT_THAT((pilot.fixed_support().value()[0].max - 7) / deviation,
              testing::AllOf(testing::Gt(6), testing::Lt(12)));
}

TEST(ScalesPilot, AllowsForANarrowWellThatOpens) {
  const Transition transition = in_potential("-depth*exp(-((x - 5)^2 + y^2 + z^2)/0.01) + 0.01*r^2",
                                             {}, {{"depth", 30}}, Rotor{3, true});
  EXPECT_THAT(Envelope(Protocol(transition), 10).curvatures(5, 6).value().typical,
              near_relative(6000, 0.2));
}

TEST(ScalesPilot, FindsTheCurvatureOfAWallThatIsTooThinToTouch) {
  // It is 9e4 times the energy. The wall holds one particle in 1200, and overflows 2.4 further on.
  const Transition transition =
      in_potential("exp(300*(x - L)) + exp(-300*(x + L))", {{"L", 1}}, {{"L", 4}});
  const Protocol quench(transition);
  const Envelope pilot(quench, 0.5);
  for (const double t : {0.1, 0.3, 0.5}) {
    EXPECT_THAT(pilot.curvatures(t, t).value().largest / 9e4,
                testing::AllOf(testing::Gt(2), testing::Lt(200)));
  }
}

TEST(ScalesPilot, SlidesDownAWallThatAppearsAndIsNotThrown) {
  const Transition transition = in_potential("x^2/2 + w*exp(4*x)", {}, {{"w", 1e-3}});
  EXPECT_GT(Envelope(design(transition, "quench", 0), 1).fixed_support().value()[0].min, -12);
}

TEST(ScalesPilot, TimesAWellThatPassesAndNoTrapThatChangesLinearly) {
  const auto passage = [](const char* potential) {
    const Transition transition = in_potential(potential, {{"c", -3000}}, {{"c", 3900}});
    return Envelope(design_by_names(transition, 6.9, {{"c", "1000*t - 3000"}}), 6.9)
        .passage_time(0);
  };
  // Its width over its speed is 5e-4.
  EXPECT_THAT(passage("x^2/2 - 10*exp(-2*(x - c)^2)"),
              testing::AllOf(testing::Gt(1e-4), testing::Lt(1e-3)));
  EXPECT_GT(passage("x^2/2 + 1e-3*c*x"), 100);
}

TEST(ScalesPilot, CannotMeasureTheSettlingInDeepWells) {
  EXPECT_EQ(steady_envelope(in_potential(double_well, {{"barrier", 15}})).settling_time(),
            HUGE_VAL);
}

TEST(ScalesPilot, RefusesEscapesAndFaultsOnTheWay) {
  const auto fault = [](const char* potential, const char* formula) {
    return error_of([&] {
      Envelope(design_by_names(in_potential(potential, {{"a", 1}}), 2, {{"a", formula}}), 2);
    });
  };
  EXPECT_THAT(fault("x^2 + a*x^4", "-1"), HasSubstr("lets particles escape"));
  EXPECT_THAT(fault("a*x^2", "-100"), HasSubstr("lets particles escape"));
  EXPECT_THAT(fault("sqrt(a)*x^2", "1 - t"),
              testing::AllOf(HasSubstr("t = 1 "), HasSubstr("not finite")));
  EXPECT_THAT(fault("x^2 + (1 - a)*(x > 1)", "1 - t"), HasSubstr("force is not finite"));
  EXPECT_EQ(fault("a*x^2", "-0.2"), "nothing was thrown");
}

TEST(ScalesPilot, GivesTheSameWhetherOrNotItsStartIsShared) {
  const Transition transition =
      in_potential(double_well, {{"barrier", 3}, {"speed", 1}}, {{"barrier", 5}});
  const Protocol quench(transition);
  const TransitionScales states = scales_of(transition);
  const Envelope steady(states.initial);
  const Envelope earlier(quench, 2, states);
  const Envelope shared(quench, 1, states);
  const Envelope alone(quench, 1);
  EXPECT_EQ(shared.settling_time(), steady.settling_time());
  EXPECT_EQ(shared.widest(), alone.widest());
  EXPECT_EQ(shared.finest(), alone.finest());
  EXPECT_EQ(shared.at(1).spread, alone.at(1).spread);
  EXPECT_EQ(shared.wells().size(), alone.wells().size());
}

}  // namespace tumble
