#include <numbers>

#include "exact/density.hpp"
#include "exact/steady.hpp"
#include "numerics/quadrature.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ExactSwimmers, MeetTheReferenceToItsDigits) {
  for (const auto& swimmer : reference::swimmers) {
    expect_reference(swimmer, 1e-11, [](const Experiment& run) {
      Measured measured(run.exact());
      measured.allowed_probability = 1e-9;
      return measured;
    });
    const std::vector<double> moments =
        radial_moments(swimmer.transition.model, swimmer.transition.initial, 4);
    EXPECT_NEAR(moments[1], 2 / (0.91 + 0.4), 1e-14);
    EXPECT_NEAR(moments[2], swimmer.r2, 1e-10);
    EXPECT_NEAR(moments[4], swimmer.r4, 1e-9);
  }
}

TEST(ExactSwimmers, GiveOffHeatAtTheSteadyRate) {
  for (const auto& swimmer : reference::swimmers) {
    const Experiment run(holding(swimmer.transition.model, swimmer.transition.initial), {1e6});
    EXPECT_THAT(run.exact().mean_heat[0],
                near_relative(1e6 * 4 * 0.4 / (1.3 * (0.4 + 0.91)), 1e-10));
  }
}

TEST(ExactDensity, OnALineStartsAndEndsAtTheClosedForms) {
  for (const auto& change : reference::speed_changes) {
    const Experiment run(design(change.transition, "quench"), {0, 1e3, 1e6});
    const auto& [model, initial, target] = change.transition;
    std::vector<double> expected;
    for (const Controls& state : {initial, target, target}) {
      const std::vector<double> density =
          cell_averages(steady_shape(state, model.mobility), run.grid);
      expected.insert(expected.end(), density.begin(), density.end());
    }
    EXPECT_LT(worst_distance(run.grid, run.exact().density, expected), 1e-8);
  }
}

TEST(ExactDensity, ArrivesUnderEveryShortcut) {
  for (const auto& swimmer : reference::swimmers) {
    Transition wider = swimmer.transition;
    for (const Control& control : {stiffness, tumble_rate, rotational_diffusivity})
      wider.target[control] *= 1.7;
    wider.target[persistence_time] /= 1.7;
    wider.target[diffusivity] = 0.9;
    for (const Protocol& protocol :
         {design(swimmer.transition, "minimal_time", {}, Range{-0.2, 3}),
          design(swimmer.transition, "minimal_work", 1.5), design(wider, "polynomial", 1.5)}) {
      const Experiment run(protocol, {protocol.duration()});
      const auto& [model, initial, target] = protocol.transition();
      EXPECT_LT(worst_distance(run.grid, run.exact().density,
                               steady_density(model, target, run.grid).cell_averages),
                1e-7)
          << swimmer.name();
    }
  }
}

TEST(ExactDensity, SaysWhyItIsLeftOut) {
  const Model model{1, HarmonicTrap{}, Rotor{2, true}};
  const ExactResult exact = Experiment(holding(model, {1, 1000, 1, 0, 1}), {1.0}).exact();
  EXPECT_TRUE(exact.density.empty());
  EXPECT_THAT(exact.why_no_density, HasSubstr("too fine a detail"));
  EXPECT_THAT(exact.variance[0], near_relative(2 + 1e6 / 2, 1e-12));
}

TEST(ExactPhase, CurvatureInThePlaneIsThatOfTheTumblersClosedForm) {
  // At D = 0 the density is (g / pi l^2) (1 - r^2/l^2)^(g - 1), with g = 1 / kappa. Diffusion
  // convolves it with a Gaussian. The variable w = (1 - r^2/l^2)^g is uniform.
  const SteadyFamily family({1, HarmonicTrap{}, Rotor{2, false}}, {});
  const std::array lambdas{0.0, 0.8, 3.0, 6.0};
  for (const double kappa : {0.5, 1.0, 4.0}) {
    const std::vector<double> found = family.curvatures(kappa, lambdas);
    for (std::size_t i = 0; i < lambdas.size(); ++i) {
      double expected = 0;
      for (int panel = 0; panel < 20; ++panel) {
        for (const auto& [u, weight] : gauss_rule<16>()) {
          const double root_w = (panel + u) / 20;
          const double r2 = square(lambdas[i]) * (1 - std::pow(root_w, 2 * kappa));
          expected +=
              weight / 20 * 2 * root_w * (r2 / 2 - 1) * std::exp(-r2 / 2) / (2 * std::numbers::pi);
        }
      }
      EXPECT_NEAR(found[i], expected, 1e-9) << "kappa " << kappa << ", lambda " << lambdas[i];
    }
  }
  EXPECT_NEAR(family.boundary(8).value(), 1, 1e-4);
  EXPECT_FALSE(family.boundary(1.41).has_value());
}

TEST(ExactPhase, CurvatureIsThatOfTheDensityForEverySwimmer) {
  for (const auto& swimmer : reference::swimmers) {
    const SteadyFamily family(swimmer.transition.model, swimmer.transition.initial);
    const auto d = static_cast<double>(family.model().dimension());
    const double sphere = 2 * std::pow(std::numbers::pi, d / 2) / std::tgamma(d / 2);
    const Grid grid{8, 0.16, family.model().geometry()};
    const std::vector<double> density =
        steady_density(family.model(), family.state(2, 2.5), grid, true).at_centres;
    const std::vector<double> r = grid.centres();
    const auto in_space = [&](std::size_t i) {
      return (density[i] + density[8 + i]) / (d > 1 ? sphere * std::pow(r[i], d - 1) : 1);
    };
    const double curvature = 2 * (in_space(5) - in_space(4)) / (square(r[5]) - square(r[4]));
    // The next term of the series adds about r^2 to that.
    EXPECT_THAT(family.curvatures(2, std::array{2.5})[0], near_relative(curvature, 0.02))
        << swimmer.name();
    if (const std::optional<double> kappa = family.boundary(2.5)) {
      EXPECT_NEAR(family.curvatures(*kappa, std::array{2.5})[0], 0, 1e-9);
      EXPECT_TRUE(is_active_like(family.model(), family.state(1.01 * *kappa, 2.5)));
      EXPECT_FALSE(is_active_like(family.model(), family.state(0.99 * *kappa, 2.5)));
    }
    EXPECT_EQ(family.boundary(2.5).has_value(), family.model().bounded_propulsion());
  }
}

}  // namespace tumble
