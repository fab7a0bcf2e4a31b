#include <fmt/format.h>

#include <numbers>

#include "design/optimal/multistart.hpp"
#include "exact/density.hpp"
#include "model/methods.hpp"
#include "numerics/interruption.hpp"
#include "support/support.hpp"
#include "support/swimmers.hpp"
#include "support/traps.hpp"

namespace tumble {

TEST(DesignOptimized, FindsThePassiveOptimumWithItsJumps) {
  for (const auto& optimum : reference::passive_optima) {
    const Protocol found =
        design(reference::passive_stiffening, OptimizedSettings{.minimize = Objective::work,
                                                                .duration = optimum.duration,
                                                                .tolerance = std::nullopt,
                                                                .ranges = {Range{0, 10}},
                                                                .pieces = 40,
                                                                .starts = 1});
    EXPECT_THAT(total_mean_work(found), near_relative(optimum.work, 1e-5));
    EXPECT_NEAR(found.at(0)[stiffness], optimum.stiffness(0), 0.01);
    EXPECT_NEAR(found.before(found.last_piece())[stiffness], optimum.stiffness(optimum.duration),
                0.03);
  }
}

TEST(DesignOptimized, KeepsToItsRangesAndSlopes) {
  const Transition transition{{1}, {1, 1, 1, 1}, {2, 1, 1, 1}};
  const Protocol found = design(transition, OptimizedSettings{.tolerance = 0.01,
                                                              .ranges = {Range{0.5, 2.5}},
                                                              .max_slopes = {8.0},
                                                              .pieces = 8,
                                                              .starts = 1});
  EXPECT_LE(arrival_distance(found), 0.01);
  EXPECT_LE(found.range(stiffness).max, 2.5 + 1e-12);
  EXPECT_EQ(found.range(speed).min, 1);
  for (std::size_t piece = 0; piece < found.pieces(); ++piece) {
    EXPECT_NEAR(found.jump(stiffness, piece), 0, 1e-12);
    EXPECT_LE(std::abs(found.slope(stiffness, piece, found.begin(piece))), 8 * (1 + 1e-12));
  }
}

TEST(DesignOptimized, IsNeverWorseThanAnExactShortcut) {
  // Two pieces cannot come near this tolerance, so only the exact shortcut meets it.
  const auto& change = reference::speed_changes[0];
  const Protocol found = design(
      change.transition, OptimizedSettings{.tolerance = 1e-5,
                                           .ranges = {change.polynomial_stiffness, Range{0, 5}},
                                           .pieces = 2,
                                           .starts = 1});
  EXPECT_THAT(found.duration(), near_relative(change.least_time, 1e-7));
}

TEST(DesignOptimized, SaysWhenTheToleranceCannotBeMet) {
  const OptimizedSettings settings{.minimize = Objective::work,
                                   .duration = 0.01,
                                   .tolerance = 1e-3,
                                   .ranges = {Range{0, 6}},
                                   .pieces = 4,
                                   .starts = 1};
  // The best is to hold k = 6. The Gaussian that this leaves crosses the target's at x.
  const double variance = (1 + 5 * std::exp(-0.12)) / 6;
  const double x = std::sqrt(std::log(5 * variance) / (5 - 1 / variance));
  const double distance =
      2 * (std::erf(x * std::sqrt(2.5)) - std::erf(x / std::sqrt(2 * variance)));
  EXPECT_THAT(
      error_of([&] { design(reference::passive_stiffening, settings); }),
      HasSubstr(fmt::format("0.001 cannot be met; the best protocol found ends {:.3g}", distance)));
}

TEST(DesignOptimized, DragsATrapWithTheLeastWork) {
  const NamedValues at_rest{{"center", 0}, {"diffusivity", 1}};
  const Transition built_in = with_centers({{1}, {1, 0, 1, 1}, {1, 0, 1, 1}}, 0, 5);
  for (const Transition& transition :
       {built_in, in_potential("(x - center)^2/2", at_rest, {{"center", 5}})}) {
    OptimizedSettings settings{.minimize = Objective::work,
                               .duration = 1,
                               .tolerance = std::nullopt,
                               .pieces = 8,
                               .starts = 1,
                               .design_for = DesignFor::actual};
    settings.ranges[center] = {-20, 20};
    EXPECT_THAT(Experiment(design(transition, settings), {1.0}).pde().mean_work[0],
                near_relative(25.0 / 3, 1e-5));
    // An offset of the mean makes a distance of sqrt(2/pi) times it. The mean moves at a constant
    // velocity, and the last jump costs what it is left behind.
    settings.tolerance = 1e-3;
    const double behind = 1e-3 * std::sqrt(std::numbers::pi / 2);
    EXPECT_THAT(Experiment(design(transition, settings), {1.0}).pde().mean_work[0],
                near_relative(square(5 - behind) + square(behind) / 2, 2e-5));
  }
}

TEST(DesignOptimized, GivesLessOfWhatItMinimizes) {
  const Transition transition{{1}, {1, 2, 1, 1}, {1, 0.5, 1, 1}};
  const auto means_for = [&](Objective objective) {
    const OptimizedSettings settings{.minimize = objective,
                                     .duration = 2,
                                     .ranges = {Range{0, 3}, Range{0, 3}},
                                     .pieces = 10,
                                     .starts = 1};
    const PdeResult result = Experiment(design(transition, settings), {2.0}).pde();
    EXPECT_LE(result.distances.of_state[0], 1e-3);
    return std::pair(result.mean_work[0], result.mean_heat[0]);
  };
  const auto [least_work, its_heat] = means_for(Objective::work);
  const auto [its_work, least_heat] = means_for(Objective::heat);
  EXPECT_LT(least_work, its_work - 0.01);
  EXPECT_LT(least_heat, its_heat - 0.01);
}

TEST(DesignOptimized, StaysWithinTheToleranceBehindALag) {
  const Transition transition{{1}, {1, 2, 1, 1}, {1, 0.5, 1, 1}};
  for (const Match match : {Match::state, Match::position}) {
    const Protocol found = design(transition,
                                  OptimizedSettings{.tolerance = 3e-3,
                                                    .ranges = {Range{0, 3}, Range{0, 3}},
                                                    .pieces = 10,
                                                    .starts = 1,
                                                    .match = match,
                                                    .design_for = DesignFor::actual},
                                  0.15);
    const Distances distances =
        Experiment(found, spaced_values(found.duration(), found.duration() + 3, 200, false))
            .pde()
            .distances;
    const double worst =
        std::ranges::max(match == Match::state ? distances.of_state : distances.of_position);
    EXPECT_THAT(worst, testing::AllOf(testing::Le(3e-3), testing::Gt(2.5e-3)));
    EXPECT_EQ(std::ranges::max(distances.of_state) > 3e-3, match == Match::position);
  }
}

TEST(DesignOptimized, ArrivesWithEverySwimmerAndTrap) {
  for (const reference::SwimmerCase& swimmer : reference::swimmers) {
    for (const Trap& trap : std::vector<Trap>{HarmonicTrap{}, QuarticTrap{0.2}}) {
      Transition transition = swimmer.transition;
      transition.model.trap = trap;
      const bool has_pde = methods_for(transition.model).pde.has_value();
      const OptimizedSettings settings{.tolerance = 0.02,
                                       .ranges = {Range{0, 3}, Range{0, 2}},
                                       .pieces = 4,
                                       .starts = 1,
                                       .design_for = DesignFor::actual};
      if (!has_pde && !transition.model.linear_force()) {
        EXPECT_THAT(error_of([&] { design(transition, settings); }), HasSubstr("needs the PDE"));
        continue;
      }
      const Protocol found = design(transition, settings);
      const auto distance = [&](const Protocol& protocol) {
        const Experiment run(protocol, {found.duration()});
        return has_pde ? run.pde().distances.of_state[0]
                       : distances_to_target(transition, run.grid, run.exact().density).of_state[0];
      };
      EXPECT_THAT(distance(found), testing::AllOf(testing::Le(0.02), testing::Gt(0.015)))
          << swimmer.name();
      EXPECT_GT(distance(Protocol(transition)), 0.1) << swimmer.name();
    }
  }
}

/// Far from the target the distance hardly depends on the duration, which must not lure a search.
TEST(DesignOptimized, UsesUpALooseTolerance) {
  const Transition transition{{1}, {1, 2, 1, 1}, {1, 0.5, 1, 1}};
  const Protocol found =
      design(transition,
             OptimizedSettings{
                 .tolerance = 0.1, .ranges = {Range{0, 3}, Range{0, 3}}, .pieces = 8, .starts = 1});
  EXPECT_THAT(arrival_distance(found), testing::AllOf(testing::Le(0.1), testing::Gt(0.09)));
}

TEST(DesignOptimized, ChoosesTheSmoothestWithinHalfAPercent) {
  const Transition transition{{1}, {1, 1, 1, 1}, {2, 1, 1, 1}};
  const ControlTask task({.ranges = {Range{0, 4}}, .pieces = 2}, transition, 0);
  const auto candidate = [&](double duration, double bump, double distance) {
    Controls middle = transition.target;
    middle[stiffness] += bump;
    return Candidate{
        {duration, {transition.target, middle, transition.target}}, duration, distance};
  };
  const std::vector candidates{candidate(0.9, 0, 2e-3), candidate(1, 2, 9e-4),
                               candidate(1.004, 1, 9e-4), candidate(1.006, 0, 9e-4)};
  EXPECT_EQ(choose(candidates, task).objective, 1.004);
}

TEST(DesignOptimized, GoesOnFromItsRecordsAsIfUnbroken) {
  const Transition transition{{1}, {1, 2, 1, 1}, {1, 0.5, 1, 1}};
  const OptimizedSettings settings{.ranges = {Range{0, 3}, Range{0, 3}}, .pieces = 8, .starts = 2};
  std::vector<SearchRecord> records;
  int evaluations = 0;
  DesignContext context{transition, Communicator()};
  context.records = &records;
  context.hooks.out_of_time = [&] { return ++evaluations > 90 ? throw Interrupted() : false; };
  std::optional<Protocol> resumed;
  int stops = 0;
  for (; !resumed && stops < 40; evaluations = 0) {
    try {
      resumed = design(settings, context);
    } catch (const Interrupted&) {
      ++stops;
    }
  }
  ASSERT_TRUE(resumed);
  EXPECT_GT(stops, 2);
  const Protocol unbroken = design(transition, settings);
  EXPECT_EQ(resumed.value().duration(), unbroken.duration());
  EXPECT_EQ(total_mean_work(resumed.value()), total_mean_work(unbroken));
}

}  // namespace tumble
