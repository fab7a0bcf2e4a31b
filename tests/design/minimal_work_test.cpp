#include <numbers>

#include "protocol/fit.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(DesignMinimalWork, MeetsTheReference) {
  for (const auto& change : reference::speed_changes) {
    const Protocol protocol = design(change.transition, "minimal_work", change.duration);
    EXPECT_THAT(total_mean_work(protocol), near_relative(change.least_work, 1e-6));
    EXPECT_NEAR(protocol.at(0)[stiffness], change.first_stiffness, 1e-5);
    EXPECT_NEAR(protocol.before(protocol.last_piece())[stiffness], change.last_stiffness, 1e-5);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-8);
  }
}

TEST(DesignMinimalWork, SatisfiesTheCorrectedEulerLagrangeEquation) {
  for (const auto& change : reference::speed_changes) {
    const Protocol protocol = design(change.transition, "minimal_work", change.duration);
    const ExactSolution exact(protocol, change.duration);
    const double mu = change.transition.model.mobility;
    const Controls& start = change.transition.initial;
    const double r = mu * start[stiffness];
    for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
      const double t = (protocol.begin(piece) + protocol.end(piece)) / 2;
      const double h = 1e-4 * (protocol.end(piece) - protocol.begin(piece));
      const Controls c = protocol.at(piece, t);
      const double k1 = mu * protocol.slope(stiffness, piece, t);
      const double k2 =
          mu * (protocol.slope(stiffness, piece, t + h) - protocol.slope(stiffness, piece, t - h)) /
          (2 * h);
      // The derivatives of Lambda, from a1 = alpha and the shortcut's equation for it.
      const double a1 = start[diffusivity] / (r * exact.shape(t).thermal_variance);
      const double g = mu * c[stiffness] - r * a1;
      const double a2 = 2 * a1 * g;
      const double a3 = 2 * a2 * g + 2 * a1 * (k1 - r * a2);
      const double a4 = 2 * a3 * g + 4 * a2 * (k1 - r * a2) + 2 * a1 * (k2 - r * a3);
      const double shared = 6 * a2 * a2 * a2 + a4 * a1 * a1 - 6 * a3 * a1 * a2;
      const double thermal = start[diffusivity] * shared;
      const double active =
          a1 * square(c[speed]) / (start[tumble_rate] + r) *
          (shared + 4 * std::pow(r * a1, 3) * (2 * std::pow(a1, 3) - 5 * a1 * a1 + 4 * a1 - 1) -
           4 * r * std::pow(a1, 3) * (3 * r * a2 + a3) +
           a1 * a1 * (8 * r * r * a2 + 4 * r * a3 + 6 * r * a2 * a2) - 9 * r * a1 * a2 * a2);
      EXPECT_NEAR(thermal + active, 0, 1e-4 * std::abs(thermal) + 1e-7) << "at t = " << t;
    }
  }
}

TEST(DesignMinimalWork, AdmissiblePerturbationsRaiseTheWork) {
  const auto& change = reference::speed_changes[2];
  const Transition& transition = change.transition;
  const Protocol best = design(transition, "minimal_work", change.duration);
  const ExactSolution exact(best, change.duration);
  const double mu = transition.model.mobility;
  const double r = mu * transition.initial[stiffness];
  for (const int waves : {1, 2, 3}) {
    for (const double size : {-0.01, 0.01}) {
      // Whole sine waves added to alpha keep its ends and its integral, and so the arrival.
      const double omega = 2 * std::numbers::pi * waves / change.duration;
      Protocol other(transition);
      for (std::size_t piece = 0; piece < best.last_piece(); ++piece) {
        const auto controls = [&](double t) {
          Controls c = best.at(piece, t);
          const double alpha = c[diffusivity] / (r * exact.shape(t).thermal_variance);
          const double changed = alpha + size * std::sin(omega * t);
          const double slope =
              2 * alpha * (mu * c[stiffness] - r * alpha) + size * omega * std::cos(omega * t);
          c[stiffness] = (slope / (2 * changed) + r * changed) / mu;
          c[speed] *=
              std::sqrt(alpha / changed) * std::exp(-r * size * (1 - std::cos(omega * t)) / omega);
          return c;
        };
        append_fit(other, best.end(piece), controls,
                   {.tolerance = 1e-9, .floor = transition.initial});
      }
      EXPECT_LT(miss_in_eight_moments(other), 1e-7);
      EXPECT_GT(total_mean_work(other), total_mean_work(best) * (1 + 1e-5));
    }
  }
}

TEST(DesignMinimalWork, ConvergesOverTheWholeRange) {
  for (const double v : {0.05, 30.0}) {
    for (const double ratio : {0.01, 0.5, 3.0, 100.0}) {
      for (const double time : {0.1, 8.0, 100.0}) {
        SCOPED_TRACE(testing::Message()
                     << "speed " << v << ", ratio " << ratio << ", time " << time);
        const Transition transition{{0.7}, {1.9, v, 0.45, 3.1}, {1.9, v * ratio, 0.45, 3.1}};
        const double duration = std::max(time, 1.1 * std::log(ratio)) / (0.7 * 1.9);
        const Protocol protocol = design(transition, "minimal_work", duration);
        const ExactSolution exact(protocol, duration);
        const Shape wanted = steady_shape(transition.target, 0.7);
        EXPECT_EQ(protocol.duration(), duration);
        EXPECT_THAT(exact.shape(duration).thermal_variance,
                    near_relative(wanted.thermal_variance, 1e-7));
        EXPECT_THAT(exact.shape(duration).active_width, near_relative(wanted.active_width, 1e-7));
        if (time < 8) continue;
        if (time > 2 * std::log(ratio)) {
          EXPECT_LT(exact.mean_work(duration),
                    total_mean_work(design(transition, "polynomial", duration)));
        }
      }
    }
  }
}

TEST(DesignMinimalWork, InARangeLiesBetweenTheFreeOptimumAndThePolynomial) {
  for (const auto& change : reference::speed_changes) {
    const Range range = change.polynomial_stiffness;
    const Protocol protocol = design(change.transition, "minimal_work", change.duration, range);
    EXPECT_GE(protocol.range(stiffness).min, range.min - 1e-9);
    EXPECT_LE(protocol.range(stiffness).max, range.max + 1e-9);
    EXPECT_GT(total_mean_work(protocol), change.least_work);
    EXPECT_LT(total_mean_work(protocol), change.polynomial_work);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-8);

    // Near the least time there is no freedom left, and it becomes the bang-bang protocol.
    const Protocol hurried =
        design(change.transition, "minimal_work", 1.00001 * change.least_time, range);
    EXPECT_THAT(total_mean_work(hurried), near_relative(change.least_time_work, 0.02));
    EXPECT_LT(total_mean_work(hurried), change.least_time_work);
  }
}

TEST(DesignMinimalWork, MeetsTheClosedFormWithoutDiffusion) {
  const Controls fast{1.9, 2.3, 0, 3.1};
  const Controls slow{1.9, 0.9, 0, 3.1};
  const double least = square(2.3 - 0.9) / (0.7 * 1.33 * (1.33 + 3.1) * 1.5);
  for (const Transition& transition :
       {Transition{{0.7}, fast, slow}, Transition{{0.7}, slow, fast}}) {
    const Protocol free = design(transition, "minimal_work", 1.5);
    EXPECT_THAT(total_mean_work(free), near_relative(least, 1e-9));
    EXPECT_NEAR(free.at(0.75)[speed], 1.6, 1e-11);

    const Protocol bounded = design(transition, "minimal_work", 1.5, Range{0.9, 2.9});
    EXPECT_LT(miss_in_eight_moments(bounded), 1e-9);
    EXPECT_GE(bounded.range(stiffness).min, 0.9 - 1e-11);
    EXPECT_LE(bounded.range(stiffness).max, 2.9 + 1e-11);
    EXPECT_GT(total_mean_work(bounded), least);
    EXPECT_LT(total_mean_work(bounded),
              total_mean_work(design(transition, "minimal_time", {}, Range{0.9, 2.9})));
  }
}

}  // namespace tumble
