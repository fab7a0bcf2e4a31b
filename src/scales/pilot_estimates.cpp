#include "scales/pilot_estimates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <utility>

#include "numerics/progress_stage.hpp"
#include "protocol/error.hpp"
#include "scales/regularity.hpp"
#include "scales/trap_motion.hpp"

namespace tumble {
namespace {

/// Among so many particles and steps, it takes the furthest about 35 kT up.
constexpr double scouts_heat = 5;

/// In kT. The box holds all of the initial Boltzmann distribution below this, as the heated
/// ensemble does where it can move freely.
constexpr double covered_height = 25;

/// In kT. Where the heated ensemble never comes, the density is below about 1e-13. A well of a
/// smaller depth cannot raise that above 1e-8.
constexpr double hiding_depth = 12;

/// In kT. A million particles may get so much higher than the heated ensemble is at one time.
constexpr double spare_height = 10;

/// In kT. No particle climbs so much higher than the pilot ensembles.
constexpr double wall_height = 200;

/// Free diffusion goes further than so many standard deviations with a chance of 1e-13.
constexpr double free_deviations = 7.5;

/// The times at which the wells are sought, and the potential is checked.
std::vector<double> look_times(const Protocol& protocol, double end) {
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

/// Finds the wells that matter as the heated ensemble goes along. It shows where the particles can
/// get in the time that they have, so those are the wells in its range. Where it has passed over
/// some time, as before t = 0, any deep well matters too.
class WellFinder {
 public:
  struct Look {
    double time;  ///< negative before the protocol
    Controls controls;
    std::vector<Well> wells;
    Accessible accessible;
  };

  /// A heated ensemble that has not settled may still be spreading.
  WellFinder(const Protocol& protocol, const PilotRun& heated, bool has_settled)
      : model_(protocol.transition().model),
        least_diffusivity_(std::min(protocol.transition().initial[diffusivity],
                                    protocol.transition().target[diffusivity])),
        heated_(heated),
        has_settled_(has_settled),
        box_(heated.box()) {}

  const std::vector<Well>& look(double t, const Controls& c, double skipped) {
    cover(box_, heated_.box());
    const double temperature = std::max(c[diffusivity], least_diffusivity_) / model_.mobility;
    const Points places = heated_.places();
    const std::vector<double> energies = model_.energies(c, places);
    const double level = std::ranges::max(std::span(energies).first(heated_.sample_size()));
    const Accessible accessible{box_, place_at(places, 0),
                                std::ranges::max(energies) + spare_height * temperature,
                                temperature};
    const bool everywhere = skipped > 0;
    if (looks.empty() || c != looks.back().controls || (!support_ && !contains(searched_, box_)) ||
        (everywhere && !searched_everywhere_))
      search(c, temperature, level, everywhere);
    if (everywhere && support_) cover(box_, within_reach(*support_, c, skipped));
    std::vector<Well> wells = found_;
    // A row of wells can pump swimmers, so their depths add up unless the steady state is known.
    double depths = 0;
    for (const Well& well : wells)
      depths += knows_support_ || contains(box_, well.place) ? 0 : well.depth;
    std::erase_if(wells, [&](const Well& well) {
      return !contains(box_, well.place) &&
             !(everywhere && std::max(well.depth, depths) >= hiding_depth);
    });
    for (const Well& well : wells) cover(box_, well.surroundings(0));
    return looks.emplace_back(Look{t, c, std::move(wells), accessible}).wells;
  }

  [[nodiscard]] const Box& box() const { return box_; }

  std::vector<Look> looks;
  bool complete = true;

 private:
  void search(const Controls& c, double temperature, double level, bool everywhere) {
    searched_ = scaled_box(model_, box_, 1.5);
    searched_everywhere_ = everywhere;
    support_.reset();
    knows_support_ = false;
    try {
      if (everywhere) {
        const Landscape landscape(model_, c, temperature);
        Wells wells = landscape.wells(level);
        found_ = std::move(wells.found);
        support_ = landscape.steady_support(covered_height, found_);
        knows_support_ = support_.has_value();
        complete = complete && (wells.complete || (knows_support_ && c[speed] != 0));
        if (!knows_support_)
          support_ = has_settled_ ? landscape.support(covered_height)
                                  : landscape.support_of_swimmers(covered_height);
        return;
      }
    } catch (const InputError&) {
      searched_everywhere_ = true;  // it need not confine at every time
    }
    const EnergyBounds bounds(model_, c, temperature, box_[0].width());
    WellSearch search(bounds);
    search.look_in(searched_, [&](const Box&) { return level + spare_height * temperature; });
    found_ = search.wells();
  }

  /// The part of a box to which free particles could spread from the present one in some time.
  [[nodiscard]] Box within_reach(Box box, const Controls& c, double time) const {
    const double reach =
        std::isfinite(time)
            ? free_deviations * std::sqrt(2 * c[diffusivity] * time) + std::abs(c[speed]) * time
            : time;
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      const Range limits{box_[axis].min - reach, box_[axis].max + reach};
      box[axis] = {std::clamp(box[axis].min, limits.min, limits.max),
                   std::clamp(box[axis].max, limits.min, limits.max)};
    }
    return box;
  }

  const Model& model_;
  double least_diffusivity_;
  const PilotRun& heated_;
  bool has_settled_;
  Box box_;
  // Of the last search.
  Box searched_;
  bool searched_everywhere_ = false;
  std::vector<Well> found_;
  std::optional<Box> support_;
  bool knows_support_ = false;  ///< whether that is the steady state's own
};

/// The reports that tell of the time between these two. A negative one is before the protocol.
std::span<const PilotEstimates::Report> reports_on(std::span<const PilotEstimates::Report> reports,
                                                   double begin, double end) {
  const auto after = [&](double t) {
    return t < 0 ? reports.begin()
                 : std::ranges::upper_bound(reports.begin(), reports.end() - 1, t, {},
                                            &PilotEstimates::Report::time);
  };
  return {after(begin), after(end) + 1};
}

}  // namespace

PilotEstimates::PilotEstimates(const Protocol& protocol, double end)
    : round_(protocol.transition().model.symmetric()) {
  const ProgressStage stage("pilot run");
  const Model& model = protocol.transition().model;
  const Controls& initial = protocol.transition().initial;
  const BoltzmannSampler start(model, initial, initial[diffusivity] / model.mobility);
  const std::vector<double> times = look_times(protocol, end);

  PilotRun heated(protocol, start, scouts_heat);
  WellFinder finder(protocol, heated, heated.relax() < HUGE_VAL);
  heated.report_on_start(finder.look(-1, initial, HUGE_VAL));
  first_wells_ = finder.look(-1, initial, HUGE_VAL);  // its range may now hold more of them
  heated.follow(end, times, std::bind_front(&WellFinder::look, &finder));
  heated_reports_ = heated.reports();

  PilotRun usual(protocol, start, 1);
  settling_time_ = usual.relax();
  if (settling_time_ < HUGE_VAL) settling_time_ = usual.relax();  // the first began far from steady
  // At rest the start has the wells' true shares. Swimmers may have others, which it does not show.
  if (settling_time_ < HUGE_VAL && initial[speed] != 0 && first_wells_.size() > 1)
    settling_time_ = std::max(settling_time_, usual.relax(first_wells_));
  usual.report_on_start(first_wells_);
  auto next = finder.looks.end() - static_cast<std::ptrdiff_t>(times.size());
  usual.follow(end, times, [&](double, const Controls&, double) { return (next++)->wells; });
  reports_ = usual.reports();
  allow_for_rare_encounters(protocol, end);
  for (const Report& report : reports_) finest_ = std::min(finest_, report.smoothness);

  box_ = finder.box();
  cover(box_, heated.box());
  cover(box_, usual.box());
  for (Range& span : box_) {
    const double margin = std::min(0.03 * span.width(), 2 * finest_);
    span = {model.symmetric() ? 0 : span.min - margin, span.max + margin};
  }
  found_all_wells_ = finder.complete;
  Range energies = heated.energies();
  energies.cover(usual.energies());
  highest_energy_ = energies.max + 3 * energies.width() +
                    wall_height * protocol.scale()[diffusivity] / model.mobility;
  passage_times_ = passage_times(protocol, end, {box_, finest_, highest_energy_});

  // A narrow fault may have escaped the pilot runs, but would not escape a million particles.
  const Controls* checked = nullptr;
  for (auto& [time, controls, wells, accessible] : std::span(finder.looks).subspan(1)) {
    wells_.insert(wells_.end(), wells.begin(), wells.end());
    if (checked != nullptr && *checked == controls && time < end) continue;
    checked = &controls;
    accessible.box = box_;
    try {
      require_regular(model, controls, accessible);
    } catch (const InputError& error) {
      throw ProtocolError("", fmt::format("at t = {:.4g} {}", std::max(time, 0.0), error.what()));
    }
  }
}

/// A few hundred particles may not yet touch a thin wall that some of a million do. In the
/// Boltzmann distribution they are there at once, so it is looked at too, at a few times.
void PilotEstimates::allow_for_rare_encounters(const Protocol& protocol, double end) {
  constexpr int looks = 4;
  const Model& model = protocol.transition().model;
  const double span = std::min(end, protocol.begin(protocol.last_piece()));
  Controls last = protocol.transition().initial;
  for (int look = 0; look <= looks && end > 0; ++look) {
    const double from = span * look / looks;
    const double to = look < looks ? span * (look + 1) / looks : end;
    const Controls c = protocol.at((from + to) / 2);
    if (to == from || c[diffusivity] == 0 || std::exchange(last, c) == c) continue;
    try {
      const Curvatures wells =
          PilotEnsemble(model, c, {model, c, c[diffusivity] / model.mobility}, 1).survey_at_rest(c);
      const bool is_missed = wells.curvature >= 2 * curvatures(from, to).curvature;
      for (const Report& report : reports_on(reports_, from, to))
        reports_[&report - reports_.data()].curvatures.cover(
            is_missed ? wells : Curvatures{.stiffest = wells.stiffest});
    } catch (const InputError&) {
      continue;  // it need not confine at every time
    }
  }
}

Extent PilotEstimates::at(double t) const {
  const Report& report = reports_on(reports_, t > 0 ? t : -1, t > 0 ? t : -1)[0];

  const double half_width = round_ ? box_[0].max : box_[0].width() / 2;
  return {.half_width = half_width,
          .growth = 0,
          .core = 0,
          .bulk = 2 * report.spread,
          .spread = report.spread,
          .smoothness = report.smoothness,
          .middle = round_ ? 0 : box_[0].middle(),
          .mean = report.mean};
}

Curvatures PilotEstimates::curvatures(double begin, double end) const {
  Curvatures worst;
  for (const Report& report : reports_on(reports_, begin, end)) worst.cover(report.curvatures);
  for (const Report& report : reports_on(heated_reports_, begin, end))
    worst.cover({.stiffest = report.curvatures.stiffest});
  return worst;
}

}  // namespace tumble
