#include "validation/assumptions.hpp"

#include "support/traps.hpp"
#include "validation/unphysical.hpp"

namespace tumble {
namespace {

Protocol swimmers_held(double tilt) {
  return Protocol(in_potential(double_well,
                               {{"barrier", 5}, {"tilt", tilt}, {"speed", 1}, {"tumble_rate", 1}}));
}

std::string findings_of(const Experiment& run, const MethodResults& results,
                        const std::string& doubt = "") {
  return validate(results, magnitudes_of(run.envelope, run.frames), run.grid, {1e-4, 1e-4, 1},
                  {held_frames(run.protocol, run.frames), {}, doubt})
      .explain(run.frames);
}

}  // namespace

TEST(ValidationAssumptions, FindParticlesThatDriftUnderConstantControls) {
  Experiment run(swimmers_held(0), {0, 5});
  run.start = start_by_pde(run.envelope);
  const ParticleResult steady = run.particles({.count = 10'000});
  EXPECT_EQ(findings_of(run, {&steady}), "");

  const Protocol tilted = swimmers_held(2);
  run.start = start_by_pde(Envelope(tilted, 0));
  const ParticleResult drifting = run.particles({.count = 10'000});
  EXPECT_THAT(findings_of(run, {&drifting}),
              testing::AllOf(HasSubstr("the mean_position of the particles drifts"),
                             HasSubstr("Lower particles.dt")));
  EXPECT_THAT(findings_of(run, {&drifting}, "It was a guess."),
              testing::AllOf(HasSubstr("did not start in their steady state. It was a guess."),
                             testing::Not(HasSubstr("particles.dt"))));
}

TEST(ValidationAssumptions, HoldOnlyUntilAControlChanges) {
  const Transition transition = in_potential(double_well, {{"barrier", 5}}, {{"tilt", 1}});
  const std::array frames{0.0, 1.0, 2.0};
  EXPECT_EQ(held_frames(Protocol(transition), frames), 1);
  Protocol waiting(transition);
  waiting.append_line(1, transition.initial, transition.initial);
  EXPECT_EQ(held_frames(waiting, frames), 2);
}

TEST(ValidationAssumptions, BoundACountAsPoissonsTailRequires) {
  for (const double mean : {1e-3, 0.5, 30.0}) {
    const double most = SamplingBounds{19, 1'000'000}.of_count(mean / 1e6);
    const auto probability_of = [&](double count) {
      return std::exp(count * std::log(mean) - mean - std::lgamma(count + 1));
    };
    double beyond = 0;
    for (int more = 1; more < 100; ++more) beyond += probability_of(most + more);
    EXPECT_LT(beyond, std::exp(-19)) << mean;
    EXPECT_GT(probability_of(most), 1e-2 * std::exp(-19)) << mean;
  }
}

TEST(ValidationUnphysical, IsWhatNoDistributionHas) {
  const Grid grid{2, 1};
  const std::vector<double> valid{0.25, 0.25, 0.25, 0.25};
  EXPECT_EQ(find_unphysical({.variance = {0}, .mean_work = {-1}}, valid, grid), "");
  EXPECT_EQ(find_unphysical({.variance = {1, -0.417}}, valid, grid), "a variance of -0.417");
  EXPECT_EQ(find_unphysical({.mean_work = {HUGE_VAL}}, {}, grid), "a mean_work of inf");
  EXPECT_EQ(find_unphysical({}, std::array{0.7, -0.2, 0.25, 0.25}, grid), "a probability of -0.2");
}

}  // namespace tumble
