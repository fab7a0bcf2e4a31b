#include <fmt/format.h>

#include "protocol/sampling.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ProtocolFormula, GivesThePassiveOptimumItsWork) {
  for (const auto& [duration, c, work] : reference::passive_optima) {
    const std::string formula =
        fmt::format("(1 - ({0})/tau * (1 + ({0})*t/tau)) / (1 + ({0})*t/tau)^2", c);
    const Protocol protocol = design_by_formula(reference::passive_stiffening, duration, {formula});
    EXPECT_THAT(total_mean_work(protocol), near_relative(work, 1e-9));
  }
}

TEST(ProtocolFormula, BreaksExactlyAtJumpsAndFollowsKinksAndRoots) {
  const Protocol protocol =
      design_by_formula(reference::passive_stiffening, 2,
                        {"t <= 0.3 ? 1 : 2", "abs(t - 1.25)", "sqrt(t * (2 - t))", "sin(pi*t/2)"});
  EXPECT_EQ(protocol.at(0.3)[stiffness], 2);
  EXPECT_EQ(protocol.jump(stiffness, protocol.piece_at(0.3)), 1);
  for (const double t : {1e-9, 0.2999, 1.2499, 1.25, 1.7, 2 - 1e-6}) {
    EXPECT_NEAR(protocol.at(t)[speed], std::abs(t - 1.25), 1e-9);
    EXPECT_NEAR(protocol.at(t)[diffusivity], std::sqrt(t * (2 - t)), 1e-9);
  }
}

TEST(ProtocolFormula, IsRefusedWithTheTimeOfItsFault) {
  const auto refusal = [](const PerControl<std::string>& formulas) {
    return error_of([&] { design_by_formula(reference::passive_stiffening, 2, formulas); });
  };
  EXPECT_THAT(refusal({"sqrt(1.5 - t)"}), HasSubstr("not finite at t = 1.5"));
  EXPECT_THAT(refusal({"1 / (t - 0.7)"}), HasSubstr("not finite at t = 0.7"));
  EXPECT_THAT(refusal({"1 / (t - 0.123456789)^2"}), HasSubstr("t = 0.12345"));
  EXPECT_THAT(refusal({"ln(t)"}), HasSubstr("not finite at t = 0"));
  EXPECT_THAT(refusal({"", "", "1 - 0.8*t"}), HasSubstr("turns negative at t = 1.25"));
  EXPECT_THAT(refusal({"", "", "", "t - 1"}), HasSubstr("turns negative at t = 0"));
  EXPECT_THAT(refusal({"0 < t <= 1 ? 2 : 1"}), HasSubstr("cannot be chained"));
  EXPECT_THAT(refusal({"1 + x"}), HasSubstr("cannot read the formula"));
  EXPECT_THAT(refusal({"1,5 * t"}), HasSubstr("stray comma"));
  EXPECT_THAT(refusal({"t = 1 ? 2 : 3"}), HasSubstr("write '=='"));
}

TEST(ProtocolTable, JoinsOrHoldsItsRows) {
  ControlRows rows(Model().controls);
  for (const auto& [t, k] : {std::pair{0.0, 1.0}, {1, 3}, {1, 7}, {2, 9}})
    rows.add(t, {k, 0, 1, 1});
  const Protocol lines = design_by_table(reference::passive_stiffening, rows);
  const Protocol steps = design_by_table(reference::passive_stiffening, rows, Interpolation::step);
  for (const auto& [t, joined, held] :
       {std::array{0.5, 2.0, 1.0}, {1, 7, 7}, {1.5, 8, 7}, {2, 5, 5}}) {
    EXPECT_EQ(lines.at(t)[stiffness], joined);
    EXPECT_EQ(steps.at(t)[stiffness], held);
  }
}

TEST(ProtocolSampling, ReadsBackAsTheSameProtocol) {
  const auto& change = reference::speed_changes[0];
  const Protocol cheapest = design(change.transition, "minimal_work", change.duration);
  for (const ControlRows& rows : {sample_curves(cheapest).rows, sample_evenly(cheapest, 2e-4)}) {
    EXPECT_EQ(rows.at(0), change.transition.initial);
    EXPECT_EQ(rows.at(rows.size() - 1), change.transition.target);
    EXPECT_EQ(rows.time(1), 0);  // the jumps at both ends
    EXPECT_EQ(rows.time(rows.size() - 2), change.duration);
    const Protocol copy = design_by_table(change.transition, rows);
    EXPECT_THAT(total_mean_work(copy), near_relative(change.least_work, 5e-6));
  }
}

TEST(ProtocolLag, IsTheFirstOrderResponse) {
  for (const double lag : {1e-5, 0.1, 30.0}) {
    const Protocol quench = design(reference::passive_stiffening, QuenchSettings{}, lag);
    const Protocol ramp =
        design(reference::passive_stiffening, FormulaSettings{1, {"1 + 4*t"}}, lag);
    EXPECT_EQ(ramp.duration(), 1);
    const auto behind = [lag](double t) {
      return t > 0 ? 4 * (t + lag * std::expm1(-t / lag)) : 0;
    };
    for (const double t : {0.0, 2e-5, 0.3, 1.0, 1.2, 50.0}) {
      EXPECT_NEAR(quench.at(t)[stiffness], 5 - 4 * std::exp(-t / lag), 1e-9);
      EXPECT_NEAR(ramp.at(t)[stiffness], 1 + behind(t) - behind(t - 1), 1e-8);
    }
  }
}

}  // namespace tumble
