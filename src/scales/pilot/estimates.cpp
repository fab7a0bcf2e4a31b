#include "scales/pilot/estimates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "protocol/error.hpp"
#include "scales/pilot/passage_times.hpp"

namespace tumble {
namespace {

/// Among all particles and steps of a run, this noise takes the furthest about 35 kT up.
constexpr double hot_noise_factor = 5;

/// In kT. No particle gets this much higher than the pilot ensembles have been.
constexpr double wall_height = 200;

/// The times at which the wells are sought, and the potential is checked. Each costs a global
/// search, so they are few, and most are spent while the controls change.
std::vector<double> inspection_times(const Protocol& protocol, double end) {
  constexpr int while_it_changes = 32;
  constexpr int in_all = 8;
  if (end == 0) return {};
  const double changing = std::min(end, protocol.begin(protocol.last_piece()));
  std::vector<double> times = spaced_values(0, changing, while_it_changes + 1, false);
  for (int i = 1; i <= in_all; ++i) times.push_back(end * i / in_all);
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

/// A run's records that cover the time between these two. A negative time is before the protocol.
auto records_on(auto& run, double begin, double end) {
  const auto after = [first = run.records.begin(), last = run.records.end() - 1](double t) {
    return t < 0 ? first : std::ranges::upper_bound(first, last, t, {}, &PilotRun::Record::time);
  };
  return std::span(after(begin), after(end) + 1);
}

}  // namespace

PilotEstimates::PilotEstimates(const Model& model, const Controls& state,
                               const Landscape& landscape, const BoltzmannSampler& sampler)
    : hot_(model, state, sampler, hot_noise_factor),
      tracker_(model, landscape, hot_.relax() < HUGE_VAL),
      usual_(model, state, sampler, 1) {
  const double temperature = state[diffusivity] / model.mobility;
  hot_.record_start(tracker_.inspect(hot_, -1, state, temperature, HUGE_VAL));
  // The probes have widened the hot ensemble's range, which may now hold more wells.
  initial_wells = tracker_.inspect(hot_, -1, state, temperature, HUGE_VAL);

  settling_time = usual_.relax();
  // The first relaxation began far from the steady state, so the time is measured again.
  if (settling_time < HUGE_VAL) settling_time = usual_.relax();
  // At rest the start has the wells' true shares. Swimmers may have others, which it does not show.
  if (settling_time < HUGE_VAL && state[speed] != 0 && initial_wells.size() > 1)
    settling_time = std::max(settling_time, usual_.relax(initial_wells));
  usual_.record_start(initial_wells);
}

std::shared_ptr<const Estimator> PilotEstimates::under(const Protocol& protocol, double end) const {
  const auto copy = std::make_shared<PilotEstimates>(*this);
  copy->follow(protocol, end);
  return copy;
}

/// The half-width and the middle are the same at all times.
Extent PilotEstimates::at(std::size_t /*piece*/, double t) const {
  const PilotRun::Record& record = records_on(usual_, t > 0 ? t : -1, t > 0 ? t : -1)[0];
  return {.half_width = along_x_.width() / 2,
          .bulk = 2 * record.spread,
          .spread = record.spread,
          .smoothness = record.smoothness,
          .middle = along_x_.middle(),
          .mean = record.mean};
}

std::optional<CurvatureRates> PilotEstimates::curvatures(double begin, double end) const {
  CurvatureRates rates;
  for (const auto& record : records_on(usual_, begin, end)) rates.cover(record.curvatures);
  for (const auto& record : records_on(hot_, begin, end))
    rates.cover({.largest = record.curvatures.largest});
  return rates;
}

void PilotEstimates::follow(const Protocol& protocol, double end) {
  const Transition& transition = protocol.transition();
  const Model& model = transition.model;
  const std::vector<double> times = inspection_times(protocol, end);

  // A protocol may switch the diffusion off, but the searches need a temperature.
  const double least_diffusivity =
      std::min(transition.initial[diffusivity], transition.target[diffusivity]);
  hot_.follow(protocol, end, times, [&](double t, const Controls& c, double skipped) {
    const double temperature = std::max(c[diffusivity], least_diffusivity) / model.mobility;
    return tracker_.inspect(hot_, t, c, temperature, skipped);
  });
  const std::span inspections = std::span(tracker_.inspections).last(times.size() + 1);
  auto next = inspections.begin();
  usual_.follow(protocol, end, times,
                [&](double, const Controls&, double) { return (++next)->wells; });
  allow_for_rare_encounters(protocol, end);

  find_support(protocol);
  passage_times = find_passage_times(protocol, end, *this);
  relaxation_rate = curvatures(-1, -1).value().typical;
  wells.complete = tracker_.complete;

  // A narrow fault may have escaped the pilot runs, but would not escape a million particles.
  const Controls* checked = nullptr;
  for (auto& [time, controls, found, accessible] : inspections) {
    wells.found.insert(wells.found.end(), found.begin(), found.end());
    if (checked != nullptr && *checked == controls && time < end) continue;
    checked = &controls;
    accessible.box = fixed_support.value();
    try {
      require_regular(model, controls, accessible);
    } catch (const InputError& error) {
      throw ProtocolError("", fmt::format("at t = {:.4g} {}", std::max(time, 0.0), error.what()));
    }
  }
}

/// The support is all that the runs and the tracker have covered, and a margin of at most two of
/// the finest details. The highest energy is generous, as it serves only to cut off walls.
void PilotEstimates::find_support(const Protocol& protocol) {
  const Model& model = protocol.transition().model;
  const Coordinates coordinates(model);
  for (const PilotRun::Record& record : usual_.records)
    finest = std::min(finest, record.smoothness);
  Box& box = fixed_support.emplace(tracker_.box());
  cover(box, hot_.box());
  cover(box, usual_.box());
  for (Range& span : box)
    span = coordinates.widened(span, std::min(0.03 * span.width(), 2 * finest));
  along_x_ = coordinates.along_x(box[0]);
  include({.half_width = along_x_.width() / 2, .smoothness = finest, .middle = along_x_.middle()});
  bounds[1] = box.size() > 1 ? box[1] : bounds[0];

  Range energies = hot_.energies();
  energies.cover(usual_.energies());
  highest_energy = energies.max + 3 * energies.width() +
                   wall_height * protocol.scale()[diffusivity] / model.mobility;
}

/// A few hundred particles may not yet touch a thin wall that some of a million do. The Boltzmann
/// distribution has particles there at once, so it is sampled too: in a few intervals while the
/// controls change, and in one after that. Each sample costs a global search.
void PilotEstimates::allow_for_rare_encounters(const Protocol& protocol, double end) {
  constexpr int intervals = 4;
  const Model& model = protocol.transition().model;
  const double span = std::min(end, protocol.begin(protocol.last_piece()));
  Controls last = protocol.transition().initial;
  for (int i = 0; i <= intervals && end > 0; ++i) {
    const double from = span * i / intervals;
    const double to = i < intervals ? span * (i + 1) / intervals : end;
    const Controls c = protocol.at((from + to) / 2);
    if (to == from || c[diffusivity] == 0 || std::exchange(last, c) == c) continue;
    try {
      const BoltzmannSampler sampler(model, c, c[diffusivity] / model.mobility);
      const CurvatureRates steady = PilotEnsemble(model, c, sampler, 1).curvatures_as_drawn(c);
      const bool is_missed = steady.typical >= 2 * curvatures(from, to).value().typical;
      for (PilotRun::Record& record : records_on(usual_, from, to))
        record.curvatures.cover(is_missed ? steady : CurvatureRates{.largest = steady.largest});
    } catch (const InputError&) {
      continue;  // the potential need not confine at every time
    }
  }
}

}  // namespace tumble
