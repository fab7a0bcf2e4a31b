// Waves of many cycles, and protocols of many relaxation times.
#include <fmt/format.h>

#include <numbers>

#include "protocol/sampling.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

const Transition at_rest{{1}, {1, 0, 1, 1}, {1, 0, 1, 1}};

}  // namespace

TEST(ProtocolWaves, AreFollowedToTheirLastCycle) {
  // A burst at the end has the times, and so the rounding, of 1e5 cycles.
  constexpr double frequency = 1e4;
  using Wave = double (*)(double phase);
  const std::vector<std::pair<std::string, Wave>> waves{
      {"sin(2*pi*1e4*t)", [](double u) { return std::sin(2 * std::numbers::pi * u); }},
      {"sign(sin(2*pi*1e4*t))", [](double u) { return u < 0.5 ? 1.0 : -1.0; }},
      {"mod(t, 1e-4) < 3e-5", [](double u) { return u < 0.3 ? 1.0 : 0.0; }},
      {"abs(mod(1e4*t, 1) - 0.5)", [](double u) { return std::abs(u - 0.5); }},
      {"1e4*t - floor(1e4*t)", [](double u) { return u; }},
      {"ceil(1e4*t) - 1e4*t", [](double u) { return 1 - u; }},
      {"mod(-1e4*t, 1)", [](double u) { return 1 - u; }},
  };
  for (const auto& [formula, shape] : waves) {
    const Protocol protocol =
        design_by_formula(at_rest, 10, {fmt::format("t < 9.97 ? 2 : 2 + ({})", formula)});
    EXPECT_LT(protocol.pieces(), 3 * 300) << formula;
    for (int cycle = 99'700; cycle < 100'000; ++cycle) {
      for (const double u : {1e-6, 0.2, 0.4999, 0.7, 1 - 1e-6}) {
        ASSERT_NEAR(protocol.at((cycle + u) / frequency)[stiffness], 2 + shape(u), 1e-8) << formula;
      }
    }
  }
}

TEST(ProtocolWaves, MayHaveOnlyHalfOfTheirDigits) {
  const Protocol protocol = design_by_formula(at_rest, 300, {"", "acos(cos(2*pi*t))/pi"});
  EXPECT_LT(protocol.pieces(), 300 * 5);
  for (const double t : {0.25, 7.0, 150.5, 299.9}) {
    EXPECT_NEAR(protocol.at(t)[speed], 2 * std::abs(t - std::round(t)), 2e-7);
  }
}

TEST(ProtocolWaves, LoseNoPulseOfATrain) {
  // Each is a fifth of the first scan's interval, and lies between two of its times.
  const Protocol protocol = design_by_formula(at_rest, 1, {"1 + (mod(t + 1e-6, 1e-3) < 8e-7)"});
  EXPECT_EQ(protocol.pieces(), 2 * 1000 + 2);
}

TEST(ProtocolWaves, AreRefusedPastTheLimitsWithTheirNames) {
  const auto refusal = [](const std::string& formula) {
    return error_of([&] { design_by_formula(at_rest, 10, {formula}); });
  };
  for (const char* formula :
       {"2 + sin(1e7*t)", "2 + sin(1e15*t)", "2 + sign(sin(1e9*t))", "2 + mod(1e6*t, 1)"}) {
    EXPECT_THAT(refusal(formula), HasSubstr("limit of 1000000 polynomial pieces"));
  }
  EXPECT_THAT(refusal("1 + (mod(t + 3e-5, 1e-4) < 1e-8)"), HasSubstr("narrower than the limit"));
  EXPECT_THAT(refusal("tan(t)"), HasSubstr("t = 1.5708 the stiffness is not finite"));
  EXPECT_THAT(refusal("ln(abs(t - 1.23456789))"), HasSubstr("not finite"));
}

TEST(ProtocolWaves, ASquareOneHasTheWorkOfItsRecurrence) {
  constexpr int cycles = 2000;
  constexpr double period = 0.37;
  double variance = 1;
  double k = 1;
  double work = 0;
  for (int half = 0; half < 2 * cycles; ++half) {
    const double next = half % 2 == 0 ? 1.8 : 0.4;
    work += (next - std::exchange(k, next)) * variance / 2;
    variance = 1 / next + (variance - 1 / next) * std::exp(-next * period);
  }
  work += (1 - k) * variance / 2;
  const Protocol protocol =
      design_by_formula(at_rest, cycles * period, {"mod(t, 0.37) < 0.185 ? 1.8 : 0.4"});
  EXPECT_THAT(total_mean_work(protocol), near_relative(work, 1e-9));
}

TEST(ProtocolWaves, AreSampledWithinTheLimitOnRowsAndAsWellAsIsSaid) {
  const Protocol protocol = design_by_formula(at_rest, 2000, {"2 + sin(2*pi*t)"});
  const auto [rows, accuracy] = sample_curves(protocol);
  const double most_rows = count_curve_rows(protocol);
  EXPECT_LE(static_cast<double>(rows.size()), most_rows);
  EXPECT_LT(most_rows, 1.01 * most_curve_rows);
  EXPECT_GT(accuracy, usual_accuracy);
  for (std::size_t i = 2; rows.time(i) < 1999; i += 97) {
    const double t = (rows.time(i - 1) + rows.time(i)) / 2;
    ASSERT_NEAR((rows.at(i - 1) + rows.at(i))[stiffness] / 2,
                2 + std::sin(2 * std::numbers::pi * t), 3 * accuracy);
  }
}

TEST(ProtocolStiff, ASlowRampHasTheQuasiStaticWorkAndItsFirstCorrection) {
  // W = ln(k1/k0)/2 + the integral of (dk/dt)^2 / (4 k^3), up to the order 1/tau^2.
  for (const double tau : {1e4, 1e6, 1e9}) {
    const Protocol ramp =
        design_by_formula({{1}, {1, 0, 1, 1}, {3, 0, 1, 1}}, tau, {"1 + 2*t/tau"});
    EXPECT_NEAR(total_mean_work(ramp), std::log(3) / 2 + 2 / (9 * tau), 1 / square(tau) + 1e-11);
  }
}

TEST(ProtocolStiff, AnyTumbleRateRelaxesToTheSteadyVariance) {
  for (const double rate : {1e3, 1e7, 1e12}) {
    const Transition transition{{1}, {1, 2, 1, rate}, {2, std::sqrt(rate), 1, rate}};
    const Protocol quench(transition);
    EXPECT_THAT(ExactSolution(quench, 1e6).variance(5e5),
                near_relative(0.5 + rate / (2 * (2 + rate)), 1e-9));
  }
}

TEST(ProtocolPassive, TheTumbleRateIsNoGroundForARefusal) {
  const auto work = [](double first_rate, double last_rate) {
    const Transition transition{{1}, {1, 0, 1, first_rate}, {2, 0, 1, last_rate}};
    const Protocol protocol = design(transition, "polynomial", 0.7);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-8);
    return total_mean_work(protocol);
  };
  for (const auto& [first, last] : {std::pair{1.0, 1.0}, {0, 5}, {5, 0}}) {
    EXPECT_THAT(work(first, last), near_relative(work(1, 2), 1e-10));
  }
  const Transition idle{{1}, {1, 0, 1, 1}, {1, 0, 1, 9}};
  EXPECT_EQ(design(idle, "minimal_time", {}, Range{0, 2}).duration(), 0);
  EXPECT_EQ(design(idle, "polynomial", {}, Range{0, 2}).duration(), 0);
  EXPECT_EQ(total_mean_work(design(idle, "minimal_work", 1)), 0);
}

}  // namespace tumble
