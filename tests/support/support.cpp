#include "support/support.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <utility>

#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "pde/resolution.hpp"
#include "protocol/lag.hpp"

namespace tumble {

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "nothing was thrown";
}

Protocol design(const Transition& transition, const KindSettings& settings, double response_time) {
  return with_lag(design_commanded({.settings = settings, .response_time = response_time},
                                   {transition, Communicator()}),
                  response_time);
}

Protocol design(const Transition& transition, const char* type, std::optional<double> duration,
                std::optional<Range> stiffness_range) {
  const std::map<std::string_view, KindSettings> kinds{
      {"quench", QuenchSettings{}},
      {"polynomial", PolynomialSettings{duration, stiffness_range}},
      {"minimal_time", MinimalTimeSettings{stiffness_range}},
      {"minimal_work", MinimalWorkSettings{duration.value_or(0), stiffness_range}}};
  return design(transition, kinds.at(type));
}

Protocol design_by_table(const Transition& transition, const ControlRows& rows,
                         Interpolation interpolation) {
  return design(transition,
                TableSettings{std::make_shared<const ControlRows>(rows), interpolation});
}

Protocol design_by_formula(const Transition& transition, double duration,
                           const PerControl<std::string>& formulas) {
  return design(transition, FormulaSettings{duration, formulas});
}

double arrival_distance(const Protocol& protocol) {
  return Experiment(protocol, {protocol.duration()}, 600).pde().distances.of_state[0];
}

double miss_in_eight_moments(const Protocol& protocol) {
  using EightMoments = std::array<double, 9>;
  const Transition& transition = protocol.transition();
  const double mobility = transition.model.mobility;
  EightMoments m{};
  std::copy_n(steady_moments(transition.initial, mobility, 8).begin(), m.size(), m.begin());
  for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
    const auto rates = [&](double t, const EightMoments& slope, double step) {
      const Controls c = protocol.at(piece, t);
      const auto y = [&](int n) { return n < 0 ? 0 : m[n] + step * slope[n]; };
      EightMoments rate{};
      for (int n = 1; n <= 8; ++n) {
        rate[n] = -(n * mobility * c[stiffness] + n % 2 * c[tumble_rate]) * y(n) +
                  n * c[speed] * y(n - 1) + n * (n - 1) * c[diffusivity] * y(n - 2);
      }
      return rate;
    };
    const double length = protocol.end(piece) - protocol.begin(piece);
    const Controls first = protocol.at(piece, protocol.begin(piece));
    const int steps =
        200 + static_cast<int>(1500 * length * mobility *
                               (transition.initial[stiffness] + std::abs(first[stiffness])));
    const double h = length / steps;
    for (int i = 0; i < steps; ++i) {
      const double t = protocol.begin(piece) + i * h;
      const EightMoments k1 = rates(t, {}, 0);
      const EightMoments k2 = rates(t + h / 2, k1, h / 2);
      const EightMoments k3 = rates(t + h / 2, k2, h / 2);
      const EightMoments k4 = rates(t + h, k3, h);
      for (int n = 1; n <= 8; ++n) m[n] += h / 6 * (k1[n] + 2 * k2[n] + 2 * k3[n] + k4[n]);
    }
  }
  const std::vector<double> wanted = steady_moments(transition.target, mobility, 8);
  double miss = 0;
  for (int n = 1; n <= 8; ++n)
    miss = std::max(miss, std::abs(wanted[n] == 0 ? m[n] : m[n] / wanted[n] - 1));
  return miss;
}

Experiment::Experiment(Protocol designed, std::vector<double> times, std::size_t cells)
    : protocol(std::move(designed)),
      frames(std::move(times)),
      envelope(protocol, frames.back()),
      grid(default_grid(std::array{&std::as_const(envelope)})) {
  if (cells > 0) grid.cells = cells;
}

ExactResult Experiment::exact() const {
  return exact_result(protocol, envelope, frames,
                      at_frames(ExactSolution(protocol, frames.back()), frames), grid);
}

Ensemble Experiment::ensemble(const EnsembleOptions& options) const {
  std::optional<ExactSolution> solution;
  const auto guide = [&](double t) {
    if (!solution) solution.emplace(protocol, frames.back());
    return solution->variance(t);
  };
  return make_ensemble(protocol, envelope, guide, frames, grid, options, start);
}

PdeResult Experiment::pde(double tolerance, const Communicator& ranks) const {
  return solve_pde(ranks, {protocol, envelope, frames, grid, tolerance, mesh});
}

ParticleResult Experiment::particles(const EnsembleOptions& settings,
                                     StoredParticles* stored) const {
  return simulate(ensemble(settings), stored);
}

void expect_exact_moments(const Experiment& run, const EnsembleOptions& settings) {
  const ParticleResult result = run.particles(settings);
  const ExactResult exact = run.exact();
  for (const auto& [name, description, series] : mean_series) {
    for (std::size_t i = 0; i < (result.*series).size(); ++i) {
      EXPECT_NEAR((result.*series)[i], (exact.*series)[i],
                  sigmas * (result.errors.*series)[i] + 1e-12)
          << name << ", entry " << i;
    }
  }
}

void expect_reference(const reference::SwimmerCase& swimmer, double tolerance,
                      const std::function<Measured(const Experiment&)>& method) {
  SCOPED_TRACE(swimmer.name());
  Measured found(ExactResult{});
  const auto measure = [&](const char* type) {
    Experiment run(design(swimmer.transition, type, swimmer.duration), {0, swimmer.duration});
    run.grid = {400, 20, run.grid.geometry};
    found = method(run);
  };
  const auto expect = [&](std::vector<double> Means::*series, std::size_t frame, double right,
                          double digit) {
    const std::vector<double>& allowed = found.allowed.*series;
    EXPECT_NEAR((found.means.*series).at(frame), right,
                digit / 2 + tolerance * std::abs(right) + (allowed.empty() ? 0 : allowed[frame]));
  };
  measure("quench");
  expect(&Means::variance, 0, swimmer.r2, 1e-10);
  expect(&Means::fourth_moment, 0, swimmer.r4, 1e-9);
  expect(&Means::variance, 1, swimmer.quench.r2, 1e-8);
  expect(&Means::fourth_moment, 1, swimmer.quench.r4, swimmer.quench.r4 > 10 ? 1e-7 : 1e-8);
  expect(&Means::mean_active_work, 1, swimmer.quench.active_work, 1e-10);
  for (std::size_t r = 1; r <= swimmer.within_1_2_3.size(); ++r) {
    const double* outward = found.density.data();
    const double within =
        std::accumulate(outward, outward + 20 * r,
                        std::accumulate(outward + 400, outward + 400 + 20 * r, 0.0)) /
        20;
    EXPECT_NEAR(within, swimmer.within_1_2_3[r - 1],
                0.5e-8 + tolerance * within + found.allowed_probability);
  }
  for (const auto& [type, right] :
       {std::pair{"polynomial", swimmer.polynomial}, {"minimal_work", swimmer.minimal_work}}) {
    measure(type);
    expect(&Means::mean_work, 1, right.work, right.work > 1 ? 1e-6 : 1e-7);
    expect(&Means::mean_active_work, 1, right.active_work, 1e-7);
    // The ensemble has arrived, so the stored energy is the target's.
    const Transition& transition = swimmer.transition;
    const double stored =
        transition.target[stiffness] / 2 *
        (steady_second_moments(transition.model, transition.target).variance() - swimmer.r2);
    expect(&Means::mean_heat, 1, right.work + right.active_work - stored, 1.1e-6);
  }
}

double worst_distance(const Grid& grid, const std::vector<double>& a,
                      const std::vector<double>& b) {
  if (a.empty() || a.size() != b.size()) return HUGE_VAL;
  double worst = 0;
  for (std::size_t row = 0; row < a.size(); row += grid.values()) {
    worst = std::max(worst, l1_distance(grid, {&a[row], grid.values()}, {&b[row], grid.values()}));
  }
  return worst;
}

Protocol restless_protocol(const Transition& transition) {
  PerControl<std::string> formulas;
  for (const Control& control : transition.model.controls) {
    const double swing = control.in_protocol == Sign::any ? 1.5 : 0.8;
    formulas[control] = fmt::format("{} * (1 + {} * sin({} * t))", transition.initial[control],
                                    swing, 5 + control.place);
  }
  return design_by_formula(transition, 1, formulas);
}

void expect_same_distribution(const std::vector<double>& sampled, const std::vector<double>& exact,
                              const Grid& grid, std::uint64_t count) {
  const double bound = std::sqrt(std::log(2e7) / (2 * static_cast<double>(count)));
  ASSERT_EQ(sampled.size() % exact.size(), 0);
  double gap = 0;
  for (std::size_t i = 0; i < sampled.size(); ++i) {
    if (i % (2 * grid.cells) == 0) gap = 0;
    gap += (sampled[i] - exact[i % exact.size()]) * grid.spacing();
    ASSERT_LT(std::abs(gap), bound) << "cell " << i;
  }
}

namespace {

/// <x^2> under a density on (-edge, edge). Substituting a sine tames a singular edge.
double variance_under(const std::function<double(double)>& density, double edge) {
  double mass = 0;
  double second = 0;
  constexpr int panels = 200;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [u, weight] : gauss_rule<8>()) {
      const double angle = std::acos(0) * (panel + u) / panels;
      const double x = edge * std::sin(angle);
      const double share = weight * std::cos(angle) * density(x);
      mass += share;
      second += share * x * x;
    }
  }
  return second / mass;
}

}  // namespace

QuarticCase boltzmann_case() {
  constexpr double quartic = 1.5;
  const Model model{0.7, QuarticTrap{quartic}};
  const Controls c{1.9, 0, 0.9, 1};
  const auto boltzmann = [&](double x) {
    return std::exp(-model.relaxation_rate(c) * x * x * (2 + quartic * x * x) /
                    (4 * c[diffusivity]));
  };
  return {{model, c, c}, variance_under(boltzmann, 5)};
}

QuarticCase athermal_quartic_case() {
  // With f = -(x + x^3) and v = 2 the density exp(gamma int f/(v^2 - f^2))/(v^2 - f^2) ends at 1.
  const Controls c{1, 2, 0, 4};
  const auto gap = [](double x) { return 4 - square(x + x * x * x); };
  const auto density = [&](double x) {
    double integral = 0;  // over ln(1 - x), in which the integrand is smooth
    for (int panel = 0; panel < 8; ++panel) {
      for (const auto& [u, weight] : gauss_rule<16>()) {
        const double y = 1 - std::pow(1 - x, (panel + u) / 8);
        integral += weight / 8 * std::log(1 - x) * (1 - y) * (y + y * y * y) / gap(y);
      }
    }
    return std::exp(c[tumble_rate] * integral) / gap(x);
  };
  return {{{1, QuarticTrap{1}}, c, c}, variance_under(density, 1)};
}

std::vector<Protocol> awkward_protocols() {
  const Transition transition{{0.8}, {1.2, 1.5, 0.6, 0.9}, {1.2, 1.5, 0.6, 0.9}};
  return {
      // Pulses a tenth as wide as the step of 0.05 that the particles' tests allow.
      design_by_formula(transition, 1, {"1.2 + 150 * (t > 0.52 && t < 0.525)"}),
      design_by_formula(transition, 1, {"", "1.5 + 200 * exp(-((t - 0.4321) / 0.002)^2)"}),
      // A free particle at rest, until trap and swimming are switched on.
      design_by_formula(transition, 1, {"t < 0.3 ? 0 : 4 * (t - 0.3)", "t < 0.5 ? 0 : 3"}),
      // A tumble rate that swings from 0 to 60 and back within a step.
      design_by_formula(transition, 1, {"", "6", "", "60 * sin(25 * pi * t)^2"}),
  };
}

}  // namespace tumble
