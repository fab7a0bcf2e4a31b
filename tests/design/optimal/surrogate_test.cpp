#include "design/optimal/surrogate.hpp"

#include <numeric>

#include "design/optimal/high_fidelity.hpp"
#include "design/optimal/initial_guesses.hpp"
#include "support/swimmers.hpp"
#include "support/traps.hpp"

namespace tumble {
namespace {

struct SurrogateCase {
  std::string name;
  ControlTask task;
};

/// Every control is free, about its target's value.
ControlTask loose_task(const Transition& transition, Objective objective, Match match,
                       double response_time) {
  OptimizedSettings settings{.minimize = objective, .duration = 0.8, .pieces = 3, .match = match};
  for (const Control& control : transition.model.controls) {
    const double value = transition.target[control];
    settings.ranges[control] =
        value > 0 ? Range{0.7 * value, 1.4 * value} : Range{value, value + 0.3};
  }
  return {settings, transition, response_time};
}

Transition in_trap(Transition transition, const Trap& trap) {
  transition.model.trap = trap;
  return transition;
}

/// Each kind of dynamics in each geometry, with each objective, match and lag in turn.
const std::vector<SurrogateCase>& surrogate_cases() {
  using enum Objective;
  using enum Match;
  using reference::slowing;
  const Transition two_states{{0.7}, {1.9, 2.3, 0.45, 3.1}, {1.2, 0.9, 0.8, 1.1}};
  const Transition disc = slowing(Rotor{2, true}, 0.1, 0.4, 0);
  const Transition ball = slowing(Rotor{3, false}, 0.3, 0.05, 0);
  const Transition bath = slowing(OrnsteinUhlenbeck{1}, 0, 0, 0.5);
  const NamedValues swimming{
      {"speed", 1.5}, {"diffusivity", 1}, {"tumble_rate", 1}, {"barrier", 2}, {"tilt", 0}};
  const NamedValues in_well{{"speed", 1},
                            {"diffusivity", 0.7},
                            {"rotational_diffusivity", 1},
                            {"depth", 3},
                            {"waist", 1.5}};
  static const std::vector<SurrogateCase> cases{
      {"Fourier modes on a line", loose_task(two_states, work, state, 0)},
      {"Fourier modes behind a lag", loose_task(two_states, heat, position, 0.1)},
      {"Fourier modes in the plane", loose_task(disc, heat, state, 0)},
      {"Fourier modes in space", loose_task(ball, work, state, 0.02)},
      {"a Gaussian on a line", loose_task(bath, heat, state, 0)},
      {"a Gaussian in space", loose_task(slowing(OrnsteinUhlenbeck{3}, 0, 0, 2), work, state, 0.1)},
      {"a quartic trap", loose_task(in_trap(two_states, QuarticTrap{0.3}), heat, state, 0.05)},
      {"a dragged quartic trap",
       loose_task(with_centers(in_trap(bath, QuarticTrap{0.1}), 0, 1), work, state, 0)},
      {"a quartic trap in space", loose_task(in_trap(ball, QuarticTrap{0.2}), heat, state, 0)},
      {"a double well",
       loose_task(in_potential(double_well, swimming, {{"tilt", 1}}), work, position, 0.05)},
      {"a Gaussian well", loose_task(in_potential("r^4/10 - depth*exp(-r^2/waist^2)", in_well,
                                                  {{"waist", 1.2}}, Rotor{2, true}),
                                     heat, state, 0)},
  };
  return cases;
}

void expect_exact_gradient(Parametrisation path, const Parametrisation& gradient,
                           const ControlList& controls,
                           const std::function<double(const Parametrisation&)>& value) {
  const auto difference = [&](double& variable) {
    constexpr double h = 1e-6;
    variable += h;
    const double above = value(path);
    variable -= 2 * h;
    const double below = value(path);
    variable += h;
    return (above - below) / (2 * h);
  };
  // Rounding leaves about 1e-14 of the value in a difference, over h.
  const double tolerance = 3e-8 * std::max(1.0, std::abs(value(path)));
  EXPECT_NEAR(gradient.duration, difference(path.duration), tolerance);
  for (std::size_t i = 0; i < path.nodes.size(); ++i) {
    for (const Control& control : controls)
      EXPECT_NEAR(gradient.nodes[i][control], difference(path.nodes[i][control]), tolerance)
          << control.name << " at node " << i;
  }
}

}  // namespace

TEST(DesignSurrogate, AgreesWithTheFullSolvers) {
  for (const auto& [name, task] : surrogate_cases()) {
    const Parametrisation path = initial_guess(5, task, {});
    Surrogate surrogate(task, dynamics_for(task));
    surrogate.choose_step_counts(path, 1e-3);
    const Evaluation evaluation = surrogate.evaluate(path, 1e-3);
    const HighFidelityResult checked = high_fidelity_check(path.protocol(task.transition), task);
    EXPECT_NEAR(evaluation.cost, checked.cost, 3e-4 * task.energy) << name;
    EXPECT_THAT(evaluation.distance, near_relative(checked.distance.value(), 5e-3)) << name;
  }
}

TEST(DesignSurrogate, TakesAnOffsetOfTheMeanToFirstOrder) {
  for (const Swimmer& swimmer :
       std::vector<Swimmer>{RunAndTumble{}, Rotor{3, true}, OrnsteinUhlenbeck{2}}) {
    Transition transition =
        with_centers(reference::slowing(swimmer, 0.3, swimmer.index() == 1 ? 0.2 : 0,
                                        swimmer.index() == 2 ? 1 : 0),
                     0, 0.04);
    transition.target[speed] = 0.99 * transition.initial[speed];
    const ControlTask task({.minimize = Objective::work, .duration = 0.3, .ranges = {Range{0, 1}}},
                           transition, 0);
    const Parametrisation quench = initial_guess(1, task, {});
    Surrogate surrogate(task, dynamics_for(task));
    surrogate.choose_step_counts(quench, 1e-3);
    EXPECT_THAT(surrogate.evaluate(quench, 1e-3).distance,
                near_relative(
                    high_fidelity_check(quench.protocol(transition), task).distance.value(), 0.02))
        << transition.model.type();
  }
}

TEST(DesignSurrogate, GradientsMatchFiniteDifferences) {
  std::vector<SurrogateCase> cases = surrogate_cases();
  cases.push_back({"Fourier modes dragged in the plane",
                   loose_task(with_centers(cases[2].task.transition, 0, 1), Objective::work,
                              Match::state, 0.1)});
  for (const auto& [name, task] : cases) {
    SCOPED_TRACE(name);
    Surrogate surrogate(task, dynamics_for(task));
    const Parametrisation path = initial_guess(5, task, {});
    surrogate.choose_step_counts(path, 1);
    const std::vector<double> weights = spaced_values(1, 2, task.check_times().size() + 1, false);
    const auto value = [&](const Parametrisation& at) {
      const Evaluation evaluation = surrogate.evaluate(at, 1);
      return std::inner_product(evaluation.smooth_distances.begin(),
                                evaluation.smooth_distances.end(), weights.begin(),
                                0.7 * evaluation.cost);
    };
    value(path);
    expect_exact_gradient(path, surrogate.gradient(weights, 0.7), task.model().controls, value);
  }
}

TEST(DesignRegulariser, IsNoneForARampAndHasAnExactGradient) {
  const ControlTask& task = surrogate_cases()[0].task;
  const Controls& target = task.transition.target;
  EXPECT_NEAR(regulariser({1, {target, 1.1 * target, 1.2 * target, 1.3 * target}}, task), 0, 1e-12);
  const Parametrisation wavy{1, {target, 1.3 * target, 0.8 * target, 0.81 * target}};
  Parametrisation gradient{0, std::vector<Controls>(4)};
  EXPECT_GT(regulariser(wavy, task, 1, &gradient), 4);
  expect_exact_gradient(wavy, gradient, task.model().controls,
                        [&](const Parametrisation& at) { return regulariser(at, task); });
}

}  // namespace tumble
