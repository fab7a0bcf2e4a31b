// Steps of many relaxation times, runs of very many steps, and fast waves.
#include <numeric>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "particles/step_integrals.hpp"
#include "support/instruction_sets.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

StepPlan plan_of(const Experiment& run, const EnsembleOptions& settings = {.count = 1'000'000}) {
  return run.ensemble(settings).plan;
}

/// The mean work that the plan's weights give, without any sampling error.
double planned_work(const Experiment& run, const EnsembleOptions& settings) {
  const StepPlan plan = plan_of(run, settings);
  // Without tumbles, the second moments follow from the steps' own coefficients.
  const auto& [model, initial, target] = run.protocol.transition();
  const Moments first = steady_second_moments(model, initial);
  double variance = first.variance();
  double alignment = first.alignment;
  double work = 0;
  const auto take = [&, dimension = static_cast<double>(model.dimension())](
                        const Step& step, const PropulsionMoments& propulsion, double weight) {
    work += weight * variance / 2;
    variance = square(step.decay) * variance + 2 * step.decay * propulsion.swim * alignment +
               square(propulsion.swim) + propulsion.swim_variance + dimension * square(step.noise);
    alignment =
        propulsion.correlation * (step.decay * alignment + propulsion.swim) + propulsion.covariance;
  };
  std::array<StepIntegrals, 2> pair;
  for (std::size_t n = plan.relaxation_segments; n < plan.segments.size(); ++n) {
    const Segment& steps = plan.segments[n];
    double held = 0;
    for (std::uint64_t i = 0; i < steps.steps; ++i) {
      if (!steps.interpolated) {
        take(steps.step, plan.extras.empty() ? PropulsionMoments{} : plan.extras[n].propulsion,
             i == 0 ? steps.work_weight : 0);
        continue;
      }
      plan.interpolations[steps.place].get_pair(i - i % 2, pair);
      take(pair[i % 2].step, pair[i % 2].extras.propulsion,
           i == 0 ? steps.work_weight : pair[i % 2].held_stiffness - held);
      held = pair[i % 2].held_stiffness;
    }
  }
  return work + plan.frames.back().work_weight * variance / 2;
}

}  // namespace

TEST(ParticlesLongSteps, OneForEachFrameLandsInTheSteadyState) {
  constexpr std::uint64_t count = 20'000;
  for (const Controls& target :
       {Controls{2, 6, 0.1, 1}, {2, 6, 0, 1e-3}, {2, 6, 0.1, 30}, {2, 0, 1, 1e15}}) {
    const Experiment run(Protocol({{1}, {1, 1, target[diffusivity], 1}, target}), {5e5, 1e6});
    EXPECT_EQ(plan_of(run).total_steps, 2);
    SCOPED_TRACE(target[tumble_rate]);
    expect_same_distribution(run.particles({.count = count}).density,
                             cell_averages(steady_shape(target, 1), run.grid), run.grid, count);
  }
}

TEST(ParticlesLongSteps, KeepTheMemoryOfTheDirection) {
  constexpr std::uint64_t count = 20'000;
  for (const double v : {0.0, 3.0}) {
    const Controls state{1, v, 1, 1e-3};
    StoredParticles stored;
    std::ignore = Experiment(Protocol({{1}, state, state}), {0, 700})
                      .particles({.count = count, .store = count}, &stored);
    const auto later = stored.direction.begin() + count;
    EXPECT_NEAR(std::inner_product(stored.direction.begin(), later, later, 0.0) / count,
                std::exp(-0.7), sigmas / std::sqrt(count));
  }
}

TEST(ParticlesLongSteps, AreRightHalfWayToASteadyStateOrAwayFromOne) {
  const Transition transition{{0.7}, {1, 1, 0.2, 2}, {2, 5, 0.2, 2}};
  const Experiment settling(Protocol(transition), {1.2});
  const Experiment escaping(design_by_formula(transition, 3, {"-1"}), {3.0});
  for_each_instruction_set([&] {
    expect_exact_moments(settling, {.count = 20'000});
    expect_exact_moments(escaping, {.count = 20'000});
  });
}

TEST(ParticlesInterpolatedSteps, GiveTheStepsThatTheyStandFor) {
  const auto step_at = [](double number) {
    const auto controls = [&](double u) {
      const double t = 1e-3 * (number + u);
      return Controls{1 + t, 3 * std::cos(2 * t), square(t - 0.3), 2 + std::sin(3 * t)};
    };
    return integrate_step({0.8, QuarticTrap{0.2}}, 1e-3, controls, {2, 3, 1, 3});
  };
  const InterpolatedSteps interpolation = InterpolatedSteps::fit(1000, step_at, false).value();
  std::array<StepIntegrals, 2> pair;
  for (const int first : {0, 298, 522, 998}) {
    interpolation.get_pair(first, pair);
    std::array direct{step_at(first).value(), step_at(first + 1).value()};
    apply_simpson_weights(direct[0], direct[1]);
    for (const std::size_t i : {0, 1}) {
      for (const auto number : {&Step::decay, &Step::swim, &Step::noise, &Step::hazard,
                                &Step::cubic_before, &Step::cubic_after}) {
        EXPECT_NEAR(pair[i].step.*number, direct[i].step.*number, 1e-11);
      }
      EXPECT_NEAR(pair[i].held_stiffness, direct[i].held_stiffness, 1e-11);
      for (std::size_t n = 0; n < 3; ++n) {
        EXPECT_NEAR(pair[i].series[n], direct[i].series[n], 1e-11);
        EXPECT_NEAR(pair[i].series[pair[i].step.swim_terms + n],
                    direct[i].series[direct[i].step.swim_terms + n], 1e-9);
      }
    }
  }
  EXPECT_FALSE(
      InterpolatedSteps::fit(100'000, step_at, false));  // too many oscillations for one series
}

TEST(ParticlesInterpolatedSteps, FollowAllFourControls) {
  const Protocol protocol =
      design_by_formula({{0.8}, {1, 2, 1, 3}, {1, 2, 1, 3}}, 2,
                        {"1 + sin(4*t)", "6*cos(2*t)", "1 + cos(5*t)", "9*sin(2*t)^2"});
  const Experiment run(protocol, {0.7, 2});
  const EnsembleOptions settings{.count = 10'000, .dt = 5e-5};
  ASSERT_LT(plan_of(run, settings).segments.size(), 12'000);
  ASSERT_GE(plan_of(run, settings).total_steps, 40'000);
  expect_exact_moments(run, settings);
}

TEST(ParticlesInterpolatedSteps, HoldAMillionRelaxationTimesInLittleMemory) {
  const Experiment run(design_by_formula({{1}, {1, 2, 1, 1}, {3, 2, 1, 1}}, 1e6, {"1 + 2*t/tau"}),
                       spaced_values(0, 1e6, 101, false));
  const StepPlan plan = plan_of(run);
  EXPECT_GT(plan.total_steps, 2e7);
  EXPECT_LT(plan.segments.size(), 1000);
  EXPECT_THAT(plan.total_flips, near_relative(5e5, 1e-9));
}

TEST(ParticlesLongSteps, LeaveLittleBiasInTheWorkOfSwimmers) {
  for (const Swimmer& swimmer : {Swimmer{OrnsteinUhlenbeck{1}}, Swimmer{Rotor{2, true}}}) {
    for (const double turning : {0.2, 30.0}) {
      const Model model{1.3, HarmonicTrap{}, swimmer};
      const Controls fast{0.5, 5, 0.3, 0, turning, 1 / turning};
      Controls slow = fast;
      slow[speed] = 0.5;
      const Transition slowing{model, fast, slow};
      for (const Protocol& protocol :
           {design(slowing, "polynomial", 3.4), design(slowing, "polynomial", 0.3),
            design(slowing, "polynomial", 40), design({model, slow, fast}, "polynomial", 7),
            design_by_formula(slowing, 2, {"0.5 + 10*t", "5*cos(6*t)"}),
            design_by_formula(slowing, 6, {"4*exp(-t)", "t < 3 ? 0 : 8"}),
            design_by_formula(slowing, 3, {"0.5 + 0.1*t", "20*exp(-100*(t - 1.7)^2)"})}) {
        const Experiment run(protocol, {protocol.duration()});
        // The work of the strokes up and down may cancel, so the bias is judged by their sum.
        const ExactSolution exact(protocol, protocol.duration());
        double strokes = 0;
        const std::vector<double> times = spaced_values(0, protocol.duration(), 200, false);
        for (std::size_t i = 1; i + 1 < times.size(); ++i) {
          strokes += std::abs((protocol.at(times[i]) - protocol.at(times[i - 1]))[stiffness]) *
                     exact.variance(times[i]) / 2;
        }
        for (const std::uint64_t count : {40'000, 10'000'000}) {
          EXPECT_NEAR(planned_work(run, {.count = count}), total_mean_work(protocol),
                      0.02 / std::sqrt(count) * strokes)
              << model.type() << " turning at " << turning << " for " << protocol.duration();
        }
      }
    }
  }
}

TEST(ParticlesWaves, DissipateTheWorkOfAFastWaveWithoutBias) {
  for (const char* wave : {"1 + 0.5*sin(2*pi*200*t)", "0.5 + 2*abs(mod(200*t + 0.25, 1) - 0.5)",
                           "0.5 + mod(200*t + 0.5, 1)", "1 + t + 0.003*abs(mod(300*t, 1) - 0.5)"}) {
    const Experiment run(design_by_formula({{1}, {1, 0, 1, 1}, {1, 0, 1, 1}}, 2, {wave}), {0.9, 2});
    const double exact = total_mean_work(run.protocol);
    EXPECT_THAT(planned_work(run, {.count = 1'000'000}), near_relative(exact, 2e-5)) << wave;
    EXPECT_THAT(planned_work(run, {.count = 100}), near_relative(exact, 1e-4)) << wave;
  }
}

TEST(ParticlesWaves, ScatterTheWorkAsTheFluctuationTheoremSays) {
  // Over many fast cycles the work is nearly Gaussian, and Jarzynski's equality then makes its
  // variance 2 (D / mu) times its mean. The next cumulant is smaller by the order of the work.
  constexpr std::uint64_t count = 20'000;
  const Experiment run(design_by_formula({{1}, {1, 0, 1, 1}, {1, 0, 1, 1}}, 1,
                                         {"0.95 + 0.2*abs(mod(50*t + 0.25, 1) - 0.5)"}),
                       {1.0});
  // The work is Gaussian for each size of x^2, so its kurtosis is at most that of x times a normal.
  EXPECT_THAT(run.particles({.count = count}).work_variance[0],
              near_relative(2 * total_mean_work(run.protocol), sigmas * std::sqrt(8.0 / count)));
}

}  // namespace tumble
