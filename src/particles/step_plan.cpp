#include "particles/step_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/chebyshev.hpp"
#include "numerics/error.hpp"
#include "numerics/interruption.hpp"
#include "particles/step_integrals.hpp"
#include "particles/step_lengths.hpp"
#include "particles/wander.hpp"

namespace tumble {
namespace {

constexpr std::size_t most_runs = 30'000'000;
constexpr double most_steps = 1e12;  ///< the random numbers have room for 2^40

/// The number of equal steps, allowing for the rounding in, say, 0.1 / 0.001.
double steps_in(double length, double longest) {
  return std::max(1.0, std::ceil(length / longest * (1 - 1e-9)));
}

class Planner {
 public:
  Planner(const Protocol& protocol, const Envelope& envelope, const VarianceGuide& guide,
          const EnsembleOptions& settings, bool starts_steady)
      : protocol_(protocol),
        model_(protocol.transition().model),
        lengths_(protocol, envelope, guide, settings),
        scale_(protocol.scale()),
        in_potential_(model_.potential() != nullptr),
        center_moves_(!in_potential_ && protocol.ever_changes(center)),
        needs_extras_((settings.heat && !in_potential_) || !model_.two_state() || center_moves_) {
    const auto [time, longest, last] = lengths_.relaxation(starts_steady);
    if (time > 0) add_constant(protocol_.transition().initial, time, longest, last);
    plan_.runs_to_relax = plan_.runs.size();
    follows_heat_ = settings.heat && !in_potential_;
  }

  void jump_into(std::size_t piece) { pending_work_ += protocol_.jump(stiffness, piece); }

  void add_interval(std::size_t piece, double begin, double end) {
    if (end <= begin) return;
    if (in_potential_) {
      add_in_potential(piece, begin, end);
    } else if (protocol_.is_constant(piece)) {
      const Controls controls = protocol_.at(piece, begin);
      add_constant(controls, end - begin, lengths_.longest(piece, begin, end),
                   lengths_.longest_for_turning(controls));
    } else {
      add_varying(piece, begin, end);
    }
  }

  void mark_frame(double t) {
    const Controls c = protocol_.at(t);
    plan_.frames.push_back({plan_.runs.size(), pending_work_, c[stiffness], travel_of(c), t});
  }
  StepPlan finish() { return std::move(plan_); }

 private:
  [[nodiscard]] double travel_of(const Controls& c) const {
    return c[center] - protocol_.transition().initial[center];
  }

  /// The controls as the steps' coefficients see them. A potential's `stiffness` is not theirs.
  [[nodiscard]] Controls in_steps(Controls c) const {
    if (in_potential_) c[stiffness] = 0;
    return c;
  }

  void set_clock(std::size_t piece, double t) { clock_ = {piece, t - protocol_.begin(piece)}; }

  /// Steps are equal for as long as that wastes few of them.
  void add_in_potential(std::size_t piece, double begin, double end) {
    interruption_point();
    const double longest = lengths_.longest(piece, begin, end);
    const double middle = (begin + end) / 2;
    const auto swimmer_varies = [&](const Control& control) {
      return protocol_.varies(control, piece);
    };
    if (end - begin > 32 * longest &&
        std::max(lengths_.longest(piece, begin, middle), lengths_.longest(piece, middle, end)) >
            1.3 * longest) {
      add_in_potential(piece, begin, middle);
      add_in_potential(piece, middle, end);
    } else if (std::ranges::any_of(
                   std::span(model_.controls).subspan(model_.trap_controls().size()),
                   swimmer_varies)) {
      add_varying(piece, begin, end);
    } else {
      set_clock(piece, begin);
      add_equal_steps(protocol_.at(piece, begin), end - begin, longest);
    }
  }

  /// The trap soon forgets the error of a turn, so only the last steps need be short for it.
  void add_constant(const Controls& controls, double length, double longest, double last) {
    const double leg =
        in_steps(controls)[stiffness] > 0 ? 2 / model_.relaxation_rate(controls) : HUGE_VAL;
    std::vector<std::pair<double, double>> legs;  // the length and the step, from the last
    double step = last;
    for (; step < std::min(longest, 4 * leg) && length > 1.5 * leg; step *= 2, length -= leg)
      legs.emplace_back(leg, step);
    add_equal_steps(controls, length,
                    step < 4 * leg || legs.empty() ? std::min(step, longest) : longest);
    for (; !legs.empty(); legs.pop_back())
      add_equal_steps(controls, legs.back().first, legs.back().second);
  }

  void add_equal_steps(const Controls& all, double length, double longest) {
    const Controls controls = in_steps(all);
    const double steps =
        in_potential_ ? 2 * steps_in(length, 2 * longest) : steps_in(length, longest);
    clock_.length = length / steps;
    StepIntegrals integrals = integrate_constant_step(model_, length / steps, controls);
    integrals.extras.wander = integrate_constant_wander(model_, length / steps, controls);
    if (follows_heat_)
      integrals.extras.thrust =
          integrate_thrust(model_, length / steps, [&](double) { return controls; });
    if (center_moves_) integrals.extras.centering = {travel_of(controls), 0};
    add_steps(integrals, steps);
  }

  void add_varying(std::size_t piece, double begin, double end) {
    // Up to here, steps are quickly planned one by one, and then cost the kernel a little less.
    constexpr double few_runs = 10'000;
    constexpr double shortest_glide = chebyshev_terms;
    interruption_point();
    const double length = end - begin;
    const bool instant = length < 1e-12 * end;
    const double steps = instant ? 1 : steps_in(length, lengths_.longest(piece, begin, end));
    require_room(steps);
    double parts = std::max(2.0, std::ceil(steps / 2));
    if (steps <= 2) {
      const bool lone =
          !in_potential_ && (instant || (steps == 1 && lengths_.may_be_lone(piece, begin, end)));
      if (lone ? add_lone(piece, begin, end) : add_pair(piece, begin, end)) return;
    } else if (steps >= shortest_glide &&
               steps + static_cast<double>(plan_.runs.size()) > few_runs) {
      if (add_glide(piece, begin, end, steps)) return;
      parts = 2;
    }
    for (std::size_t i = 0; i < static_cast<std::size_t>(parts); ++i) {
      add_varying(piece, std::lerp(begin, end, static_cast<double>(i) / parts),
                  std::lerp(begin, end, static_cast<double>(i + 1) / parts));
    }
  }

  /// The step of that number, if steps of that length start at `begin`.
  [[nodiscard]] std::optional<StepIntegrals> step_at(std::size_t piece, double begin, double length,
                                                     double number) const {
    const double elapsed = begin - protocol_.begin(piece) + number * length;
    // Times within a very short step round too coarsely to fit a series; it is straight anyway.
    const auto controls = [&](double u) {
      if (length >= 1e-10 * elapsed) return in_steps(protocol_.after(piece, elapsed + u * length));
      const Controls first = protocol_.after(piece, elapsed);
      return in_steps(first + u * (protocol_.after(piece, elapsed + length) - first));
    };
    std::optional<StepIntegrals> integrals = integrate_step(model_, length, controls, scale_);
    if (!integrals || !needs_extras_) return integrals;
    const std::optional<Wander> wander = integrate_wander(model_, length, controls, scale_);
    if (!wander) return std::nullopt;
    integrals->extras = {
        *wander, follows_heat_ ? integrate_thrust(model_, length, controls) : Thrust{},
        center_moves_
            ? integrate_centering(model_, length, controls, protocol_.transition().initial[center])
            : Centering{}};
    return integrals;
  }

  /// The stiffness that counts for the work jumps from one value to another.
  void jump_within(std::size_t piece, double from, double to) {
    if (protocol_.varies(stiffness, piece)) pending_work_ += to - from;
  }

  void add_in_turn(std::size_t piece, double begin, double end,
                   std::span<const StepIntegrals> steps) {
    double held = protocol_.at(piece, begin)[stiffness];
    set_clock(piece, begin);
    clock_.length = (end - begin) / static_cast<double>(steps.size());
    for (const StepIntegrals& integrals : steps) {
      jump_within(piece, std::exchange(held, integrals.held_stiffness), integrals.held_stiffness);
      add_steps(integrals, 1);
    }
    jump_within(piece, held, protocol_.at(piece, end)[stiffness]);
  }

  bool add_lone(std::size_t piece, double begin, double end) {
    const auto step = step_at(piece, begin, end - begin, 0);
    if (step) add_in_turn(piece, begin, end, {&*step, 1});
    return step.has_value();
  }

  bool add_pair(std::size_t piece, double begin, double end) {
    auto first = step_at(piece, begin, (end - begin) / 2, 0);
    auto second = step_at(piece, begin, (end - begin) / 2, 1);
    if (!first || !second) return false;
    pair_up(*first, *second);
    add_in_turn(piece, begin, end, std::array{std::move(*first), std::move(*second)});
    return true;
  }

  /// Fails if the interval is too uneven for one length of step, or for one series.
  bool add_glide(std::size_t piece, double begin, double end, double steps) {
    const double trial = (end - begin) / steps;
    double longest = trial;
    for (int i = 0; i <= 8; ++i) {
      const double t = std::lerp(begin, end - trial, i / 8.0);
      longest = std::min(longest, lengths_.longest(piece, t, t + trial));
    }
    if (longest < 0.7 * trial) return false;
    steps = 2 * steps_in(end - begin, 2 * longest);
    const auto count = static_cast<std::uint64_t>(steps);
    std::optional<Glide> glide = Glide::fit(
        count, [&](double number) { return step_at(piece, begin, (end - begin) / steps, number); },
        needs_extras_);
    if (!glide) return false;

    std::array<StepIntegrals, 2> pair;
    glide->get_pair(0, pair);
    set_clock(piece, begin);
    clock_.length = (end - begin) / steps;
    jump_within(piece, protocol_.at(piece, begin)[stiffness], pair[0].held_stiffness);
    add_run({.place = static_cast<std::uint32_t>(plan_.glides.size()), .glides = true}, {}, steps,
            glide->hazard());
    glide->get_pair(count - 2, pair);
    jump_within(piece, pair[1].held_stiffness, protocol_.at(piece, end)[stiffness]);
    plan_.glides.push_back(std::move(*glide));
    return true;
  }

  void add_steps(const StepIntegrals& integrals, double steps) {
    add_run({.step = integrals.step, .place = static_cast<std::uint32_t>(plan_.series.size())},
            integrals.extras, steps, steps * integrals.step.hazard);
    plan_.series.insert(plan_.series.end(), integrals.series.begin(), integrals.series.end());
  }

  void add_run(StepRun run, const StepExtras& extras, double steps, double flips) {
    require_room(steps);
    run.work_weight = std::exchange(pending_work_, 0);
    run.steps = static_cast<std::uint64_t>(steps);
    plan_.runs.push_back(run);
    if (needs_extras_) plan_.extras.push_back(extras);
    if (in_potential_) plan_.times.push_back(clock_);
    clock_.elapsed += steps * clock_.length;
    plan_.total_steps += steps;
    plan_.total_flips += flips;
  }

  void require_room(double steps) const {
    if (plan_.total_steps + steps > most_steps) {
      throw InputError(fmt::format(
          "the particles would take more than {:g} steps. Raise particles.dt, or shorten the run.",
          most_steps));
    }
    if (plan_.runs.size() == most_runs) {
      throw InputError(fmt::format(
          "the particles would take more than {:g} steps on short pieces of the protocol. Shorten "
          "it, or set particles.work to false.",
          static_cast<double>(most_runs)));
    }
  }

  const Protocol& protocol_;
  const Model& model_;
  StepLengths lengths_;
  Controls scale_;
  bool in_potential_;
  bool center_moves_;
  bool needs_extras_;
  bool follows_heat_ = false;  ///< not before t = 0
  StepPlan plan_;
  double pending_work_ = 0;
  StepTimes clock_;  ///< of the next run
};

}  // namespace

StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope, const VarianceGuide& guide,
                    std::span<const double> frames, const EnsembleOptions& settings,
                    bool starts_steady) {
  Planner planner(protocol, envelope, guide, settings, starts_steady);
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
    planner.mark_frame(frame);
  }
  return planner.finish();
}

}  // namespace tumble
