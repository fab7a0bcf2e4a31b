#include "particles/step_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/error.hpp"
#include "model/steady_state.hpp"
#include "particles/step_integrals.hpp"
#include "protocol/exact.hpp"

namespace tumble {
namespace {

constexpr double most_distinct_steps = 2e7;
constexpr double most_steps = 1e12;  ///< the random numbers have room for 2^40

class Planner {
 public:
  Planner(const Protocol& protocol, const Envelope& envelope, double end,
          const ParticleSettings& settings)
      : protocol_(protocol),
        model_(protocol.transition().model),
        envelope_(envelope),
        settings_(settings),
        scale_(protocol.scale()),
        // A fiftieth of the relative sampling error, or of that of 40,000 particles.
        bias_(0.02 / std::sqrt(std::max(4e4, static_cast<double>(settings.count)))) {
    if (settings.work) guide_.emplace(protocol, end);
  }

  /// The harmonic start forgets itself at a rate of at least mu k, the trap being convex.
  void relax_to_quartic_trap() {
    const Controls& initial = protocol_.transition().initial;
    const Extent extent = envelope_.at(0);
    const double excess =
        1 + std::sqrt(steady_shape(initial, model_.mobility).variance()) / extent.bulk;
    const double time =
        std::log(excess / allowed_shift(extent)) / (model_.mobility * initial.stiffness);
    add_constant(initial, time, longest_step(initial, extent));
  }

  void jump_into(std::size_t piece) { pending_work_ += protocol_.stiffness_jump(piece); }

  void add_interval(std::size_t piece, double begin, double end) {
    if (end <= begin) return;
    if (protocol_.is_constant(piece)) {
      add_constant(protocol_.at(piece, begin), end - begin, longest_step(piece, begin, end));
    } else {
      add_varying(piece, begin, end);
    }
  }

  void mark_frame() { plan_.frames.push_back({plan_.steps.size(), pending_work_}); }
  StepPlan finish() { return std::move(plan_); }

 private:
  /// The relative bias allowed in positions. A narrow peak must not move by much of its own width,
  /// unless it is so narrow that only its place can be judged, as at D = 0.
  [[nodiscard]] double allowed_shift(const Extent& extent) const {
    const double width = extent.smoothness / extent.bulk;
    return width < 1.0 / 500 ? bias_ : bias_ * std::min(1.0, 2.5 * width);
  }

  [[nodiscard]] double longest_step(const Controls& c, const Extent& extent) const {
    const double relaxation = model_.mobility * std::abs(c.stiffness);
    double step = std::min(1 / relaxation, 1000 / c.tumble_rate);  // for the series and the rounds
    if (settings_.dt) return std::min(step, *settings_.dt);
    if (!model_.harmonic()) {  // the splitting's relative bias is about h^2 / 100 times these rates
      const double stiffening = 3 * model_.quartic * square(extent.bulk) * relaxation;
      step = std::min(
          step, std::sqrt(500 * allowed_shift(extent) / (stiffening * (stiffening + relaxation))));
    }
    return step;
  }

  [[nodiscard]] double longest_step(std::size_t piece, double begin, double end) const {
    double step = HUGE_VAL;
    for (const double t : {begin, (begin + end) / 2, end}) {
      const Extent extent = model_.harmonic() ? Extent{} : envelope_.at(piece, t);
      step = std::min(step, longest_step(protocol_.at(piece, t), extent));
    }
    return step;
  }

  /// The work takes U/k as linear over a step. This is the longest step on which that holds well
  /// enough for its mean, judged by the variance, and for its scatter.
  [[nodiscard]] double longest_step_for_work(std::size_t piece, double begin, double end) const {
    if (!guide_ || !protocol_.varies(piece, &Controls::stiffness)) return HUGE_VAL;
    const double middle = (begin + end) / 2;
    const double variance = guide_->variance(middle);
    const double bend = std::abs((guide_->variance(begin) + guide_->variance(end)) / 2 - variance);
    const double stiffness = std::max(std::abs(protocol_.at(piece, begin).stiffness),
                                      std::abs(protocol_.at(piece, end).stiffness));
    const auto degree = static_cast<double>(protocol_.coefficients(piece).size() - 1);
    return std::min({(end - begin) * std::sqrt(1.5 * bias_ * variance / bend),
                     std::sqrt(40 * bias_) / (model_.mobility * stiffness),
                     (protocol_.end(piece) - protocol_.begin(piece)) / degree});
  }

  /// The number of equal steps, allowing for the rounding in, say, 0.1 / 0.001.
  static double steps_in(double length, double longest) {
    return std::max(1.0, std::ceil(length / longest * (1 - 1e-9)));
  }

  void add_constant(const Controls& controls, double length, double longest) {
    const double steps = steps_in(length, longest);
    reserve(1, steps);
    const auto constant = [&](double) { return controls; };
    add(integrate_step(model_, length / steps, constant, scale_).value(), steps);
  }

  void add_varying(std::size_t piece, double begin, double end) {
    const double length = end - begin;
    double steps = steps_in(length, std::min(longest_step(piece, begin, end),
                                             longest_step_for_work(piece, begin, end)));
    if (length < 1e-12 * end) steps = 1;
    if (steps == 1) {
      // Times within a very short step round too coarsely to fit a series; it is straight anyway.
      const Controls first = protocol_.at(piece, begin);
      const Controls last = protocol_.at(piece, end);
      const auto controls = [&](double u) {
        return length < 1e-10 * end ? first + u * (last - first)
                                    : protocol_.at(piece, begin + u * length);
      };
      if (const auto integrals = integrate_step(model_, length, controls, scale_)) {
        reserve(1, 1);
        const bool varies = protocol_.varies(piece, &Controls::stiffness);
        if (varies) pending_work_ += integrals->mean_stiffness - first.stiffness;
        add(*integrals, 1);
        if (varies) pending_work_ = last.stiffness - integrals->mean_stiffness;
        return;
      }
      steps = 2;
    }
    reserve(steps, steps);
    const auto count = static_cast<std::size_t>(steps);
    for (std::size_t i = 0; i < count; ++i) {
      add_varying(piece, std::lerp(begin, end, static_cast<double>(i) / steps),
                  std::lerp(begin, end, static_cast<double>(i + 1) / steps));
    }
  }

  void reserve(double distinct, double steps) const {
    const bool too_varied =
        static_cast<double>(plan_.steps.size()) + distinct > most_distinct_steps;
    if (!too_varied && steps_so_far_ + steps <= most_steps) return;
    throw InputError(fmt::format(
        "the particles would take more than {:g} steps{}. Raise particles.dt, or shorten the run.",
        too_varied ? most_distinct_steps : most_steps,
        too_varied ? " while the controls change" : ""));
  }

  void add(const StepIntegrals& integrals, double repeats) {
    Step step = integrals.step;
    step.work_weight = std::exchange(pending_work_, 0);
    step.repeats = static_cast<std::uint64_t>(repeats);
    step.series_begin = static_cast<std::uint32_t>(plan_.series.size());
    step.push_terms = static_cast<std::uint16_t>(integrals.push_to_come.size());
    step.rate_terms = static_cast<std::uint16_t>(integrals.relative_tumble_rate.size());
    for (const auto* series : {&integrals.push_to_come, &integrals.relative_tumble_rate}) {
      plan_.series.insert(plan_.series.end(), series->begin(), series->end());
    }
    plan_.steps.push_back(step);
    steps_so_far_ += repeats;
  }

  const Protocol& protocol_;
  Model model_;
  const Envelope& envelope_;
  ParticleSettings settings_;
  Controls scale_;
  double bias_;                         ///< the relative bias that the steps may cause
  std::optional<ExactSolution> guide_;  ///< chooses step lengths, and enters no result
  StepPlan plan_;
  double pending_work_ = 0;
  double steps_so_far_ = 0;
};

}  // namespace

double StepPlan::total_steps() const {
  double total = 0;
  for (const Step& step : steps) total += static_cast<double>(step.repeats);
  return total;
}

double StepPlan::total_flips() const {
  double total = 0;
  for (const Step& step : steps) total += static_cast<double>(step.repeats) * step.hazard;
  return total;
}

StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope,
                    std::span<const double> frames, const ParticleSettings& settings) {
  Planner planner(protocol, envelope, frames.back(), settings);
  if (!protocol.transition().model.harmonic()) planner.relax_to_quartic_trap();
  planner.jump_into(0);
  std::size_t piece = 0;
  double t = 0;
  for (const double frame : frames) {
    for (; protocol.end(piece) <= frame; planner.jump_into(++piece)) {
      planner.add_interval(piece, t, protocol.end(piece));
      t = protocol.end(piece);
    }
    planner.add_interval(piece, t, frame);
    t = frame;
    planner.mark_frame();
  }
  return planner.finish();
}

}  // namespace tumble
