// Micro-benchmarks on the polynomial protocol of Fig. 2, left. Items are particle steps, and the
// counters hold each run's answer, for report.py to check.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <array>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "design/polynomial.hpp"
#include "exact/solution.hpp"
#include "particles/kernel.hpp"
#include "scalar_peer.hpp"

namespace tumble {
namespace {

constexpr double duration = 3.4;
constexpr double dt = 1e-3;
constexpr std::int64_t steps = 3400;

/// Any swimmer turns at the rate gamma.
Protocol fig2_polynomial(const Model& model, double gamma = 0.2) {
  Controls initial{0.5, 5, 1};
  const Control turning = model.controls[model.trap_controls().size() + 2];
  initial[turning] = turning == persistence_time ? 1 / gamma : gamma;
  if (turning == rotational_diffusivity)
    initial[turning] /= static_cast<double>(model.dimension() - 1);
  Controls target = initial;
  target[speed] = 0.5;
  return design(PolynomialSettings{duration}, {{model, initial, target}, {}});
}

/// The first control of the potential goes from one value to another, and the speed from 0 to 1.5.
Protocol ramp_in(const std::string& formula, const std::vector<double>& values, double last) {
  const Model model{1, PotentialTrap(formula, 1)};
  Controls initial{0, 0, 1, 0.2};
  for (std::size_t i = 0; i < values.size(); ++i) initial[model.controls[i]] = values[i];
  Controls target = initial;
  target[model.controls[0]] = last;
  target[speed] = 1.5;
  Protocol protocol({model, initial, target});
  protocol.append_line(duration, initial, target);
  return protocol;
}

Ensemble ensemble_for(const Protocol& protocol, std::optional<double> step) {
  std::optional<ExactSolution> exact;
  const auto variance = [&](double t) {
    if (!exact) exact.emplace(protocol, duration);
    return exact->variance(t);
  };
  Ensemble ensemble =
      make_ensemble(protocol, Envelope(protocol, duration), variance, std::array{duration},
                    {200, 25}, {.count = 32 * block_size, .work = step.has_value(), .dt = step});
  // Steps before t = 0 do no work, and would make the rate look higher, so they are left out. The
  // answers that are checked depend only on moments that are exact without them.
  for (Segment& segment :
       std::span(ensemble.plan.segments).first(ensemble.plan.relaxation_segments))
    ensemble.plan.total_steps -= static_cast<double>(std::exchange(segment.steps, 0));
  return ensemble;
}

void time_kernel(benchmark::State& state, const Protocol& protocol, std::optional<double> step) {
  const Ensemble ensemble = ensemble_for(protocol, step);
  ParticleResult result;
  for ([[maybe_unused]] const auto iteration : state) result = simulate(ensemble);
  const auto count = static_cast<double>(ensemble.settings.count);
  state.SetItemsProcessed(state.iterations() *
                          static_cast<std::int64_t>(count * ensemble.plan.total_steps));
  state.counters["particles"] = count;
  state.counters["flips"] = count * ensemble.plan.total_flips;
  state.counters["square"] = result.variance[0] + square(result.mean_position[0]);
  if (ensemble.settings.work) state.counters["work"] = result.mean_work[0];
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
  const Protocol protocol = fig2_polynomial({1});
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
  state.counters["square"] = answer.variance;
  state.counters["work"] = answer.mean_work;
}

void register_all() {
  const auto add = [](const std::string& name, std::int64_t target, auto body) {
    benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(target);
      body(state);
    });
  };
  const auto kernel = [](const Protocol& protocol, std::optional<double> step = dt) {
    return [=](benchmark::State& state) { time_kernel(state, protocol, step); };
  };
  const auto of = [](const Swimmer& swimmer) {
    return fig2_polynomial({1, HarmonicTrap{}, swimmer});
  };
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const std::int64_t target : targets) {
    if (target != targets[0] && target != HWY_AVX2) continue;
    const std::string name = hwy::TargetName(target);
    add("normals/" + name, target, time_normals);
    add("line/" + name, target, kernel(fig2_polynomial({1})));
    add("abp/" + name, target, kernel(of(Rotor{2, true})));
    add("well/" + name, target, kernel(ramp_in("barrier*(x^2 - 1)^2 + tilt*x", {3, 1}, 1)));
  }
  add("scalar", targets[0], time_scalar_peer);
  for (const auto& [name, protocol] :
       {std::pair{"rtp in the plane", of(Rotor{2, false})},
        {"rtp in space", of(Rotor{3, false})},
        {"abp in space", of(Rotor{3, true})},
        {"aoup on a line", of(OrnsteinUhlenbeck{1})},
        {"aoup in the plane", of(OrnsteinUhlenbeck{2})},
        {"aoup in space", of(OrnsteinUhlenbeck{3})},
        {"rtp on a line, gamma = 100 mu k", fig2_polynomial({1}, 50)},
        {"rtp on a line, quartic trap", fig2_polynomial({1, QuarticTrap{1e-3}})},
        {"rtp on a line, Gaussian well that deepens",
         ramp_in("-depth*exp(-2*x^2/waist^2) + wall*x^4", {8, 2, 0.01}, 12)},
        {"rtp on a line, Gaussian well that moves",
         ramp_in("-exp(-2*(x - x0)^2/waist^2)*depth + wall*x^4", {0, 2, 8, 0.01}, 2)}}) {
    add(std::string("other/") + name, targets[0], kernel(protocol));
  }
  // The names give gamma / (mu k). These runs have no cap on the step, so they measure the flips.
  add("flips/100", targets[0], kernel(fig2_polynomial({1}, 50), std::nullopt));
  add("flips/1000", targets[0], kernel(fig2_polynomial({1}, 500), std::nullopt));
}

}  // namespace
}  // namespace tumble

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  tumble::register_all();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
