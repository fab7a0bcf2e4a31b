#include <numbers>

#include "numerics/quadrature.hpp"
#include "pde/plane/sizing.hpp"
#include "support/instruction_sets.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

constexpr Rotor in_the_plane{2, true};

PdeResult steady_in_the_plane(const Transition& transition, const MeshChoice& choice = {}) {
  const Envelope hold(SteadyScales(transition.model, transition.initial));
  return make_pde_method(transition.model)
      ->steady_result(hold, default_grid(std::array{&hold}), 1e-8, choice)
      .result;
}

void expect_whole_mass(const PdeResult& result) {
  EXPECT_THAT(result.mass, testing::Each(testing::DoubleNear(1, 1e-11)));
  EXPECT_GE(std::ranges::min(result.density), 0);
}

/// A harmonic trap whose centre is dragged, with the exact method to hold it against.
Protocol dragged_in_the_plane(double duration) {
  const Transition rest{{1, {}, in_the_plane}, {1, 1.5, 1, 0.3, 0.5}, {1.5, 1, 1, 0.3, 0.5}};
  return design_by_names(with_centers(rest, 0, 1.5), duration,
                         {{"center", "1.5*t/tau"}, {"stiffness", "1.2 + 0.3*t/tau"}});
}

/// In U = (a x^2 + b y^2) / 2 each axis has its own <x^2> and <e_x x>. Then come the two works.
std::array<double, 6> ellipse_moments(const Protocol& protocol, double end) {
  using State = std::array<double, 6>;
  const Model& model = protocol.transition().model;
  const double mu = model.mobility;
  const auto rates = [&](double t, const State& y) {
    const Controls c = protocol.at(0, t);
    State rate{0, 0, 0, 0, 0, square(c[speed]) / mu};
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Control& k = model.controls[axis];
      rate[axis] = -2 * mu * c[k] * y[axis] + 2 * c[speed] * y[2 + axis] + 2 * c[diffusivity];
      rate[2 + axis] = -(mu * c[k] + model.turning_rate(c)) * y[2 + axis] + c[speed] / 2;
      rate[4] += protocol.slope(k, 0, t) * y[axis] / 2;
      rate[5] -= c[speed] * c[k] * y[2 + axis];
    }
    return rate;
  };
  State y{};
  const Controls& first = protocol.transition().initial;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double k = first[model.controls[axis]];
    y[2 + axis] = first[speed] / (2 * (mu * k + model.turning_rate(first)));
    y[axis] = (first[speed] * y[2 + axis] + first[diffusivity]) / (mu * k);
    y[4] += protocol.jump(model.controls[axis], 0) * y[axis] / 2;
  }
  constexpr int steps = 4000;
  const double h = end / steps;
  for (int step = 0; step < steps; ++step) {  // by the midpoint rule
    State middle = rates(step * h, y);
    for (std::size_t n = 0; n < y.size(); ++n) middle[n] = y[n] + h / 2 * middle[n];
    const State rate = rates((step + 0.5) * h, middle);
    for (std::size_t n = 0; n < y.size(); ++n) y[n] += h * rate[n];
  }
  return y;
}

}  // namespace

TEST(PdePlane, MeetsTheReferenceSteadyStates) {
  std::vector<reference::PlaneCase> cases = reference::planes();
  cases[0].transition.model.trap = PotentialTrap("(x^2 + y^2)/2 + 0.075*(x^2 + y^2)^2", 2);
  for (const auto& [transition, mean, variance] : cases) {
    const PdeResult found = steady_in_the_plane(transition);
    EXPECT_NEAR(found.mean_position[0], mean[0], 3e-5);
    EXPECT_NEAR(found.mean_position[1], mean[1], 3e-5);
    EXPECT_NEAR(found.variance[0], variance, 3e-5);
    EXPECT_LT(found.mesh_error, 3e-5);
  }
}

TEST(PdePlane, AgreesWithTheRadialSolverInARadialTrap) {
  const auto protocol = [](const char* formula) {
    const NamedValues initial{{"k", 1},
                              {"speed", 2},
                              {"diffusivity", 0.7},
                              {"rotational_diffusivity", 0.3},
                              {"tumble_rate", 0.5}};
    return design_by_names(in_potential(formula, initial, {{"k", 2}, {"speed", 1}}, in_the_plane),
                           0.4, {{"k", "1.5 + t"}, {"speed", "3 - 5*t"}});
  };
  const Experiment in_r(protocol("k*r^2/2 + 0.075*r^4"), {0, 0.5}, 4000);
  const Experiment plane(protocol("k*(x^2 + y^2)/2 + 0.075*(x^2 + y^2)^2"), in_r.frames);
  const PdeResult radial = in_r.pde();
  const PdeResult found = plane.pde();
  std::vector<double> expected;
  for (std::size_t frame = 0; frame < 2; ++frame) {
    const auto in_shell = [&](std::size_t i) {
      const double* rows = &radial.density[frame * in_r.grid.values()];
      return i < in_r.grid.cells
                 ? (rows[i] + rows[in_r.grid.cells + i]) /
                       (2 * std::numbers::pi * (static_cast<double>(i) + 0.5) * in_r.grid.spacing())
                 : 0;
    };
    const Grid along_y = plane.grid.along_y();
    for (const double x : plane.grid.centres()) {
      for (const double y : along_y.centres()) {
        double& mean = expected.emplace_back();
        for (const QuadratureNode& u : gauss_rule<3>()) {
          for (const QuadratureNode& w : gauss_rule<3>()) {
            const double r = std::hypot(x + (u.x - 0.5) * plane.grid.spacing(),
                                        y + (w.x - 0.5) * along_y.spacing());
            const double place = std::max(0.0, r / in_r.grid.spacing() - 0.5);
            const auto i = static_cast<std::size_t>(place);
            mean += u.weight * w.weight *
                    std::lerp(in_shell(i), in_shell(i + 1), place - static_cast<double>(i));
          }
        }
      }
    }
  }
  EXPECT_LT(worst_distance(plane.grid, found.density, expected), 3e-5);
  for (const auto series : {&Means::variance, &Means::fourth_moment, &Means::mean_work,
                            &Means::mean_active_work, &Means::mean_heat})
    EXPECT_THAT((found.*series)[1], near_relative((radial.*series)[1], 2e-5));
  expect_whole_mass(found);
}

TEST(PdePlane, FollowsTheMomentsOfAnEllipticalTrapThatLetsGo) {
  const NamedValues initial{
      {"a", 1}, {"b", 4}, {"speed", 2}, {"diffusivity", 0.6}, {"tumble_rate", 0.7}};
  const Protocol protocol =
      design_by_names(in_potential("(a*x^2 + b*y^2)/2", initial, {}, in_the_plane, 0.8), 1,
                      {{"a", "2 + t"}, {"b", "1 - 2*t"}, {"speed", "2 - 3*t"}});
  const PdeResult found = Experiment(protocol, {0.8}).pde();
  const std::array right = ellipse_moments(protocol, 0.8);
  EXPECT_THAT(found.variance[0], near_relative(right[0] + right[1], 1e-5));
  EXPECT_THAT(found.mean_work[0], near_relative(right[4], 1e-5));
  EXPECT_THAT(found.mean_active_work[0], near_relative(right[5], 1e-5));
  EXPECT_LT(found.mesh_error, 3e-5);
  expect_whole_mass(found);
}

TEST(PdePlane, FollowsADraggedTrapByExplicitAndByImplicitSteps) {
  for (const double duration : {0.5, 5000.0}) {
    Experiment run(dragged_in_the_plane(duration), {0, duration});
    if (duration > 1) run.mesh = {.cells = 40, .modes = 10};
    EXPECT_EQ(cost_on(first_mesh(run.envelope, run.mesh), run.protocol, run.frames).implicit,
              duration > 1);
    const PdeResult found = run.pde(duration > 1 ? 1e-7 : 1e-8);
    const ExactResult exact = run.exact();
    EXPECT_LT(worst_distance(run.grid, found.density, exact.density), 3e-5);
    for (const MeanSeries& series : mean_series)
      EXPECT_THAT((found.*series.values).back(),
                  testing::DoubleNear((exact.*series.values).back(),
                                      2e-5 * (1 + std::abs((exact.*series.values).back()))))
          << series.name;
    expect_whole_mass(found);
  }
}

TEST(PdePlane, HasAnOrderAboveEight) {
  Experiment run(dragged_in_the_plane(0.2), {0.2}, 40);
  const std::vector<double> exact = run.exact().density;
  const auto error_on = [&](std::size_t cells) {
    run.mesh = {.cells = cells, .modes = 16, .spans = {Range{-8, 8}, Range{-8, 8}}};
    return l1_distance(run.grid, run.pde(1e-11).density, exact);
  };
  EXPECT_GT(std::log(error_on(28) / error_on(42)) / std::log(1.5), 8);
}

TEST(PdePlane, IsRightOnEveryInstructionSet) {
  Experiment run(dragged_in_the_plane(0.05), {0.05}, 20);
  run.mesh = {.cells = 25, .modes = 7};
  const std::vector<double> exact = run.exact().density;
  for_each_instruction_set([&] {
    const PdeResult found = run.pde();
    EXPECT_LT(l1_distance(run.grid, found.density, exact), found.mesh_error);
    EXPECT_LT(found.mesh_error, 1e-3);
    expect_whole_mass(found);
  });
}

TEST(PdePlane, KeepsBoltzmannsDistributionBehindAHighBarrier) {
  const PdeResult found = steady_in_the_plane(
      in_potential("20*(x^2 - 1)^2 + 0.5*x + (y - x)^2", {{"diffusivity", 1}}, {}, in_the_plane));
  const BoltzmannIntegrals right([](double x) { return 20 * square(x * x - 1) + 0.5 * x; },
                                 {-2, 2});
  EXPECT_NEAR(found.mean_position[0], right.mean, 3e-5);
  EXPECT_NEAR(found.mean_position[1], right.mean, 3e-5);
  EXPECT_NEAR(found.variance[0], 2 * right.variance + 0.5, 3e-5);
}

TEST(PdePlane, SharesOutSwimmersThatNeverTurnInAnyUnits) {
  const NamedValues initial{{"speed", 1e-6}, {"diffusivity", 1e-12}};
  const PdeResult found = steady_in_the_plane(
      in_potential("1e-8*((x - 1e-3)^2/2 + y^2)", initial, {}, in_the_plane, 1e8));
  EXPECT_NEAR(found.mean_position[0], 1e-3, 1e-11);
  EXPECT_THAT(found.variance[0], near_relative(1e-12 * (1 + 0.5 + 0.5 + 0.125), 1e-5));
}

TEST(PdePlane, ReportsAResolutionThatIsTooLow) {
  const Transition transition = in_potential(
      "x^2/2 + y^2", {{"speed", 3}, {"diffusivity", 1}, {"tumble_rate", 0.5}}, {}, in_the_plane);
  for (const auto& [key, choice] :
       {std::pair{"mesh_cells", MeshChoice{.cells = 16, .modes = 16, .cells_y = 40}},
        {"mesh_cells_y", {.modes = 16, .cells_y = 14}},
        {"modes", {.modes = 4}},
        {"mesh_x", {.cells = 32, .modes = 16, .spans = {Range{-3, 7}}}}}) {
    const PdeResult found = steady_in_the_plane(transition, choice);
    EXPECT_GT(found.mesh_error, noticeable_error) << key;
    EXPECT_THAT(found.mesh_advice, HasSubstr(key));
  }
}

}  // namespace tumble
