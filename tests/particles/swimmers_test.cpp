#include <numeric>

#include "support/instruction_sets.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ParticlesSwimmers, MeetTheReference) {
  constexpr std::uint64_t count = 40'000;
  for (const auto& swimmer : reference::swimmers) {
    expect_reference(swimmer, 0, [&](const Experiment& run) {
      const ParticleResult particles = run.particles({.count = count, .heat = true});
      Measured measured(particles);
      measured.allowed = particles.errors;
      measured.allowed_probability = sigmas / (2 * std::sqrt(count));
      for (const MeanSeries& series : mean_series) {
        for (double& error : measured.allowed.*series.values) error *= sigmas;
      }
      return measured;
    });
  }
  const ParticleResult quartic =
      Experiment(Protocol(reference::quartic_rotor), {0.0}).particles({.count = count});
  EXPECT_NEAR(quartic.variance[0], reference::quartic_rotor_variance,
              sigmas * quartic.errors.variance[0]);
}

TEST(ParticlesSwimmers, FollowOscillatingControlsOnEveryInstructionSet) {
  for (const Transition& transition :
       {reference::speed_changes[2].transition, reference::swimmers[0].transition,
        reference::swimmers[1].transition, reference::swimmers[2].transition,
        reference::slowing(OrnsteinUhlenbeck{3}, 0, 0, 0.01)}) {
    const Experiment run(restless_protocol(transition), {0, 0.5, 1.2});
    expect_exact_moments(run, {.count = 30'000, .heat = true});
    const std::vector<double> exact = run.exact().density;
    for_each_instruction_set([&] {
      expect_same_distribution(run.particles({.count = 10'000, .work = false}).density, exact,
                               run.grid, 10'000);
    });
  }
}

TEST(ParticlesSwimmers, TakeOneExactStepForEachFrameWithoutRotationalDiffusion) {
  constexpr std::uint64_t count = 200'000;
  for (const Transition& transition :
       {reference::swimmers[0].transition, reference::swimmers[4].transition,
        reference::slowing(Rotor{3, false}, 3, 0, 0),
        reference::slowing(OrnsteinUhlenbeck{2}, 0, 0, 1e-9)}) {
    const Experiment run(design(transition, "quench"), {0, 0.7, 1e6});
    const StepPlan plan = run.ensemble({.count = count}).plan;
    EXPECT_EQ(plan.total_steps,
              transition.model.type() == "aoup" ? 2 : 3);  // a rotor has one before t = 0
    expect_same_distribution(run.particles({.count = count}).density, run.exact().density, run.grid,
                             count);
  }
}

TEST(ParticlesSwimmers, TakeShortStepsOnlyAsFarBackAsTheTrapRemembers) {
  const Experiment run(design(reference::swimmers[3].transition, "quench"), {1e6});
  EXPECT_LT(run.ensemble({.count = 1'000'000}).plan.total_steps, 400);
  expect_exact_moments(run, {.count = 50'000});
}

TEST(ParticlesSwimmers, InterpolateAllThatAStepNeeds) {
  const Experiment run(restless_protocol(reference::swimmers[1].transition), {1.0});
  const EnsembleOptions settings{.count = 1000, .dt = 9e-5, .heat = true};
  ASSERT_FALSE(run.ensemble(settings).plan.interpolations.empty());
  expect_exact_moments(run, settings);
}

TEST(ParticlesSwimmers, HaveWeakOrderTwoAndADefaultStepOfLittleBias) {
  constexpr std::uint64_t count = 1'000'000;
  constexpr double step = 0.35;
  for (const Transition& steady :
       {Transition{{1, HarmonicTrap{}, Rotor{2, true}}, {1, 7, 1, 2, 1}, {1, 7, 1, 2, 1}},
        Transition{{1, HarmonicTrap{}, Rotor{3, true}}, {1, 7, 1, 2, 0.5}, {1, 7, 1, 2, 0.5}}}) {
    const Experiment run(Protocol(steady), {0, 8 * step});
    const double exact = run.exact().fourth_moment[1];
    const auto bias = [&](double dt) {  // in standard errors
      const ParticleResult particles = run.particles({.count = count, .work = false, .dt = dt});
      return (particles.fourth_moment[1] - exact) / particles.errors.fourth_moment[1];
    };
    const double coarse = bias(step);
    const double fine = bias(step / 2);
    // Order 1.6 or more, with the sampling error of both. To fail at order one, where it is
    // coarse / 2, the gap of coarse / 6 must be twice that error.
    ASSERT_GT(coarse, 12 * 1.06 * sigmas);
    EXPECT_LT(std::abs(fine), coarse / 3 + 1.06 * sigmas);

    const StepPlan plan = run.ensemble({.count = count, .work = false}).plan;
    const double usual = -std::log(plan.segments.back().step.decay);
    EXPECT_LT(fine * square(2 * usual / step), 1.0 / 3);
  }
}

TEST(ParticlesSwimmers, KeepUnitDirectionsThatForgetThemselvesAsTheyShould) {
  constexpr std::size_t count = 100'000;
  for (const std::size_t index : {1, 2, 3}) {
    const Transition& transition = reference::swimmers[index].transition;
    const std::size_t d = transition.model.dimension();
    StoredParticles stored;
    std::ignore = Experiment(Protocol(transition), {0, 1.5})
                      .particles({.count = count, .dt = 0.5, .store = count}, &stored);
    std::array<double, 2> harmonics{};
    for (std::size_t i = 0; i < count; ++i) {
      const double* first = &stored.orientation[d * i];
      const double* last = first + d * count;
      ASSERT_NEAR(std::inner_product(last, last + d, last, 0.0), 1, 1e-12);
      const double cosine = std::inner_product(first, first + d, last, 0.0);
      harmonics[0] += cosine / count;
      harmonics[1] +=
          (static_cast<double>(d) * square(cosine) - 1) / static_cast<double>((d - 1) * count);
    }
    const Controls& c = transition.initial;
    // Each term lies within [-1, 1], so its variance is at most 1.
    EXPECT_NEAR(harmonics[0], std::exp(-1.5 * 0.4), sigmas / std::sqrt(count));
    EXPECT_NEAR(
        harmonics[1],
        std::exp(-1.5 * (c[tumble_rate] + 2 * static_cast<double>(d) * c[rotational_diffusivity])),
        sigmas / std::sqrt(count));
  }
}

}  // namespace tumble
