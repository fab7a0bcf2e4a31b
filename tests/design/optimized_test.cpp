#include <fmt/format.h>

#include "support/support.hpp"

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

}  // namespace tumble
