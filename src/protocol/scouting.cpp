#include "protocol/scouting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "model/regularity.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "protocol/error.hpp"

namespace tumble {
namespace {

/// Among so many scouts and steps, it takes the furthest about 35 kT up.
constexpr double scouts_heat = 5;
constexpr int steps_between_surveys = 4;
constexpr int surveys_in_a_report = 4;

/// Leads one party through a protocol.
class Expedition {
 public:
  Expedition(const Protocol& protocol, double heat)
      : protocol_(protocol),
        model_(protocol.transition().model),
        party_(model_, protocol.transition().initial, heat),
        box_(party_.places().size(), empty_range),
        heat_(heat) {
    note_places();
    first_width_ = box_[0].width();
    smoothness_ = 0.01 * first_width_;
  }

  /// Lets the party reach the steady state, and returns the time that such a thing takes.
  double settle() {
    const Controls& initial = protocol_.transition().initial;
    const auto hold = [&](double) { return initial; };
    for (int i = 0; i < 100; ++i) take_step(hold, HUGE_VAL, 0);
    double settling = HUGE_VAL;
    for (int round = 0; round < 2; ++round) {  // the first may have begun far from the steady state
      party_.pair_up();
      settling = time_to_forget(hold);
      party_.part();
      for (int i = 0; i < 100; ++i) take_step(hold, HUGE_VAL, 0);
      if (settling == HUGE_VAL || heat_ > 1) break;
    }
    reports_.clear();
    for (int i = 0; i < 128; ++i) take_step(hold, HUGE_VAL, 0);
    Scouting::Report first = reports_.back();
    for (const Scouting::Report& other : reports_) first.terrain.cover(other.terrain);
    reports_ = {first};
    // The distance alone relaxes twice as fast as the position.
    return model_.symmetric() ? 2 * settling : settling;
  }

  void follow(double end) {
    for (std::size_t piece = 0; piece < protocol_.pieces() && protocol_.begin(piece) < end;
         ++piece) {
      const double length = std::min(protocol_.end(piece), end) - protocol_.begin(piece);
      const double longest = protocol_.is_constant(piece)
                                 ? length
                                 : (protocol_.end(piece) - protocol_.begin(piece)) /
                                       static_cast<double>(protocol_.terms(piece) - 1);
      if (protocol_.jumps(piece, 1e-3 * scale_))
        survey(protocol_.after(piece, 0), 0, protocol_.begin(piece), true);
      // On a very long piece the party's clock runs ever faster, as it has long been steady.
      double haste = 1;
      double elapsed = 0;
      for (long steps = 1; elapsed < length; ++steps) {
        const auto controls = [&](double t) {
          return protocol_.after(piece, std::min(elapsed + haste * t, length));
        };
        const double left = (length - elapsed) / haste;
        const double step =
            take_step(controls, std::min(left, longest / haste), protocol_.begin(piece) + elapsed);
        elapsed = step == left ? length : elapsed + haste * step;
        if (steps % 1000 == 0) haste *= 2;
      }
    }
    survey(protocol_.at(end), 0, end, true);
  }

  [[nodiscard]] const Box& box() const { return box_; }
  std::vector<Scouting::Report> reports() { return std::move(reports_); }

 private:
  double time_to_forget(const std::function<Controls(double)>& hold) {
    constexpr double early = 0.25;
    constexpr double late = 0.03;
    const double first = party_.separation();
    double t = 0;
    double early_time = 0;
    for (double left = 1;
         t * reports_.back().terrain.curvature < Scouting::patience && steps_ < 20'000;) {
      const double step = take_step(hold, 0.25 / reports_.back().terrain.curvature, 0);
      const double before = std::exchange(left, party_.separation() / first);
      const auto passing = [&](double level) {
        return t + step * std::log(before / level) / std::log(before / left);
      };
      if (before > early && left <= early && early_time == 0) early_time = passing(early);
      if (left <= late)
        return std::max((passing(late) - early_time) / std::log(early / late),
                        passing(late) / -std::log(late));
      t += step;
    }
    return HUGE_VAL;
  }

  double take_step(const std::function<Controls(double)>& controls, double longest, double t) {
    interruption_point();
    const double step = party_.step(controls, longest);
    note_places();
    const bool escaped = std::ranges::any_of(
        box_, [&](const Range& span) { return span.width() > 1e9 * first_width_; });
    if (escaped) {
      throw ProtocolError(
          "",
          fmt::format("near t = {:.4g} the potential lets particles escape. Keep it confining. {}",
                      t, advice_on_walls(model_)));
    }
    crawling_ = party_.next_step() < 1e-10 * longest_step_ ? crawling_ + 1 : 0;
    if (step == 0 || crawling_ > 200)
      refuse_a_fault(controls, std::min(party_.next_step(), longest), t);
    longest_step_ = std::max(longest_step_, step);
    unsurveyed_ += step;
    if (++steps_ % steps_between_surveys == 0)
      survey(controls(step), std::exchange(unsurveyed_, 0), t, false);
    return step;
  }

  [[noreturn]] void refuse_a_fault(const std::function<Controls(double)>& controls, double step,
                                   double t) const {
    std::string fault =
        "the potential or its force is not finite where particles are. Mend the formula, or the "
        "controls then.";
    try {
      Box box = box_;
      for (Range& span : box)
        span = {span.min - (model_.symmetric() ? span.min : 0.01 * span.width()),
                span.max + 0.01 * span.width()};
      require_regular(model_, controls(1e3 * step), box);
    } catch (const InputError& error) {
      fault = error.what();
    }
    throw ProtocolError("", fmt::format("near t = {:.4g} {}", t, fault));
  }

  void note_places() {
    const Points places = party_.places();
    for (std::size_t axis = 0; axis < places.size(); ++axis) {
      const auto [low, high] = std::ranges::minmax(places[axis]);
      box_[axis].cover({low, high});
    }
  }

  /// The finest detail is like the thermal width in a harmonic trap of the curvature that they
  /// feel.
  void survey(const Controls& c, double elapsed, double t, bool must_report) {
    const Points& positions = party_.positions();
    const auto count = static_cast<double>(positions[0].size());
    const double mean =
        model_.symmetric() ? 0
                           : std::accumulate(positions[0].begin(), positions[0].end(), 0.0) / count;
    double variance = 0;
    for (const double x : positions[0]) variance += square(x - mean) / count;

    Terrain now = party_.survey(c, 0.3 * smoothness_);
    now.cover(
        {.curvature = c[diffusivity] / (2 * variance)});  // on flat ground, diffusion sets the pace
    terrain_.cover(now);

    double blurring = c[diffusivity];
    if (const double turning = model_.turning_rate(c); !model_.keeps_its_speed())
      blurring += turning * square(c[speed] / (turning + now.squeezing));
    const double detail2 = square(smoothness_) * std::exp(-2 * now.squeezing * elapsed) +
                           2 * blurring * decay_integral(2 * now.squeezing, elapsed);
    smoothness_ = std::sqrt(std::clamp(detail2, 1e-8 * variance, variance));
    finest_ = std::min(finest_, smoothness_);
    if (!must_report && ++surveys_ % surveys_in_a_report != 0) return;
    reports_.push_back({t, terrain_, mean, std::sqrt(variance), finest_});
    terrain_ = now;
    finest_ = smoothness_;
  }

  const Protocol& protocol_;
  const Model& model_;
  Controls scale_ = protocol_.scale();
  ScoutParty party_;
  Box box_;
  double heat_;
  double first_width_ = HUGE_VAL;
  double smoothness_ = 0;
  double longest_step_ = 0;
  int crawling_ = 0;  ///< steps in a row
  long steps_ = 0;
  long surveys_ = 0;

  // Since the last survey or report.
  double unsurveyed_ = 0;
  Terrain terrain_;
  double finest_ = HUGE_VAL;
  std::vector<Scouting::Report> reports_;
};

/// The reports that tell of the time between these two. A negative one is before the protocol.
std::span<const Scouting::Report> reports_on(std::span<const Scouting::Report> reports,
                                             double begin, double end) {
  const auto after = [&](double t) {
    return t < 0 ? reports.begin()
                 : std::ranges::upper_bound(reports.begin(), reports.end() - 1, t, {},
                                            &Scouting::Report::time);
  };
  return {after(begin), after(end) + 1};
}

}  // namespace

Scouting::Scouting(const Protocol& protocol, double end)
    : round_(protocol.transition().model.symmetric()) {
  const ProgressStage stage("pilot run");
  const Model& model = protocol.transition().model;
  Expedition heated(protocol, scouts_heat);
  heated.settle();
  heated.follow(end);
  heated_reports_ = heated.reports();

  Expedition usual(protocol, 1);
  settling_time_ = usual.settle();
  usual.follow(end);
  reports_ = usual.reports();
  allow_for_narrow_wells(protocol, end);
  for (const Report& report : reports_) finest_ = std::min(finest_, report.smoothness);

  box_ = heated.box();
  for (std::size_t axis = 0; axis < box_.size(); ++axis) {
    Range& span = box_[axis];
    span.cover(usual.box()[axis]);
    const double margin = std::min(0.03 * span.width(), 2 * finest_);
    span = {model.symmetric() ? 0 : span.min - margin, span.max + margin};
  }

  // A fault that is narrow may have escaped the scouts, but would not escape a million particles.
  constexpr int looks = 32;
  for (int look = 0; look <= (end > 0 ? looks : 0); ++look) {
    const double t = std::min(end, protocol.begin(protocol.last_piece())) * look / looks;
    try {
      require_regular(model, look == 0 ? protocol.transition().initial : protocol.at(t), box_);
    } catch (const InputError& error) {
      throw ProtocolError("", fmt::format("at t = {:.4g} {}", t, error.what()));
    }
    if (look > 0 && t == 0) break;
  }
}

/// Scouts may step over a narrow well that many particles would fall into. Boltzmann's law has them
/// there at once, so it is looked at too, at a few times.
void Scouting::allow_for_narrow_wells(const Protocol& protocol, double end) {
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
      const Terrain wells = ScoutParty(model, c, 1).survey_at_rest(c);
      if (wells.curvature < 2 * terrain(from, to).curvature) continue;
      for (const Report& report : reports_on(reports_, from, to))
        reports_[&report - reports_.data()].terrain.cover(wells);
    } catch (const InputError&) {
      continue;  // it need not confine at every time
    }
  }
}

Extent Scouting::at(double t) const {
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

Terrain Scouting::terrain(double begin, double end) const {
  Terrain worst;
  for (const Report& report : reports_on(reports_, begin, end)) worst.cover(report.terrain);
  for (const Report& report : reports_on(heated_reports_, begin, end))
    worst.cover({.stiffest = report.terrain.stiffest});
  return worst;
}

}  // namespace tumble
