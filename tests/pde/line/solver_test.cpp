#include <algorithm>
#include <numeric>
#include <utility>

#include "numerics/numbers.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

void expect_conserved_and_positive(const Experiment& run, const PdeResult& result) {
  const std::size_t row = 2 * run.grid.cells;
  for (std::size_t frame = 0; frame < run.frames.size(); ++frame) {
    const double* density = &result.density[frame * row];
    EXPECT_NEAR(std::accumulate(density, density + row, 0.0) * run.grid.spacing(), 1, 1e-11);
    EXPECT_NEAR(result.mass[frame], 1, 1e-11);
  }
  EXPECT_GT(*std::min_element(result.density.begin(), result.density.end()), -1e-9);
}

PdeResult expect_exact_pde(const Experiment& run, double tolerance) {
  PdeResult result = run.pde();
  const ExactSolution exact(run.protocol, run.frames.back());
  for (std::size_t i = 0; i < run.frames.size(); ++i) {
    EXPECT_THAT(result.variance[i], near_relative(exact.variance(run.frames[i]), tolerance));
    EXPECT_THAT(result.mean_work[i], near_relative(exact.mean_work(run.frames[i]), tolerance));
  }
  expect_conserved_and_positive(run, result);
  return result;
}

}  // namespace

TEST(PdeSolver, MeetsTheReferenceAndArrives) {
  for (const auto& change : reference::speed_changes) {
    const Transition& transition = change.transition;
    const Experiment quench(design(transition, "quench"), {change.duration});
    EXPECT_THAT(quench.pde().variance[0], near_relative(change.quench_variance, 1e-6));
    for (const auto& [protocol, work] :
         {std::pair{design(transition, "polynomial", change.duration), change.polynomial_work},
          {design(transition, "minimal_time", {}, change.polynomial_stiffness),
           change.least_time_work},
          {design(transition, "minimal_work", change.duration), change.least_work}}) {
      const Experiment run(protocol, spaced_values(0, protocol.duration(), 8, false));
      const PdeResult result = run.pde();
      EXPECT_THAT(result.mean_work.back(), near_relative(work, 1e-5));
      EXPECT_LT(result.distances.of_state.back(), 1e-6);
      expect_conserved_and_positive(run, result);
    }
  }
}

TEST(PdeSolver, ConvergesAtOrderSeven) {
  const Protocol protocol = design(reference::speed_changes[0].transition, "polynomial", 3.4);
  const auto miss = [&](std::size_t cells) {
    const Experiment run(protocol, {2.0}, cells);
    return l1_distance(run.grid, run.pde(1e-12).density,
                       cell_averages(ExactSolution(protocol, 2).shape(2), run.grid));
  };
  EXPECT_GT(std::log2(miss(80) / miss(160)), 6.5);
}

TEST(PdeSolver, ArrivesAtOtherTemperaturesAndStiffnesses) {
  for (const Controls& target : {Controls{1.9, 2.3, 1.7, 3.1}, {3.8, 0.9, 1.3, 6.2}}) {
    const Experiment run(design({{0.7}, {1.9, 2.3, 0.45, 3.1}, target}, "polynomial", 1.2), {1.2});
    EXPECT_LT(expect_exact_pde(run, 1e-5).distances.of_state[0], 1e-5);
  }
}

TEST(PdeSolver, MeasuresTheDistanceWhateverTheOutputGrid) {
  // Gaussians of variance 1 and 1/5 cross at x^2 = ln(5) / 4.
  const double x = std::sqrt(std::log(5) / 4);
  const double distance = 2 * (std::erf(x * std::sqrt(2.5)) - std::erf(x * std::sqrt(0.5)));
  for (const double half_width : {0.1, 8.0, 1e4}) {
    Experiment run(Protocol(reference::passive_stiffening), {0.0});
    run.grid.half_width = half_width;
    EXPECT_NEAR(run.pde().distances.of_state[0], distance, 2e-3) << half_width;
  }
}

TEST(PdeSolver, ResolvesLambdaOfOneHundred) {
  const Transition transition{{1}, {1, 100, 1, 0.4}, {1, 20, 1, 0.4}};
  EXPECT_LT(expect_exact_pde(Experiment(design(transition, "polynomial", 2), {2.0}), 1e-5)
                .distances.of_state[0],
            1e-5);
  expect_exact_pde(Experiment(design(transition, "quench"), {0.3, 1}), 1e-6);
}

TEST(PdeSolver, EndsAthermalShortcutsOnTheExactDistribution) {
  for (const double beta : {0.2, 3.0}) {
    const Transition transition{{1}, {0.5, 5, 0, beta}, {0.5, 2, 0, beta}};
    for (const char* type : {"polynomial", "minimal_time", "minimal_work"}) {
      const Protocol protocol = design(transition, type, 3, Range{0, 2});
      const Experiment run(protocol, {protocol.duration()});
      const std::vector<double> found = expect_exact_pde(run, 1e-5).density;
      const std::vector<double> exact = cell_averages({beta, 4, 0}, run.grid);
      double gap = 0;
      double wasserstein = 0;
      for (std::size_t i = 0; i < exact.size(); ++i) {
        gap += (found[i] - exact[i]) * run.grid.spacing();
        wasserstein += std::abs(gap) * run.grid.spacing();
      }
      EXPECT_LT(wasserstein, 1e-5 * 4) << type << " at beta " << beta;
    }
  }
}

TEST(PdeSolver, StaysPositiveWhenSharpEdgesMoveOrBlur) {
  const Controls athermal{0.5, 5, 0, 0.2};
  const Controls thermal{0.5, 5, 1, 0.2};
  expect_exact_pde(Experiment(Protocol({{1}, athermal, {0.5, 0.5, 0, 0.2}}), {0.5, 2}, 400), 1e-5);
  expect_exact_pde(Experiment(Protocol({{1}, athermal, thermal}), {0.01, 0.2}, 1000), 1e-4);
  expect_exact_pde(Experiment(Protocol({{1}, thermal, athermal}), {8, 25}, 1000), 1e-4);
}

TEST(PdeSolver, StaysConservativeAndPositiveOnAGridThatIsFarTooCoarse) {
  const Experiment run(design(reference::speed_changes[0].transition, "polynomial", 3.4),
                       {1, 2, 3.4}, 12);
  expect_conserved_and_positive(run, run.pde());
}

TEST(PdeSolver, FollowsPulsesSwitchesAndChangingTumbleRates) {
  for (const Protocol& protocol : awkward_protocols())
    expect_exact_pde(Experiment(protocol, {0.6, 1}), 1e-5);
}

TEST(PdeSolver, StaysSteadyForTenThousandRelaxationTimes) {
  const Controls state = reference::speed_changes[0].transition.initial;
  const Experiment run(Protocol({{1}, state, state}), {1e4, 2e4});
  EXPECT_LT(expect_exact_pde(run, 1e-7).distances.of_state.back(), 1e-6);
}

TEST(PdeSolver, FollowsARampOfAMillionRelaxationTimes) {
  const Transition transition{{1}, {1, 2, 1, 1}, {3, 2, 1, 1}};
  expect_exact_pde(Experiment(design_by_formula(transition, 1e6, {"1 + 2*t/tau"}), {5e5, 1e6}),
                   1e-6);
}

TEST(PdeSolver, GetsTheWorkOfARippleBelowItsTolerance) {
  const Transition transition{{1}, {1, 2, 1, 1}, {1, 2, 1, 1}};
  for (const double duration : {1e-4, 1e-3}) {  // by the implicit method, and by the explicit
    const Protocol wave =
        design_by_formula(transition, duration, {"1 + 0.5*sin(5e6*t)", "", "1 - sin(5e6*t)"});
    // A cubic through a step of 0.8 radians misses the ripple by up to 0.8^4 / 384 of it.
    expect_exact_pde(Experiment(wave, {duration}), 1.1e-3);
  }
}

TEST(PdeSolver, IgnoresTheTumblesOfParticlesAtRest) {
  expect_exact_pde(Experiment(Protocol({{1}, {1, 0, 1, 1e25}, {2, 0, 1, 1e25}}), {0.3}), 1e-7);
}

TEST(PdeSolver, GivesTheSameWithSteadyStatesThatAnotherProtocolFound) {
  Transition transition = boltzmann_case().transition;
  transition.target[speed] = 1.1;
  const Experiment first(design(transition, "quench"), {0.2}, 100);
  Experiment second(design_by_formula(transition, 0.1, {"", "t"}), {0.2});
  second.grid = first.grid;
  const auto shared = make_pde_method(transition.model);
  for (const Experiment* run : {&first, &std::as_const(second), &first}) {
    PdeSolver solver(*shared, {run->protocol, run->envelope, run->frames, run->grid});
    solver.advance([] { return false; });
    const PdeResult alone = run->pde();
    EXPECT_EQ(solver.progress().result.density, alone.density);
    EXPECT_EQ(solver.progress().result.distances.of_state, alone.distances.of_state);
  }
}

TEST(PdeSolver, TakesALongTableRowByRow) {
  const auto& optimum = reference::passive_optima[1];
  ControlRows rows(Model().controls);
  for (const double t : spaced_values(0, 1, 3001, false))
    rows.add(t, {optimum.stiffness(t), 0, 1, 1});
  const Experiment run(design_by_table(reference::passive_stiffening, rows), {1.0});
  EXPECT_THAT(expect_exact_pde(run, 1e-6).mean_work[0], near_relative(optimum.work, 1e-6));
}

TEST(PdeSolver, MeetsTheClosedFormsOfTheQuarticTrap) {
  for (const auto& [transition, variance] : {boltzmann_case(), athermal_quartic_case()}) {
    const Experiment run(Protocol(transition), {0, 1});
    const PdeResult result = run.pde();
    EXPECT_THAT(result.variance, testing::Each(near_relative(variance, 1e-6)));
    expect_conserved_and_positive(run, result);
  }
}

TEST(PdeSolver, GoesOnFromItsProgress) {
  const auto& change = reference::speed_changes[0];
  const Experiment run(design(change.transition, "minimal_time", {}, change.polynomial_stiffness),
                       {0, 1, 3});
  const auto method = make_pde_method(change.transition.model);
  PdeProgress progress;
  int restarts = 0;
  for (; progress.result.frames() < 3 && restarts < 1000; ++restarts) {
    PdeSolver solver(*method, {run.protocol, run.envelope, run.frames, run.grid}, progress);
    solver.advance([] { return true; });
    progress = solver.progress();
  }
  EXPECT_GT(restarts, 10);
  EXPECT_LT(restarts, 1000);  // a wrong first slope would shrink every step
  EXPECT_THAT(progress.result.mean_work.back(), near_relative(change.least_time_work, 1e-6));
}

}  // namespace tumble
