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

/// The records that cover the time between these two. A negative time is before the protocol.
auto records_on(auto& records, double begin, double end) {
  const auto after = [&](double t) {
    return t < 0 ? records.begin()
                 : std::ranges::upper_bound(records.begin(), records.end() - 1, t, {},
                                            &PilotRun::Record::time);
  };
  return std::span(after(begin), after(end) + 1);
}

class PilotEstimates : public Estimator {
 public:
  PilotEstimates(PilotStart& start, const Protocol& protocol, double end);

  /// The half-width and the middle are the same at all times.
  [[nodiscard]] Extent at(std::size_t /*piece*/, double t) const override {
    const PilotRun::Record& record = records_on(records_, t > 0 ? t : -1, t > 0 ? t : -1)[0];
    return {.half_width = along_x_.width() / 2,
            .growth = 0,
            .core = 0,
            .bulk = 2 * record.spread,
            .spread = record.spread,
            .smoothness = record.smoothness,
            .middle = along_x_.middle(),
            .mean = record.mean};
  }

  [[nodiscard]] std::optional<CurvatureRates> curvatures(double begin, double end) const override {
    return largest_rates(begin, end);
  }

 private:
  [[nodiscard]] CurvatureRates largest_rates(double begin, double end) const {
    CurvatureRates rates;
    for (const auto& record : records_on(records_, begin, end)) rates.cover(record.curvatures);
    for (const auto& record : records_on(hot_records_, begin, end))
      rates.cover({.largest = record.curvatures.largest});
    return rates;
  }

  void allow_for_rare_encounters(const Protocol& protocol, double end);
  void find_support(const PilotStart& runs, const Protocol& protocol);

  std::vector<PilotRun::Record> records_;
  std::vector<PilotRun::Record> hot_records_;
  Range along_x_;
};

PilotEstimates::PilotEstimates(PilotStart& start, const Protocol& protocol, double end) {
  auto& [hot, tracker, usual, start_wells, start_settling] = start;
  const Transition& transition = protocol.transition();
  const Model& model = transition.model;
  const std::vector<double> times = inspection_times(protocol, end);

  // A protocol may switch the diffusion off, but the searches need a temperature.
  const double least_diffusivity =
      std::min(transition.initial[diffusivity], transition.target[diffusivity]);
  hot.follow(protocol, end, times, [&](double t, const Controls& c, double skipped) {
    const double temperature = std::max(c[diffusivity], least_diffusivity) / model.mobility;
    return start.tracker.inspect(start.hot, t, c, temperature, skipped);
  });
  const std::span inspections = std::span(tracker.inspections).last(times.size() + 1);
  auto next = inspections.begin();
  usual.follow(protocol, end, times,
               [&](double, const Controls&, double) { return (++next)->wells; });
  hot_records_ = hot.take_records();
  records_ = usual.take_records();
  allow_for_rare_encounters(protocol, end);

  find_support(start, protocol);
  passage_times = find_passage_times(protocol, end, *this);
  relaxation_rate = largest_rates(-1, -1).typical;
  settling_time = start_settling;
  capped_settling_time = std::min(settling_time, 0.1 * longest_measured_settling / relaxation_rate);
  initial_wells = start_wells;
  wells.complete = tracker.complete;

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
void PilotEstimates::find_support(const PilotStart& runs, const Protocol& protocol) {
  const Model& model = protocol.transition().model;
  const Coordinates coordinates(model);
  for (const PilotRun::Record& record : records_) finest = std::min(finest, record.smoothness);
  Box& box = fixed_support.emplace(runs.tracker.box());
  cover(box, runs.hot.box());
  cover(box, runs.usual.box());
  for (Range& span : box)
    span = coordinates.widened(span, std::min(0.03 * span.width(), 2 * finest));
  along_x_ = coordinates.along_x(box[0]);
  include({.half_width = along_x_.width() / 2, .smoothness = finest, .middle = along_x_.middle()});
  bounds[1] = box.size() > 1 ? box[1] : bounds[0];

  Range energies = runs.hot.energies();
  energies.cover(runs.usual.energies());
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
      const bool is_missed = steady.typical >= 2 * largest_rates(from, to).typical;
      for (PilotRun::Record& record : records_on(records_, from, to))
        record.curvatures.cover(is_missed ? steady : CurvatureRates{.largest = steady.largest});
    } catch (const InputError&) {
      continue;  // the potential need not confine at every time
    }
  }
}

}  // namespace

PilotStart::PilotStart(const Model& model, const Controls& state, const Landscape& landscape,
                       const BoltzmannSampler& sampler)
    : hot(model, state, sampler, hot_noise_factor),
      tracker(model, landscape, hot.relax() < HUGE_VAL),
      usual(model, state, sampler, 1),
      settling_time(usual.relax()) {
  const double temperature = state[diffusivity] / model.mobility;
  hot.record_start(tracker.inspect(hot, -1, state, temperature, HUGE_VAL));
  // The probes have widened the hot ensemble's range, which may now hold more wells.
  wells = tracker.inspect(hot, -1, state, temperature, HUGE_VAL);

  // The first relaxation began far from the steady state, so the time is measured again.
  if (settling_time < HUGE_VAL) settling_time = usual.relax();
  // At rest the start has the wells' true shares. Swimmers may have others, which it does not show.
  if (settling_time < HUGE_VAL && state[speed] != 0 && wells.size() > 1)
    settling_time = std::max(settling_time, usual.relax(wells));
  usual.record_start(wells);
}

std::shared_ptr<const Estimator> pilot_estimates(PilotStart start, const Protocol& protocol,
                                                 double end) {
  return std::make_shared<PilotEstimates>(start, protocol, end);
}

}  // namespace tumble
