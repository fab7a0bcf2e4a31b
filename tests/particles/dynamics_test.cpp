#include <numeric>

#include "numerics/numbers.hpp"
#include "support/instruction_sets.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ParticlesDynamics, MeetTheReference) {
  for (const auto& change : reference::speed_changes) {
    const auto at_end = [&](const char* type) {
      const Experiment run(
          design(change.transition, type, change.duration,
                 type == std::string("minimal_time") ? std::optional(change.polynomial_stiffness)
                                                     : std::nullopt),
          {change.duration});
      return run.particles({.count = 100'000});
    };
    const ParticleResult quench = at_end("quench");
    EXPECT_NEAR(quench.variance[0], change.quench_variance, sigmas * quench.errors.variance[0]);
    for (const auto& [type, work] : {std::pair{"polynomial", change.polynomial_work},
                                     {"minimal_time", change.least_time_work},
                                     {"minimal_work", change.least_work}}) {
      const ParticleResult result = at_end(type);
      EXPECT_NEAR(result.mean_work[0], work, sigmas * result.errors.mean_work[0]) << type;
    }
  }
}

TEST(ParticlesDynamics, AreRightOnEveryInstructionSet) {
  const Experiment run(awkward_protocols().back(), {0, 0.5, 1.5});
  for_each_instruction_set([&] { expect_exact_moments(run, {.count = 20'000}); });
}

TEST(ParticlesDynamics, StartInTheExactSteadyState) {
  constexpr std::uint64_t count = 400'000;
  for (const Controls& state :
       {Controls{1, 3, 0, 0.002}, {1, 3, 0, 1}, {1, 3, 0.01, 0}, {1, 30, 1, 2000}, {1, 0, 1, 1}}) {
    const Experiment run(Protocol({{1}, state, state}), {0.0});
    SCOPED_TRACE(state[tumble_rate]);
    expect_same_distribution(run.particles({.count = count}).density,
                             cell_averages(steady_shape(state, 1), run.grid), run.grid, count);
  }
}

TEST(ParticlesDynamics, LandOnFramesThatTheStepDoesNotDivide) {
  // With no noise and no swimming every position decays as exp(-mu k t), which shows the time.
  const Transition transition{{0.7}, {2, 1, 1, 1}, {2, 1, 1, 1}};
  const Experiment run(design_by_formula(transition, 1, {"", "0", "0"}), {0, 0.1, 0.25, 0.777});
  StoredParticles stored;
  std::ignore = run.particles({.count = 1, .dt = 0.03, .store = 1}, &stored);
  for (std::size_t i = 0; i < run.frames.size(); ++i) {
    EXPECT_THAT(stored.position[i],
                near_relative(stored.position[0] * std::exp(-1.4 * run.frames[i]), 1e-14));
  }
  EXPECT_EQ(run.ensemble({.dt = 0.03}).plan.total_steps, 4 + 5 + 18);
}

TEST(ParticlesDynamics, TakeEachStepsOwnNoiseAcrossNoiselessStepsAndBlocks) {
  constexpr std::size_t count = 2 * block_size;
  const std::vector<double> diffusivities{1, 2, 0, 0, 3, 1, 0, 2};  // for one step of length 1 each
  const auto at = [](double d) { return Controls{1, 0, d, 1}; };
  Protocol protocol({{1}, at(1), at(1)});
  std::vector<double> frames{0};
  for (const double d : diffusivities) {
    frames.push_back(frames.back() + 1);
    protocol.append_line(frames.back(), at(d), at(d));
  }
  const Experiment run(protocol, frames);
  for_each_instruction_set([&] {
    StoredParticles stored;
    std::ignore = run.particles({.count = count, .seed = 7, .store = count}, &stored);
    Normals normals{};
    for (std::size_t i = 0; i < diffusivities.size() * count; ++i) {
      const std::size_t step = i / count;
      if (i % block_size == 0)
        block_normals({7, Stream::noise, step}, i % count / block_size, normals);
      const double noise = std::sqrt(-diffusivities[step] * std::expm1(-2));
      ASSERT_NEAR(stored.position[i + count],
                  std::exp(-1) * stored.position[i] + noise * normals[i % block_size], 1e-12)
          << i;
    }
  });
}

TEST(ParticlesDynamics, StaySteadyForTenThousandRelaxationTimes) {
  const Controls state = reference::speed_changes[0].transition.initial;
  expect_exact_moments(Experiment(Protocol({{1}, state, state}), {0, 1e4, 2e4}), {.count = 4000});
}

TEST(ParticlesDynamics, FollowPulsesSwitchesAndChangingTumbleRates) {
  for (const Protocol& protocol : awkward_protocols()) {
    expect_exact_moments(Experiment(protocol, {0.6, 1}), {.count = 100'000, .dt = 0.05});
  }
}

TEST(ParticlesDynamics, AreExactWithManyTumblesInAStep) {
  const Transition transition{{1}, {1, 20, 0.1, 100}, {3, 5, 0.1, 100}};
  expect_exact_moments(Experiment(design(transition, "quench"), {0.3, 1.3}), {.count = 50'000});
}

TEST(ParticlesDynamics, ReportErrorsThatMatchTheScatterBetweenSeeds) {
  const auto& change = reference::speed_changes[0];
  const Experiment run(design(change.transition, "minimal_time", {}, change.polynomial_stiffness),
                       {3.0});
  const ExactSolution exact(run.protocol, 3);
  constexpr int seeds = 800;
  double variance_score = 0;
  double work_score = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const ParticleResult result = run.particles({.count = 2048, .seed = seed});
    variance_score += square((result.variance[0] - exact.variance(3)) / result.errors.variance[0]);
    work_score += square((result.mean_work[0] - exact.mean_work(3)) / result.errors.mean_work[0]);
  }
  // Each score is chi-squared, with variance twice its mean.
  EXPECT_NEAR(variance_score, seeds, sigmas * std::sqrt(2.0 * seeds));
  EXPECT_NEAR(work_score, seeds, sigmas * std::sqrt(2.0 * seeds));
}

TEST(ParticlesDynamics, ObeyJarzynskisEquality) {
  constexpr std::uint64_t count = 200'000;
  const Transition transition{{0.7}, {1, 0, 0.45, 1}, {4, 0, 0.45, 1}};
  const Experiment run(design_by_formula(transition, 1.5, {"1.5 + 2*t/tau"}), {1.5});
  StoredParticles stored;
  const ParticleResult result = run.particles({.count = count, .store = count}, &stored);
  double sum = 0;
  double squares = 0;
  double scatter = 0;
  for (const double work : stored.work) {
    const double weight = std::exp(-work * 0.7 / 0.45);
    sum += weight / count;
    squares += weight * weight / count;
    scatter += square(work - result.mean_work[0]) / (count - 1);
  }
  EXPECT_NEAR(sum, std::sqrt(1.0 / 4), sigmas * std::sqrt((squares - sum * sum) / count));
  EXPECT_THAT(result.work_variance[0], near_relative(scatter, 1e-10));
  EXPECT_EQ(std::accumulate(result.work_counts.begin(), result.work_counts.end(), std::uint64_t{0}),
            count);
}

TEST(ParticlesQuartic, MeetTheClosedFormsAtTheDefaultStep) {
  for (const auto& [transition, variance] : {boltzmann_case(), athermal_quartic_case()}) {
    const ParticleResult result =
        Experiment(Protocol(transition), {0, 1}).particles({.count = 100'000});
    for (std::size_t i = 0; i < 2; ++i)
      EXPECT_NEAR(result.variance[i], variance, sigmas * result.errors.variance[i]);
  }
}

TEST(ParticlesQuartic, HaveWeakOrderTwo) {
  const auto [transition, variance] = boltzmann_case();
  const Experiment run(Protocol(transition), spaced_values(0, 48, 21, false));
  const auto bias = [&, exact = variance](double dt) {
    // Frames 2.4 apart are all but independent: x^2 forgets at a rate above 2 mu k = 2.66.
    const ParticleResult result = run.particles({.count = 200'000, .work = false, .dt = dt});
    const double mean =
        std::accumulate(result.variance.begin() + 1, result.variance.end(), 0.0) / 20;
    return std::pair{mean - exact, result.errors.variance[0] / std::sqrt(20)};
  };
  const auto [coarse, error] = bias(0.2);
  const double fine = bias(0.1).first;
  // Order two quarters the bias and order one would halve it. The noise must tell them apart, with
  // a tenth of the bias allowed for the next order.
  const double allowed = sigmas * error * std::hypot(1, 0.25) + 0.1 * std::abs(coarse) / 4;
  ASSERT_GT(std::abs(coarse) / 4, 2 * allowed);
  EXPECT_NEAR(fine, coarse / 4, allowed);
}

}  // namespace tumble
