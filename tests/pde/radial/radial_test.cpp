#include <algorithm>
#include <numeric>

#include "support/support.hpp"

namespace tumble {
namespace {

/// All of the reference but the last, an aoup in the plane.
std::span<const reference::SwimmerCase> swimmers_with_a_pde() {
  return std::span(reference::swimmers).first(5);
}

}  // namespace

TEST(PdeRadial, MeetsTheReference) {
  for (const auto& swimmer : swimmers_with_a_pde()) {
    expect_reference(swimmer, 2e-5, [](const Experiment& run) {
      const PdeResult pde = run.pde();
      EXPECT_NEAR(pde.mass[1], 1, 1e-11);
      EXPECT_NEAR(std::accumulate(pde.density.begin(), pde.density.end(), 0.0) * run.grid.spacing(),
                  2, 1e-11);
      EXPECT_GE(std::ranges::min(pde.density), 0);
      EXPECT_EQ(pde.distances.of_state[1]<1e-5, run.protocol.duration()> 0);
      return Measured(pde);
    });
  }
  EXPECT_NEAR(Experiment(Protocol(reference::quartic_rotor), {0.0}).pde().variance[0],
              reference::quartic_rotor_variance, 3e-5);
}

TEST(PdeRadial, ArrivesInTheLeastTime) {
  for (const auto& swimmer : swimmers_with_a_pde()) {
    const Protocol protocol = design(swimmer.transition, "minimal_time", {}, Range{0, 2});
    EXPECT_LT(arrival_distance(protocol), 1e-5) << swimmer.name();
  }
}

TEST(PdeRadial, FollowsTheExactDensityWhenAllControlsSwing) {
  for (const Transition& transition :
       {reference::speed_changes[2].transition, reference::swimmers[1].transition,
        reference::swimmers[2].transition, reference::swimmers[4].transition}) {
    const Experiment run(restless_protocol(transition), {0.5, 1, 1.2});
    const PdeResult pde = run.pde();
    const ExactResult exact = run.exact();
    EXPECT_LT(worst_distance(run.grid, pde.density, exact.density), 1e-5)
        << transition.model.type();
    for (const auto& [name, description, series] : mean_series) {
      EXPECT_NEAR((pde.*series).back(), (exact.*series).back(),
                  1e-5 * (1 + std::abs((exact.*series).back())))
          << name;
    }
  }
}

TEST(PdeRadial, ConvergesAtHighOrderAlsoAtTheOrigin) {
  for (const std::size_t index : {0, 3, 4}) {
    Experiment run(design(reference::swimmers[index].transition, "quench"), {0.2}, 1000);
    const std::vector<double> exact = run.exact().density;
    const std::size_t centre = run.grid.radial() ? 0 : 500;
    std::vector<std::array<double, 2>> errors;  // overall, and within a fiftieth of the grid
    const std::size_t coarse = index == 4 ? 28 : 18;
    for (const std::size_t cells : {coarse, 3 * coarse / 2}) {
      run.mesh = {cells, index == 4 ? 110 : 24};
      const std::vector<double> found = run.pde(1e-11).density;
      errors.push_back({l1_distance(run.grid, found, exact),
                        l1_distance(run.grid, {&found[centre], 20}, {&exact[centre], 20})});
    }
    // The fluxes have order 12, which meshes this coarse approach from below.
    for (const std::size_t part : {0, 1}) {
      EXPECT_GT(std::log(errors[0][part] / errors[1][part]) / std::log(1.5), 8)
          << reference::swimmers[index].name() << ", part " << part << ": " << errors[0][part]
          << " to " << errors[1][part];
    }
  }
}

TEST(PdeRadial, ConvergesFasterThanAnyPowerInTheAngle) {
  Experiment run(design(reference::swimmers[0].transition, "quench"), {0.2});
  const std::vector<double> exact = run.exact().density;
  std::vector<double> errors;
  for (const std::size_t modes : {3, 6, 12}) {
    run.mesh = {50, modes};
    errors.push_back(l1_distance(run.grid, run.pde().density, exact));
  }
  EXPECT_GT(errors[1] / errors[2], std::max(256.0, 4 * errors[0] / errors[1]));
}

TEST(PdeRadial, TakesUpModesAsTheParticlesStartToSwim) {
  const Experiment run(
      Protocol({{1, HarmonicTrap{}, Rotor{2, true}}, {1, 0, 1, 0, 0.3}, {1, 30, 1, 0, 0.3}}),
      {0.5});
  EXPECT_LT(worst_distance(run.grid, run.pde().density, run.exact().density), 1e-5);
}

TEST(PdeRadial, KeepsItsMassForAMillionRelaxationTimes) {
  const Experiment run(design(reference::swimmers[3].transition, "quench"), {1e6});
  const PdeResult pde = run.pde();
  EXPECT_NEAR(pde.mass[0], 1, 1e-11);
  EXPECT_LT(pde.distances.of_state[0], 1e-6);
  EXPECT_THAT(pde.mean_heat[0], near_relative(run.exact().mean_heat[0], 1e-6));
}

TEST(PdeRadial, GetsTheWorksOfAVerySlowRamp) {
  const Experiment run(design_by_formula(reference::swimmers[2].transition, 1e6, {"0.7 + t/tau"}),
                       {1e6});
  const PdeResult pde = run.pde();
  const ExactResult exact = run.exact();
  EXPECT_THAT(pde.mean_work[0], near_relative(exact.mean_work[0], 1e-5));
  EXPECT_THAT(pde.mean_active_work[0], near_relative(exact.mean_active_work[0], 1e-5));
}

TEST(PdeRadial, FollowsASuddenSqueezeOfAWideEnsemble) {
  for (const std::size_t index : {2, 3, 4}) {
    const Experiment run(
        design_by_formula(reference::swimmers[index].transition, 1.05, {"t < 1 ? -0.5 : 15"}),
        {1.05});
    EXPECT_LT(worst_distance(run.grid, run.pde().density, run.exact().density), 1e-5)
        << reference::swimmers[index].name();
  }
}

TEST(PdeRadial, GoesOnWithTheMeshThatItBeganWith) {
  const Experiment run(design(reference::swimmers[2].transition, "quench"), {0, 0.5});
  const auto method = make_pde_method(run.envelope.model());
  PdeSolver first(*method, {run.protocol, run.envelope, run.frames, run.grid, 1e-8, {.cells = 41}});
  first.advance([&] { return first.fraction_done() > 0.3; });
  ASSERT_FALSE(first.finished());
  PdeSolver second(*method, {run.protocol, run.envelope, run.frames, run.grid}, first.progress());
  second.advance([] { return false; });
  EXPECT_EQ(std::get<Resolution>(second.progress().mesh).cells, 41);
  EXPECT_LT(worst_distance(run.grid, second.progress().result.density, run.exact().density), 1e-6);
  EXPECT_NEAR(second.progress().result.mean_heat.at(1), run.exact().mean_heat[1], 1e-6);
}

TEST(PdeRadial, TakesAGaussianSwimmerWithoutDiffusion) {
  const Experiment run(
      Protocol({{1, HarmonicTrap{}, OrnsteinUhlenbeck{1}}, {1, 3, 0, 0, 0, 1}, {1, 1, 0, 0, 0, 1}}),
      {0, 1});
  EXPECT_LT(worst_distance(run.grid, run.pde().density, run.exact().density), 1e-5);
}

}  // namespace tumble
