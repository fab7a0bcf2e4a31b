#include "support/instruction_sets.hpp"
#include "support/traps.hpp"
#include "validation/validation.hpp"

namespace tumble {

namespace {

void start_from_the_pde(Experiment& run) { run.start = start_by_pde(run.envelope); }

template <typename Result>
void expect_means(const ParticleResult& particles, const Result& wanted) {
  for (const auto& [name, description, series] : mean_series) {
    for (std::size_t i = 0; i < (particles.*series).size(); ++i)
      EXPECT_NEAR((particles.*series)[i], (wanted.*series)[i],
                  sigmas * (particles.errors.*series)[i] + 1e-6)
          << name << ", entry " << i;
  }
}

}  // namespace

TEST(ParticlesPotential, MeetTheReferenceOnALine) {
  for (const auto& [protocol, mean, variance, work] : reference::double_wells()) {
    Experiment run(protocol, {1.5});
    start_from_the_pde(run);
    const ParticleResult result = run.particles({.count = 100'000});
    EXPECT_NEAR(result.mean_position[0], mean, sigmas * result.errors.mean_position[0]);
    EXPECT_NEAR(result.variance[0], variance, sigmas * result.errors.variance[0]);
    EXPECT_NEAR(result.mean_work[0], work, sigmas * result.errors.mean_work[0]);
  }
}

TEST(ParticlesPotential, MeetTheReferenceInThePlane) {
  for (const auto& [transition, mean, variance] : reference::planes()) {
    Experiment run(Protocol{transition}, {0.0});
    if (transition.model.symmetric()) start_from_the_pde(run);
    const ParticleResult result = run.particles({.count = 60'000});
    for (std::size_t axis = 0; axis < 2; ++axis)
      EXPECT_NEAR(result.mean_position[axis], mean[axis],
                  sigmas * result.errors.mean_position[axis]);
    EXPECT_NEAR(result.variance[0], variance, sigmas * result.errors.variance[0]);
  }
}

TEST(ParticlesPotential, FollowAMovingHarmonicTrapWhetherBuiltInOrWritten) {
  for (const std::size_t index : {1, 2, 4}) {
    const Transition built_in = with_centers(reference::swimmers[index].transition, 1, -2);
    SCOPED_TRACE(reference::swimmers[index].name());
    const Experiment run(restless_protocol(built_in), {0, 0.5, 1.2}, 8);
    const ExactResult exact = run.exact();
    expect_means(run.particles({.count = 20'000, .heat = true}), exact);

    Transition written = built_in;
    written.model = {
        built_in.model.mobility,
        PotentialTrap("stiffness*(r^2 - 2*x*center + center^2)/2", built_in.model.dimension()),
        built_in.model.swimmer};
    expect_means(Experiment(restless_protocol(written), run.frames, 8)
                     .particles({.count = 10'000, .heat = true}),
                 exact);
  }
}

TEST(ParticlesPotential, FollowAMovingQuarticTrapAsThePdeDoes) {
  for (const double d : {0.7, 0.0}) {
    const Transition transition =
        with_centers({{0.8, QuarticTrap{0.3}}, {1, 2, d, 3}, {2, 1, d, 3}}, -1, 2);
    const Experiment run(
        design_by_names(transition, 0.5, {{"stiffness", "1.5 + t"}, {"center", "3*sin(3*t)"}}),
        {0.3, 0.6}, 300);
    expect_means(run.particles({.count = 50'000, .heat = true}), run.pde(1e-6));
  }
}

TEST(ParticlesPotential, KeepTheBoltzmannDistributionInDeepWells) {
  const Experiment run(Protocol(in_potential(double_well, {{"barrier", 15}, {"tilt", 0.7}})), {0.2},
                       100);
  const auto energy = [](double x) { return 15 * square(x * x - 1) + 0.7 * x; };
  const double whole = BoltzmannIntegrals(energy, {-3, 3}).partition;
  const std::vector<double> edges = run.grid.edges();
  std::vector<double> density(200);
  for (std::size_t i = 0; i < 100; ++i)
    density[i] = density[100 + i] = BoltzmannIntegrals(energy, {edges[i], edges[i + 1]}).partition /
                                    (2 * whole * run.grid.spacing());
  expect_same_distribution(run.particles({.count = 100'000}).density, density, run.grid, 100'000);
}

TEST(ParticlesPotential, StartInNarrowWellsWithinAWideWall) {
  const Experiment run(Protocol(in_potential("-17*exp(-((x - 5)^2 + (y - 3)^2 + (z + 1)^2)/0.09) + "
                                             "0.01*((x - 5)^2 + (y - 3)^2 + (z + 1)^2)",
                                             {}, {}, Rotor{3, true})),
                       {0.0});
  const BoltzmannIntegrals radial(
      [](double r) { return -17 * std::exp(-r * r / 0.09) + 0.01 * r * r - 2 * std::log(r); },
      {0, 60});
  const ParticleResult result = run.particles({.count = 10'000});
  EXPECT_NEAR(result.variance[0], radial.variance + square(radial.mean),
              sigmas * result.errors.variance[0]);
}

TEST(ParticlesPotential, KeepJarzynskisEquality) {
  const Transition transition =
      in_potential("barrier*((x/width)^2 - 1)^2 + tilt*x", {{"barrier", 3}, {"width", 1}},
                   {{"tilt", 1}, {"width", 1.1}});
  const Experiment run(
      design_by_names(
          transition, 0.5,
          {{"barrier", "3 - sin(pi*t/tau)"}, {"width", "1 + 0.2*t"}, {"tilt", "0.3 + t"}}),
      {0.5});
  constexpr std::uint64_t count = 100'000;
  StoredParticles stored;
  const ParticleResult result = run.particles({.count = count, .store = count}, &stored);
  double mean = 0;
  double mean_square = 0;
  for (const double work : stored.work) {
    mean += std::exp(-work) / count;
    mean_square += std::exp(-2 * work) / count;
  }
  const auto partition = [](double width, double tilt) {
    return BoltzmannIntegrals(
               [&](double x) { return 3 * square(square(x / width) - 1) + tilt * x; }, {-4, 4})
        .partition;
  };
  const double ratio = partition(1.1, 1) / partition(1, 0);
  EXPECT_NEAR(mean, ratio, sigmas * std::sqrt((mean_square - square(mean)) / count));
  EXPECT_GT(result.mean_work[0] + std::log(ratio), 0.2);  // far from reversible
}

TEST(ParticlesPotential, HaveWeakOrderTwoOrMore) {
  // The variance of the Boltzmann distribution. Both errors are many times the sampling error.
  const Experiment run(Protocol(in_potential("x^2/2 + 2*log(cosh(x))", {})), {3, 6, 9, 12});
  const double right =
      BoltzmannIntegrals([](double x) { return x * x / 2 + 2 * std::log(std::cosh(x)); }, {-9, 9})
          .variance;
  std::vector<double> errors;
  for (const double dt : {0.25, 0.125}) {
    const ParticleResult result = run.particles({.count = 150'000, .work = false, .dt = dt});
    errors.push_back(
        std::abs(std::accumulate(result.variance.begin(), result.variance.end(), 0.0) / 4 - right));
    EXPECT_GT(errors.back(), sigmas * result.errors.variance[0] / 2);
  }
  EXPECT_GT(errors[0] / errors[1], 4);
}

TEST(ParticlesPotential, LeaveAWrongStart) {
  Experiment run(
      Protocol(in_potential(double_well, {{"barrier", 2}, {"speed", 1.5}, {"tumble_rate", 1}})),
      {0.0});
  const Protocol passive(in_potential(double_well, {{"barrier", 2}}));
  run.start = start_by_pde(Envelope(passive, 0));
  const ParticleResult result = run.particles({.count = 100'000});
  const double right = run.pde().variance[0];
  EXPECT_NEAR(result.variance[0], right, sigmas * result.errors.variance[0]);
  EXPECT_GT(std::abs(Experiment(passive, {0.0}).pde().variance[0] - right),
            3 * sigmas * result.errors.variance[0]);
}

TEST(ParticlesPotential, EvaluateEveryFunctionAsTheScalarCodeDoes) {
  const char* formula =
      "x^4 + a*(exp(-9*x^6) + log(1 + x^2) + sin(x)*cos(2*x) + atan(x)*tanh(x) + sqrt(1 + x^2)/(2 "
      "+ abs(x)) + x^n + abs(x)^2.5 + sign(x)*x + min(x, 0)*max(x, -1) + (x == 9) + (x < 0 ? x : "
      "0) + (floor(x) < 99))";
  const Transition transition = in_potential(formula, {{"a", 0.1}, {"n", 3}}, {{"a", 0.2}});
  const Experiment run(Protocol(transition), {0.0});
  for_each_instruction_set([&] {
    StoredParticles stored;
    (void)run.particles({.count = block_size, .store = block_size}, &stored);
    EXPECT_THAT(stored.work,
                testing::Pointwise(testing::DoubleNear(1e-13),
                                   transition.model.potential()->changes(
                                       transition.initial, transition.target, {stored.position})));
  });
}

TEST(ParticlesPotential, AreCountedOnAPlane) {
  for (const std::size_t index : {2, 3, 5}) {
    const Experiment run(
        design(with_centers(reference::swimmers[index].transition, 1, 4), "polynomial", 2), {0, 1},
        40);
    const ParticleResult particles = run.particles({.count = 100'000});
    const ExactResult exact = run.exact();
    const Magnitudes magnitudes = magnitudes_of(run.envelope, run.frames);
    const Validation validation =
        validate({&particles, nullptr, &exact}, magnitudes, run.grid, {1e-4, 1e-6, 1});
    EXPECT_EQ(validation.comparisons.at(0).quantity, "density");
    EXPECT_TRUE(validation.passed()) << validation.explain(run.frames);
    EXPECT_NEAR(
        std::accumulate(exact.density.begin(), exact.density.end(), 0.0) * run.grid.cell_size(), 2,
        1e-7);

    // <e_x (x - m)> is 1/d of <e . x>, and its scatter is below the spread.
    const Model& model = run.envelope.model();
    const std::vector<double> x = run.grid.centres();
    double alignment = 0;
    for (std::size_t cell = 0; cell < run.grid.values(); ++cell)
      alignment += particles.polarization[cell] * (x[cell / 40] - 1) * run.grid.cell_size();
    const Moments steady = steady_second_moments(model, run.protocol.transition().initial);
    EXPECT_NEAR(alignment, steady.alignment / static_cast<double>(model.dimension()),
                sigmas * std::sqrt(steady.variance() / 100'000));

    ParticleResult shifted = particles;  // by one cell along y
    std::rotate(shifted.density.begin(), shifted.density.begin() + 1, shifted.density.end());
    EXPECT_FALSE(
        validate({&shifted, nullptr, &exact}, magnitudes, run.grid, {1e-4, 1e-6, 1}).passed());
  }
}

}  // namespace tumble
