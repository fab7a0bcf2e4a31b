#include "support/traps.hpp"

namespace tumble {

namespace {

/// The same transition, with its trap written out.
Transition written_out(Transition transition, const char* formula) {
  transition.model = {transition.model.mobility,
                      PotentialTrap(formula, transition.model.dimension()),
                      transition.model.swimmer};
  return transition;
}

template <typename Result>
void expect_same_results(const PdeResult& found, const Result& wanted, const Grid& grid) {
  EXPECT_LT(worst_distance(grid, found.density, wanted.density), 2e-5);
  for (const auto& [name, description, series] : mean_series) {
    for (std::size_t i = 0; i < (wanted.*series).size(); ++i)
      EXPECT_NEAR((found.*series).at(i), (wanted.*series)[i],
                  2e-5 * (1 + std::abs((wanted.*series)[i])))
          << name;
  }
  EXPECT_NEAR(found.mass.back(), 1, 1e-11);
  EXPECT_EQ(found.mesh_error, 0);
}

}  // namespace

TEST(PdePotential, MeetsTheReference) {
  for (const auto& [protocol, mean, variance, work] : reference::double_wells()) {
    const PdeResult pde = Experiment(protocol, {1.5}).pde(1e-6);
    EXPECT_NEAR(pde.mean_position[0], mean, 3e-5);
    EXPECT_NEAR(pde.variance[0], variance, 3e-5);
    EXPECT_NEAR(pde.mean_work[0], work, 3e-5);
    EXPECT_NEAR(pde.mass[0], 1, 1e-11);
  }
  const reference::PlaneCase round = reference::planes()[0];
  EXPECT_NEAR(Experiment(Protocol(round.transition), {0.0}).pde().variance[0], round.variance,
              3e-5);
}

TEST(PdePotential, GivesTheResultsOfTheTrapsThatAreBuiltIn) {
  for (const Transition& harmonic :
       {reference::speed_changes[2].transition, reference::swimmers[3].transition}) {
    const Experiment exact(restless_protocol(harmonic), {0.5, 1.1});
    Experiment run(restless_protocol(written_out(harmonic, "stiffness*r^2/2")), exact.frames);
    run.grid = exact.grid;
    expect_same_results(run.pde(1e-7), exact.exact(), run.grid);
  }
  for (const Transition& start :
       {Transition{{0.8, QuarticTrap{0.3}}, {1, 2, 0.7, 0.8}, {2, 1, 0.7, 0.8}},
        Transition{{0.8, QuarticTrap{0.3}, OrnsteinUhlenbeck{1}},
                   {1, 1, 0.7, 0, 0, 0.3},
                   {2, 0.7, 0.7, 0, 0, 0.3}}}) {
    const Transition quartic = with_centers(start, -1, 0.5);
    const std::map<std::string_view, std::string> formulas{{"stiffness", "1.5 + t"},
                                                           {"center", "sin(3*t)"}};
    const Experiment built_in(design_by_names(quartic, 0.5, formulas), {0.3, 0.6});
    Experiment run(
        design_by_names(written_out(quartic, "stiffness*((x - center)^2/2 + 0.3*(x - center)^4/4)"),
                        0.5, formulas),
        built_in.frames);
    run.grid = built_in.grid;
    expect_same_results(run.pde(1e-7), built_in.pde(1e-7), run.grid);
  }
}

TEST(PdePotential, FollowsAMovingCenterAsTheExactMethodDoes) {
  for (const Transition& start : {reference::speed_changes[2].transition,
                                  Transition{{1, HarmonicTrap{}, OrnsteinUhlenbeck{1}},
                                             {1, 1, 0.7, 0, 0, 0.5},
                                             {2, 1, 0.7, 0, 0, 0.5}}}) {
    const Experiment run(restless_protocol(with_centers(start, 20, 17)), {0.5, 1.1}, 400);
    expect_same_results(run.pde(), run.exact(), run.grid);
  }
}

TEST(PdePotential, KeepsBoltzmannsDistributionInDeepWells) {
  for (const Swimmer& swimmer : {Swimmer(RunAndTumble{}), Swimmer(OrnsteinUhlenbeck{1})}) {
    for (const double barrier : {15, 40}) {
      Transition transition = in_potential(
          double_well, {{"barrier", 0.3 * barrier}, {"tilt", 0.3 * 0.7}, {"diffusivity", 0.6}}, {},
          swimmer, 2);
      transition.initial[persistence_time] = transition.target[persistence_time] = 1;
      const auto energy = [&](double x) { return barrier * square(x * x - 1) + 0.7 * x; };
      const BoltzmannIntegrals whole(energy, {-3, 3});
      const Experiment run(Protocol(transition), {0, 1e3}, 40);
      const PdeResult pde = run.pde();
      const std::vector<double> edges = run.grid.edges();
      double distance = 0;
      for (std::size_t i = 0; i < 40; ++i)
        distance += std::abs((pde.density[80 + i] + pde.density[120 + i]) * run.grid.spacing() -
                             BoltzmannIntegrals(energy, {edges[i], edges[i + 1]}).partition /
                                 whole.partition);
      EXPECT_LT(distance, 1e-5) << barrier;
      EXPECT_NEAR(pde.mean_position[0], whole.mean, 1e-5) << barrier;
    }
  }
}

TEST(PdePotential, SolvesForSwimmersThatNeverTurn) {
  const Experiment run(
      Protocol(in_potential(double_well, {{"barrier", 8}, {"tilt", 0.5}, {"speed", 2}})), {0.0});
  const auto mean_at = [](double push) {
    return BoltzmannIntegrals([&](double x) { return 8 * square(x * x - 1) + (0.5 - push) * x; },
                              {-3, 3})
        .mean;
  };
  EXPECT_NEAR(run.pde().mean_position[0], (mean_at(2) + mean_at(-2)) / 2, 1e-5);
}

TEST(PdePotential, TakesAKinkOnALineAndAtTheOrigin) {
  const Experiment line(Protocol(in_potential("x < 0.3 ? 3*(0.3 - x) : x - 0.3", {})), {0.0});
  EXPECT_NEAR(line.pde().mean_position[0], 0.3 + 2.0 / 3, 1e-4);
  const Experiment cone(Protocol(in_potential("2*r + r^2", {}, {}, Rotor{3, true})), {0.0});
  const BoltzmannIntegrals radial([](double r) { return 2 * r + r * r - 2 * std::log(r); }, {0, 8});
  EXPECT_NEAR(cone.pde().variance[0], radial.variance + square(radial.mean), 1e-4);
}

TEST(PdePotential, ResolvesANarrowWellWithinAWideWall) {
  const Experiment run(
      Protocol(in_potential("-20*exp(-r^2/0.09) + 0.05*r^2", {}, {}, Rotor{3, true})), {0.0});
  const BoltzmannIntegrals radial(
      [](double r) { return -20 * std::exp(-r * r / 0.09) + 0.05 * r * r - 2 * std::log(r); },
      {0, 30});
  EXPECT_THAT(run.pde().variance[0], near_relative(radial.variance + square(radial.mean), 1e-2));
}

TEST(PdePotential, DoesTheWorkOfAFreeEnergyWhenSlow) {
  // The waist enters the formula in no simple way.
  const auto energy = [](double waist) {
    return [waist](double x) { return -4 * std::exp(-square(x / waist)) + square(square(x)) / 10; };
  };
  const Transition transition =
      in_potential("-4*exp(-(x/waist)^2) + x^4/10", {{"waist", 0.5}}, {{"waist", 2}});
  const Experiment run(design_by_names(transition, 1e6, {{"waist", "0.5 + 1.5*t/tau"}}), {1e6});
  EXPECT_NEAR(run.pde().mean_work[0],
              std::log(BoltzmannIntegrals(energy(0.5), {-6, 6}).partition /
                       BoltzmannIntegrals(energy(2), {-6, 6}).partition),
              1e-5);
}

TEST(PdePotential, MendsAMeshThatIsTooCoarseAndTooNarrow) {
  const Transition transition = in_potential(
      double_well, {{"barrier", 3}, {"speed", 1.5}, {"tumble_rate", 1}}, {{"tilt", 8}});
  const Experiment run(Protocol(transition), {0, 0.2});
  const Protocol mild(in_potential(double_well, {{"barrier", 0.02}, {"diffusivity", 1e-3}}));
  const Envelope misleading(mild, 0);
  ASSERT_LT(misleading.widest(), 0.8 * run.envelope.widest());
  EXPECT_LT(worst_distance(run.grid,
                           solve_pde({}, {run.protocol, misleading, run.frames, run.grid}).density,
                           run.pde().density),
            1e-5);

  Experiment forced(Protocol(transition), run.frames);
  forced.mesh.cells = 20;
  EXPECT_GT(forced.pde().mesh_error, 1e-4);
}

/// A run that is stopped during a fresh start saves the state whose mesh has just proved too
/// coarse. That state may lie exactly at the last frame.
TEST(PdePotential, RefinesAMeshThatIsResumedAtTheLastFrame) {
  const Experiment run(Protocol(in_potential(double_well, {{"barrier", 3}}, {{"tilt", 1}})), {0.1});
  const auto method = make_pde_method(run.envelope.model());
  PdeSolver coarse(*method,
                   {run.protocol, run.envelope, run.frames, run.grid, 1e-8, {.cells = 20}});
  coarse.advance([] { return false; });
  PdeProgress stopped = coarse.progress();
  stopped.result = {};
  const PdeResult resumed =
      solve_pde({}, {run.protocol, run.envelope, run.frames, run.grid}, stopped);
  expect_same_results(resumed, run.pde(), run.grid);
}

}  // namespace tumble
