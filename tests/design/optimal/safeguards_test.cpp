// What keeps an optimized protocol from being worse than a quench, a saddle point or an artefact.
#include <cmath>
#include <numbers>

#include "design/optimal/local_search.hpp"
#include "design/optimal/quench_baseline.hpp"
#include "design/optimal/surrogate.hpp"
#include "protocol/lag.hpp"
#include "support/support.hpp"
#include "support/swimmers.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

struct WarnedDesign {
  explicit WarnedDesign(const ControlTask& task, std::vector<SearchRecord>* records = nullptr)
      : protocol(
            design(task.settings, {task.transition,
                                   Communicator(),
                                   task.response_time,
                                   {.warn = [&](const std::string& text) { warnings += text; }},
                                   records})) {}

  std::string warnings;
  Protocol protocol;
};

/// The least time in which `tilt` tips a double well, with the tilt free in [-1, 1].
ControlTask tipping(double barrier) {
  const Transition transition = in_potential(
      double_well, {{"barrier", barrier}, {"tilt", 0}, {"speed", 0}, {"diffusivity", 1}},
      {{"tilt", 0.5}});
  OptimizedSettings settings{
      .tolerance = 0.03, .pieces = 2, .starts = 1, .design_for = DesignFor::actual};
  for (const Control& control : transition.model.controls) {
    if (control.name == "tilt") settings.ranges[control] = {-1, 1};
  }
  return {settings, transition, 0};
}

/// When a quench of that passive task arrives, by Kramers's rate for two states. It is good to
/// about exp(-barrier).
double kramers_time(double barrier) {
  const auto energy = [&](double x) { return barrier * square(x * x - 1) + 0.5 * x; };
  const double top = 0.5 / (4 * barrier);
  const double left = BoltzmannIntegrals(energy, {-2, top}).partition;
  const double right = BoltzmannIntegrals(energy, {top, 2}).partition;
  const double resistance =
      BoltzmannIntegrals([&](double x) { return -energy(x); }, {-1, 1}).partition;
  return std::log((left - right) / (left + right) / 0.03) * resistance / (1 / left + 1 / right);
}

/// An aoup in a trap that stiffens. The surrogate is unstable for it with steps of 1 or longer.
ControlTask stiffening_aoup(OptimizedSettings settings, double response_time = 0) {
  Transition transition = reference::slowing(OrnsteinUhlenbeck{1}, 0, 0, 0.3);
  transition.model.trap = QuarticTrap{0.01};
  transition.model.mobility = transition.initial[stiffness] = transition.initial[diffusivity] = 1;
  transition.initial[speed] = 3;
  transition.initial[persistence_time] = 0.3;
  transition.target = transition.initial;
  transition.target[stiffness] = 2;
  settings.ranges[stiffness] = {1, 2};
  settings.pieces = 2;
  settings.starts = 1;
  settings.design_for = DesignFor::actual;
  return {settings, transition, response_time};
}

}  // namespace

TEST(DesignQuench, ArrivesAtKramersTime) {
  const ControlTask task = tipping(16);
  // The margin below the tolerance adds 0.1% to the time.
  EXPECT_THAT(held_until_arrival(fastest_quench(task), task, HUGE_VAL).value().duration(),
              near_relative(kramers_time(16), 5e-3));
}

TEST(DesignQuench, RampsEachControlAtItsLimit) {
  const Transition transition{{1}, {1, 2, 1, 1}, {2, 0.5, 3, 1}};
  const Protocol ramps = fastest_quench(
      {{.ranges = {Range{0, 3}, Range{0, 3}}, .max_slopes = {4.0, 1.0}}, transition, 0});
  EXPECT_DOUBLE_EQ(ramps.duration(), 1.5);
  EXPECT_DOUBLE_EQ(ramps.at(0.125)[stiffness], 1.5);
  EXPECT_DOUBLE_EQ(ramps.at(1)[stiffness], 2);
  EXPECT_DOUBLE_EQ(ramps.at(1)[speed], 1);
  EXPECT_DOUBLE_EQ(ramps.at(0)[diffusivity], 3);
}

TEST(DesignOptimized, BeatsTheQuenchOverABarrierThatIsSlowToCross) {
  const WarnedDesign found(tipping(6));
  EXPECT_LT(found.protocol.duration(), 0.7 * kramers_time(6));
  EXPECT_LE(arrival_distance(found.protocol), 0.03);
  EXPECT_EQ(found.warnings, "");
}

TEST(DesignOptimized, LeavesAnInitialGuessThatIsASaddle) {
  // To do nothing costs no work, and no change of one control alone costs less. An engine does: it
  // stiffens the trap while the ensemble is cold, and softens it when it is hot.
  const Transition cycle{{1}, {1, 0, 1, 1}, {1, 0, 1, 1}};
  const double engine = total_mean_work(
      design_by_formula(cycle, 4, {"t < 1.5 ? 3 : 1", "", "t < 0.5 ? 1 : t < 1.5 ? 4 : 1"}));
  ASSERT_LT(engine, 0);
  for (const std::uint64_t starts : {1, 2}) {
    const Protocol found =
        design(cycle, OptimizedSettings{.minimize = Objective::work,
                                        .duration = 4,
                                        .tolerance = 0.02,
                                        .ranges = {Range{1, 5}, std::nullopt, Range{1, 4}},
                                        .pieces = 8,
                                        .starts = starts});
    EXPECT_LT(total_mean_work(found), engine);
  }
}

TEST(DesignOptimized, IsNoWorseThanAQuenchThatItsPiecesCannotMatch) {
  // The quench's variance falls as exp(-4 t) to 1/2. A Gaussian whose variance is off by a small
  // fraction is sqrt(2 / (pi e)) times that away. A ramp over one of two pieces is far slower.
  const Transition transition{{1}, {1, 0, 1, 1}, {2, 0, 1, 1}};
  const double ramp = 0.01;
  const Protocol found = design(
      transition, OptimizedSettings{
                      .ranges = {Range{1, 2}}, .max_slopes = {1 / ramp}, .pieces = 2, .starts = 1});
  const double quench = std::log(std::sqrt(2 / (std::numbers::pi * std::numbers::e)) / 1e-3) / 4;
  EXPECT_GT(found.duration(), quench - 1e-3);
  EXPECT_LT(found.duration(), quench + ramp);
}

TEST(DesignOptimized, GivesTheQuenchWhereItsMeshCannotResolveTheTrap) {
  Transition transition{{1}, {1, 0, 1, 1}, {1e5, 0, 1, 1}};
  transition.model.trap = QuarticTrap{1e-3};
  const WarnedDesign found(ControlTask({.tolerance = 0.03,
                                        .ranges = {Range{1, 1e5}},
                                        .pieces = 2,
                                        .starts = 1,
                                        .design_for = DesignFor::actual},
                                       transition, 0));
  EXPECT_THAT(found.warnings, HasSubstr("a quench, as the trap is too wide"));
  // The variance is 1e-5 + exp(-2e5 t), and a distance of 0.03 is an excess of 6.4% in it.
  EXPECT_THAT(found.protocol.duration(), near_relative(std::log(1e5 / 0.064) / 2e5, 0.01));
}

TEST(DesignOptimized, GoesOnWithAWarningIfTheStepperFailsOnOneCandidate) {
  const Transition transition{{1}, {1, 0, 1, 1}, {2, 0, 1, 1}};
  const ControlTask task({.ranges = {Range{0, 6}}, .pieces = 2, .starts = 2}, transition, 0);
  // The record of such a search: its objective, distance and duration, and then its nodes.
  std::vector<SearchRecord> records{{.found = {HUGE_VAL, after_step_failure, 1}}};
  records[0].found.resize(3 + 3 * transition.model.controls.size(), 1);
  const WarnedDesign found(task, &records);
  EXPECT_THAT(found.warnings, HasSubstr("time stepper failed on a protocol"));
  EXPECT_LE(arrival_distance(found.protocol), 1e-3);
}

TEST(DesignSurrogate, GivesNoFiguresWhereItIsUnstable) {
  const ControlTask task = stiffening_aoup({});
  Surrogate surrogate(task, dynamics_for(task));
  Parametrisation quench{1, std::vector(3, task.transition.target)};
  EXPECT_TRUE(surrogate.is_stable(quench));
  quench.duration = 1000;
  EXPECT_FALSE(surrogate.is_stable(quench));
  surrogate.choose_step_counts(quench, 0.03);
  EXPECT_EQ(surrogate.evaluate(quench, 0.03).distance, HUGE_VAL);
}

TEST(DesignOptimized, GivesTheQuenchWhereItsSurrogateIsUnstable) {
  // A long lag makes the least time long.
  for (const ControlTask& task :
       {stiffening_aoup({.tolerance = 0.03}, 200),
        stiffening_aoup({.minimize = Objective::work, .duration = 1000, .tolerance = 0.03})}) {
    const WarnedDesign found(task);
    EXPECT_THAT(found.warnings, HasSubstr("a quench, as the search's fast model is unstable"));
    EXPECT_EQ(found.protocol.range(stiffness).width(), 0);
    EXPECT_THAT(arrival_distance(with_lag(found.protocol, task.response_time)),
                testing::AllOf(testing::Le(0.03), testing::Ge(task.minimizes_time() ? 0.0298 : 0)));
  }
}

}  // namespace tumble
