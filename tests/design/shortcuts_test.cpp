#include "support/support.hpp"

namespace tumble {

TEST(DesignQuench, MeetsTheReference) {
  for (const auto& change : reference::speed_changes) {
    const Protocol quench = design(change.transition, "quench");
    const ExactSolution exact(quench, change.duration);
    EXPECT_THAT(exact.variance(change.duration), near_relative(change.quench_variance, 1e-9));
    EXPECT_EQ(exact.mean_work(change.duration), 0);
    EXPECT_FALSE(exact.keeps_shape());
  }
}

TEST(DesignQuench, StartsAndEndsAtRest) {
  const Protocol starting = design({{1}, {2, 0, 3, 1}, {2, 4, 3, 1}}, "quench");
  EXPECT_THAT(ExactSolution(starting, 100).variance(100), near_relative(1.5 + 16.0 / 6, 1e-10));
  const Protocol stopping = design({{1}, {2, 4, 3, 1}, {2, 0, 3, 1}}, "quench");
  EXPECT_THAT(ExactSolution(stopping, 1).variance(1),
              near_relative(1.5 + 16.0 / 6 * std::exp(-4), 1e-10));
}

TEST(DesignPolynomial, MeetsTheReference) {
  for (const auto& change : reference::speed_changes) {
    const Protocol protocol = design(change.transition, "polynomial", change.duration);
    const Range used = protocol.range(stiffness);
    EXPECT_THAT(used.min, near_relative(change.polynomial_stiffness.min, 1e-8));
    EXPECT_THAT(used.max, near_relative(change.polynomial_stiffness.max, 1e-8));
    EXPECT_THAT(total_mean_work(protocol), near_relative(change.polynomial_work, 1e-9));
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-9);
    EXPECT_TRUE(ExactSolution(protocol, 20).keeps_shape());
    EXPECT_THAT(design(change.transition, "polynomial", {}, Range{0, 1e6}).duration(),
                near_relative(change.shortest_positive_polynomial, 2e-8));
  }
}

TEST(DesignPolynomial, ReachesAnyStateOfEqualShapeWithContinuousControls) {
  const Controls initial{1.9, 2.3, 0.45, 3.1};
  const std::vector<Transition> transitions{
      {{0.7}, initial, {1.9, 2.3, 1.7, 3.1}},  // hotter
      {{0.7}, initial, {1.9, 2.3, 0.2, 3.1}},  // colder
      {{0.7}, initial, {3.8, 0.9, 1.3, 6.2}},  // all four
      {{0.7}, initial, {0.95, 3, 0.3, 1.55}},
      {{0.7}, {1.9, 2.3, 0, 3.1}, {3.8, 0.9, 0, 6.2}},
      {{0.7}, {1.9, 2.3, 0, 3.1}, {3.8, 0.9, 0.5, 6.2}},  // from D = 0
      {{0.7}, {1.9, 0, 0.45, 3.1}, {3.8, 0, 0.2, 6.2}},   // passive throughout
  };
  for (const Transition& transition : transitions) {
    const Protocol protocol = design(transition, "polynomial", 2.5);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-8);
    for (std::size_t piece = 0; piece < protocol.pieces(); ++piece) {
      const Controls jump = protocol.at(piece, protocol.begin(piece)) - protocol.before(piece);
      for (const Control& control : protocol.controls()) EXPECT_NEAR(jump[control], 0, 1e-9);
    }
  }
}

TEST(DesignMinimalTime, MeetsTheReference) {
  for (const auto& change : reference::speed_changes) {
    const Range range = design(change.transition, "polynomial", change.duration).range(stiffness);
    const Protocol protocol = design(change.transition, "minimal_time", {}, range);
    EXPECT_THAT(protocol.duration(), near_relative(change.least_time, 1e-7));
    EXPECT_THAT(total_mean_work(protocol), near_relative(change.least_time_work, 1e-8));
    const double before = protocol.at(change.switch_time * (1 - 1e-8))[stiffness];
    const double after = protocol.at(change.switch_time * (1 + 1e-8))[stiffness];
    EXPECT_EQ(std::abs(after - before), range.max - range.min);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-9);
  }
}

TEST(DesignMinimalTime, ArrivesWithZeroAndNegativeStiffness) {
  for (const auto& change : reference::speed_changes) {
    for (const Range range : {Range{0, 4}, Range{-3, 2}, Range{-1, 500}}) {
      EXPECT_LT(miss_in_eight_moments(design(change.transition, "minimal_time", {}, range)), 1e-8);
    }
  }
}

TEST(DesignMinimalTime, HoldsOneBoundWithoutDiffusion) {
  const Controls fast{1.9, 2.3, 0, 3.1};
  const Controls slow{1.9, 0.9, 0, 3.1};
  EXPECT_THAT(design({{0.7}, fast, slow}, "minimal_time", {}, Range{1.9, 5}).duration(),
              near_relative(std::log(2.3 / 0.9) / (0.7 * 3.1), 1e-13));
  EXPECT_THAT(design({{0.7}, slow, fast}, "minimal_time", {}, Range{-1, 5}).duration(),
              near_relative(std::log(2.3 / 0.9) / (0.7 * 2.9), 1e-13));
}

TEST(DesignShortcuts, RefuseTheImpossibleWithItsBound) {
  const Transition& up = reference::speed_changes[1].transition;
  const auto refusal = [](const Transition& transition, const char* type,
                          std::optional<double> duration, std::optional<Range> range = {}) {
    return error_of([&] { design(transition, type, duration, range); });
  };
  EXPECT_THAT(refusal(up, "polynomial", 4), HasSubstr("needs more than 5.1986"));
  EXPECT_THAT(refusal(up, "polynomial", 7, Range{0, 9}), HasSubstr("at least 7.6952046"));
  EXPECT_THAT(refusal(up, "polynomial", {}), HasSubstr("needs a stiffness_range"));
  EXPECT_THAT(refusal(up, "polynomial", {}, Range{0.6, 9}), HasSubstr("no polynomial protocol"));
  EXPECT_THAT(refusal(up, "minimal_work", 2.7), HasSubstr("needs more than 2.77259"));
  EXPECT_THAT(refusal(up, "minimal_work", 6, Range{0, 0.568}), HasSubstr("at least 6.08577"));
  EXPECT_THAT(refusal(up, "minimal_time", {}, Range{0, 0.5}), HasSubstr("maximum must be above"));
  EXPECT_THAT(refusal(up, "minimal_time", {}, Range{0.5, 2}), HasSubstr("minimum must be below"));
  EXPECT_THAT(refusal(up, "minimal_time", {}, Range{-200, 500}), HasSubstr("Raise the minimum"));
  for (const char* type : {"polynomial", "minimal_time", "minimal_work"}) {
    const Controls resting{0.5, 0, 1, 0.2};
    EXPECT_THAT(refusal({{1}, resting, up.target}, type, 9, Range{0, 9}),
                HasSubstr("start at speed 0"));
    EXPECT_THAT(refusal({{1}, up.target, resting}, type, 9, Range{0, 9}),
                HasSubstr("end at speed 0"));
    EXPECT_THAT(refusal({{1}, up.initial, {1, 2, 1, 0.2}}, type, 9, Range{0, 9}),
                HasSubstr("optimized"));
  }
}

}  // namespace tumble
