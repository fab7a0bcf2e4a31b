// Micro-benchmarks on the polynomial protocol of Fig. 2, left. Items are particle steps, and the
// counters hold each run's answer, for report.py to check.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <array>
#include <string>
#include <vector>

#include "design/polynomial.hpp"
#include "exact/solution.hpp"
#include "particles/kernel.hpp"
#include "particles/summary.hpp"
#include "scalar_peer.hpp"

namespace tumble {
namespace {

constexpr double duration = 3.4;
constexpr double dt = 1e-3;
constexpr std::int64_t steps = 3400;

Protocol fig2_polynomial(double gamma, const Trap& trap) {
  const Transition transition{{1, trap}, {0.5, 5, 1, gamma}, {0.5, 0.5, 1, gamma}};
  return design(PolynomialSettings{duration}, {transition, {}});
}

/// The first control of the potential goes from one value to another, and so does the speed.
Protocol ramp_in(const std::string& formula, const std::vector<double>& values, double last) {
  const Model model{1, PotentialTrap(formula, 1)};
  Controls initial{0, 5, 1, 0.2};
  for (std::size_t i = 0; i < values.size(); ++i) initial[model.controls[i]] = values[i];
  Controls target = initial;
  target[model.controls[0]] = last;
  target[speed] = 0.5;
  Protocol protocol({model, initial, target});
  protocol.append_line(duration, initial, target);
  return protocol;
}

void time_kernel(benchmark::State& state, const Protocol& protocol, std::optional<double> step) {
  const std::array frames{duration};
  const Grid grid{200, 25};
  // An anharmonic trap first relaxes, in many more steps.
  const std::uint64_t blocks = protocol.transition().model.harmonic() ? 64 : 4;
  const EnsembleOptions settings{
      .count = blocks * block_size, .work = step.has_value(), .dt = step};
  std::optional<ExactSolution> exact;
  const auto guide = [&](double t) {
    if (!exact) exact.emplace(protocol, duration);
    return exact->variance(t);
  };
  const Ensemble ensemble =
      make_ensemble(protocol, Envelope(protocol, duration), guide, frames, grid, settings);
  ParticleResult result;
  for ([[maybe_unused]] const auto iteration : state) {
    Tallies tallies(1, grid);
    StoredParticles none;
    simulate_blocks(ensemble, {0, ensemble.blocks()}, tallies, none);
    result = summarise(tallies, ensemble);
  }
  const auto count = static_cast<double>(settings.count);
  state.SetItemsProcessed(state.iterations() *
                          static_cast<std::int64_t>(count * ensemble.plan.total_steps));
  state.counters["particles"] = count;
  state.counters["flips"] = count * ensemble.plan.total_flips;
  state.counters["variance"] = result.variance[0];
  if (settings.work) state.counters["mean_work"] = result.mean_work[0];
}

void time_normals(benchmark::State& state) {
  Normals normals{};
  std::uint64_t step = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    block_normals({1, Stream::noise, step++}, 0, normals);
    benchmark::DoNotOptimize(normals);
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(block_size));
}

void time_scalar_peer(benchmark::State& state) {
  constexpr std::int64_t particles = 8000;
  const Protocol protocol = fig2_polynomial(0.2, HarmonicTrap{});
  std::vector<double> k;
  std::vector<double> v;
  for (std::int64_t i = 0; i <= steps; ++i) {
    const Controls c = protocol.at(static_cast<double>(i) * dt);
    k.push_back(c[stiffness]);
    v.push_back(c[speed]);
  }
  peer::Answer answer;
  for ([[maybe_unused]] const auto iteration : state) {
    answer = peer::euler_maruyama(particles, k, v, 1, 0.2, dt);
  }
  state.SetItemsProcessed(state.iterations() * particles * steps);
  state.counters["particles"] = particles;
  state.counters["variance"] = answer.variance;
  state.counters["mean_work"] = answer.mean_work;
}

void register_all() {
  const auto add = [](const std::string& name, std::int64_t target, auto body) {
    benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(target);
      body(state);
    });
  };
  const auto kernel = [](double gamma, const Trap& trap, std::optional<double> step) {
    return [=](benchmark::State& state) { time_kernel(state, fig2_polynomial(gamma, trap), step); };
  };
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (std::size_t i = 0; i < std::min<std::size_t>(targets.size(), 2); ++i) {
    const std::string name = hwy::TargetName(targets[i]);
    add("kernel/" + name, targets[i], kernel(0.2, HarmonicTrap{}, dt));
    add("normals/" + name, targets[i], time_normals);
  }
  add("scalar", targets[0], time_scalar_peer);
  add("quartic", targets[0], kernel(0.2, QuarticTrap{1e-3}, dt));
  for (const auto& [name, protocol] :
       {std::pair{"double_well", ramp_in("barrier*(x^2 - 1)^2 + tilt*x", {3, 1}, 1)},
        {"gaussian_well", ramp_in("-depth*exp(-2*x^2/waist^2) + wall*x^4", {8, 2, 0.01}, 12)},
        {"moving_gaussian_well",
         ramp_in("-exp(-2*(x - x0)^2/waist^2)*depth + wall*x^4", {0, 2, 8, 0.01}, 2)}}) {
    add(std::string("potential/") + name, targets[0],
        [ramp = protocol](benchmark::State& state) { time_kernel(state, ramp, dt); });
  }
  for (const int ratio : {100, 1000}) {  // gamma / (mu k), with no steps but those that must be
    add("tumbling/" + std::to_string(ratio), targets[0],
        kernel(0.5 * ratio, HarmonicTrap{}, std::nullopt));
  }
  add("tumbling/unvectorised", targets.back(), kernel(50, HarmonicTrap{}, std::nullopt));
  add("tumbling/with_work", targets[0], kernel(50, HarmonicTrap{}, dt));
}

}  // namespace
}  // namespace tumble

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  tumble::register_all();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
