#include "validation/validation.hpp"

#include "numerics/numbers.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

Protocol fig2_quench(double d, double gamma) {
  return Protocol({{1}, {0.5, 5, d, gamma}, {0.5, 2, d, gamma}});
}

/// Compares the solvers' results with the exact ones of `run`.
std::string outcome(const Experiment& run, const ParticleResult* particles, const PdeResult* pde) {
  const ExactResult exact = run.exact();
  const Validation validation = validate(
      {particles, pde, &exact}, magnitudes_of(run.envelope, run.frames), run.grid, {1e-4, 1e-4, 1});
  return validation.passed() ? "passed" : validation.explain(run.frames);
}

}  // namespace

TEST(Validation, BlamesAGridThatIsTooCoarse) {
  const Experiment run(design(reference::speed_changes[0].transition, "polynomial", 3.4), {1, 3.4},
                       16);
  const ParticleResult particles = run.particles({.count = 50'000});
  const PdeResult pde = run.pde();
  EXPECT_THAT(outcome(run, &particles, &pde),
              testing::AllOf(HasSubstr("worst at t = "), HasSubstr("blame the PDE"),
                             testing::Not(HasSubstr("blame the particles"))));
}

TEST(Validation, BlamesTheSolverWhoseTumbleRateIsTenPercentOff) {
  for (const double d : {1.0, 0.0}) {
    const Experiment right(fig2_quench(d, 0.2), {0, 0.5}, 300);
    Experiment wrong(fig2_quench(d, 0.22), right.frames);
    wrong.grid = right.grid;
    const ParticleResult particles = right.particles({.count = 1'000'000});
    const ParticleResult wrong_particles = wrong.particles({.count = 1'000'000});
    const PdeResult pde = right.pde();
    const PdeResult wrong_pde = wrong.pde();
    EXPECT_EQ(outcome(right, &particles, &pde), "passed");
    EXPECT_THAT(
        outcome(right, &wrong_particles, &pde),
        testing::AllOf(HasSubstr("particles and pde disagree on density_plus"),
                       HasSubstr("blame the particles"), testing::Not(HasSubstr("blame the PDE"))));
    EXPECT_THAT(
        outcome(right, &particles, &wrong_pde),
        testing::AllOf(HasSubstr("particles and pde disagree on variance"),
                       HasSubstr("blame the PDE"), testing::Not(HasSubstr("blame the particles"))));
  }
}

TEST(Validation, TellsAnAbpFromAnRtpOfTheSameRateOfTurning) {
  for (const double d : {0.6, 0.0}) {
    std::array transitions{reference::swimmers[2].transition, reference::swimmers[0].transition};
    for (Transition& transition : transitions)
      transition.initial[diffusivity] = transition.target[diffusivity] = d;
    const Experiment abp(Protocol{transitions[0]}, {0, 0.5});
    Experiment rtp(Protocol{transitions[1]}, abp.frames);
    rtp.grid = abp.grid;
    const ParticleResult right = abp.particles({.count = 200'000});
    const ParticleResult wrong = rtp.particles({.count = 200'000});
    EXPECT_EQ(outcome(abp, &right, nullptr), "passed");
    EXPECT_THAT(
        outcome(abp, &wrong, nullptr),
        testing::AllOf(HasSubstr(d > 0 ? "disagree on density" : "disagree on fourth_moment"),
                       testing::Not(HasSubstr("on variance")), HasSubstr("blame the particles")));
    if (d == 0) continue;
    const PdeResult wrong_pde = rtp.pde();
    EXPECT_THAT(
        outcome(abp, &right, &wrong_pde),
        testing::AllOf(HasSubstr("particles and pde disagree on density"),
                       HasSubstr("blame the PDE"), testing::Not(HasSubstr("blame the particles"))));
  }
}

TEST(Validation, NoticesAWrongCorrelationAndAWrongPolarizationOnAPlane) {
  // Under y -> -y every mean and both marginals stay, and the correlation of 0.13 changes its sign.
  const NamedValues state{{"speed", 1}, {"diffusivity", 1}, {"tumble_rate", 1}};
  Experiment run(Protocol(in_potential("(x^2 + y^2)/2 - 0.1*x*y", state, {}, Rotor{2, false})),
                 {0.0}, 20);
  run.grid = {20, 7, Geometry::plane, 0, 7, 0};
  const ParticleResult particles = run.particles({.count = 50'000});
  const PdeResult pde = run.pde();
  const auto explain = [&](const PdeResult& solved) {
    return validate({&particles, &solved}, magnitudes_of(run.envelope, run.frames), run.grid,
                    {1e-4, 1e-4, 1})
        .explain(run.frames);
  };
  EXPECT_EQ(explain(pde), "");
  PdeResult wrong = pde;
  for (auto row = wrong.density.begin(); row != wrong.density.end(); row += 20)
    std::reverse(row, row + 20);
  EXPECT_THAT(explain(wrong), testing::AllOf(HasSubstr("disagree on density"),
                                             testing::Not(HasSubstr("on variance"))));
  wrong = pde;
  for (double& value : wrong.polarization) value = 0;
  EXPECT_THAT(explain(wrong),
              testing::AllOf(HasSubstr("on polarization_x"), HasSubstr("on polarization_y")));
}

TEST(Validation, NoticesAWrongEnergy) {
  const Experiment run(design(reference::speed_changes[0].transition, "quench"), {1.0});
  for (const auto& [name, series] : {std::pair{"mean_active_work", &Means::mean_active_work},
                                     {"mean_heat", &Means::mean_heat}}) {
    ParticleResult particles = run.particles({.count = 200'000, .heat = true});
    PdeResult pde = run.pde();
    EXPECT_EQ(outcome(run, &particles, &pde), "passed");
    (particles.*series)[0] *= 1.05;
    (pde.*series)[0] *= 1.01;
    EXPECT_THAT(outcome(run, &particles, &pde),
                testing::AllOf(HasSubstr(fmt::format("particles and exact disagree on {}", name)),
                               HasSubstr(fmt::format("pde and exact disagree on {}", name))));
  }
}

TEST(Validation, NoticesAWrongWork) {
  const Experiment run(design(reference::speed_changes[0].transition, "polynomial", 3.4), {3.4});
  ParticleResult particles = run.particles({.count = 200'000});
  particles.mean_work[0] *= 1.03;
  EXPECT_THAT(outcome(run, &particles, nullptr), HasSubstr("disagree on mean_work"));
}

TEST(Validation, AcceptsWorkThatStartsFromAlmostNothing) {
  const Transition transition{{1}, {0.5, 5, 1, 0.2}, {1, 5, 1, 0.2}};
  for (const char* formula :
       {"0.75 + 0.25*tanh((t - 1)/0.05)", "0.5 + exp(-(t - 1)^2/0.01)", "0.5 + 0.5*(t/tau)^8"}) {
    const Experiment run(design_by_formula(transition, 2, {formula}),
                         spaced_values(0, 2, 21, false));
    const ParticleResult particles = run.particles({.count = 10'000});
    const PdeResult pde = run.pde();
    EXPECT_EQ(outcome(run, &particles, &pde), "passed") << formula;
  }
}

TEST(Validation, KeepsToItsFalseAlarmRate) {
  // At a false-alarm rate of 1e-2, 300 runs give over 13 alarms with a probability below 1e-5.
  const auto& change = reference::speed_changes[0];
  for (const Protocol& protocol :
       {design(change.transition, "minimal_time", {}, change.polynomial_stiffness),
        // This one ends on a small part of the grid.
        Protocol({{1}, {0.5, 5, 0, 0.2}, {2, 0.2, 0, 0.2}}),
        design(reference::swimmers[2].transition, "polynomial", 2),
        design(reference::swimmers[4].transition, "quench")}) {
    const Experiment run(protocol, spaced_values(0, 3, 11, false), 200);
    const PdeResult pde = run.pde();
    const ExactResult exact = run.exact();
    const Magnitudes magnitudes = magnitudes_of(run.envelope, run.frames);
    int alarms = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      constexpr std::array<std::uint64_t, 5> counts{1, 2, 30, 1000, 10'000};
      const ParticleResult particles =
          run.particles({.count = counts[seed % 5], .seed = seed, .heat = seed % 3 == 0});
      alarms += validate({&particles, &pde, &exact}, magnitudes, run.grid, {1e-4, 1e-2, 1}).passed()
                    ? 0
                    : 1;
    }
    EXPECT_LE(alarms, 13);
  }
}

}  // namespace tumble
