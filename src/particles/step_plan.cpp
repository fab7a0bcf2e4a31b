#include "particles/step_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/chebyshev.hpp"
#include "numerics/error.hpp"
#include "numerics/interruption.hpp"
#include "particles/propulsion_moments.hpp"
#include "particles/step_integrals.hpp"
#include "particles/step_lengths.hpp"
#include "particles/traits.hpp"

namespace tumble {
namespace {

constexpr std::size_t most_segments = 30'000'000;  ///< they take a few gigabytes
constexpr double most_steps = 1e12;                ///< the random numbers have room for 2^40

// Equal steps share their coefficients. So an interval is halved only if it has so many steps, and
// if one half would allow steps that are longer by this factor.
constexpr double fewest_steps_to_halve = 32;
constexpr double gain_to_halve = 1.3;

/// Interpolated steps are all as short as the shortest. They may not be shorter than this share of
/// the length that the interval was judged to allow.
constexpr double most_shortening = 0.7;

/// That shortest step is sought at the ends of this many equal parts of the interval. More would
/// find narrower dips in the allowed length, and take longer to plan.
constexpr int probe_intervals = 8;

/// A span of `add_constant`, in units of 1/(mu k). Doubling the step makes its error four times as
/// large, but over a span the trap damps that error by exp(2), which is more.
constexpr double relaxations_per_span = 2;

/// Once the doubled step would be this many spans long, rotational diffusion no longer limits it. A
/// larger number would add more spans, each with a single step.
constexpr double spans_to_forget = 4;

/// A span is cut only from an interval of more than this many, so that no sliver is left over.
constexpr double fewest_spans_to_divide = 1.5;

// Relative to the time at which it lies, an interval below the first length is lost in rounding,
// and takes one step. Below the second, the times within a step are too coarse to fit a series to.
constexpr double instantaneous = 1e-12;
constexpr double shortest_fitted_step = 1e-10;

/// The number of equal steps, allowing for the rounding in, say, 0.1 / 0.001.
double steps_in(double length, double longest) {
  constexpr double rounding = 1e-9;  // far above that of a quotient, and far below any bias
  return std::max(1.0, std::ceil(length / longest * (1 - rounding)));
}

class Planner {
 public:
  Planner(const Protocol& protocol, const Envelope& envelope, const VarianceEstimate& variance,
          const EnsembleOptions& settings)
      : protocol_(protocol),
        lengths_(protocol, envelope, variance, settings),
        heat_(settings.heat) {}

  StepPlan plan(std::span<const double> frames, bool starts_steady) && {
    const auto [time, longest, last] = std::visit(
        [&](const SteadyStart&) { return lengths_.relaxation(starts_steady); }, model_.start);
    if (time > 0) add_constant(protocol_.transition().initial, time, longest, last);
    plan_.relaxation_segments = plan_.segments.size();
    follows_heat_ = heat_ && !free_steps_;

    std::size_t piece = 0;
    double t = 0;
    pending_work_ += protocol_.jump(stiffness, piece);
    for (const double frame : frames) {
      while (protocol_.end(piece) <= frame) {
        add_interval(piece, t, protocol_.end(piece));
        t = protocol_.end(piece);
        pending_work_ += protocol_.jump(stiffness, ++piece);
      }
      add_interval(piece, t, frame);
      t = frame;
      const Controls c = protocol_.at(t);
      plan_.frames.push_back(
          {plan_.segments.size(), pending_work_, c[stiffness], displacement_of(c), t});
    }
    return std::move(plan_);
  }

 private:
  void add_interval(std::size_t piece, double begin, double end) {
    if (end <= begin) return;
    if (free_steps_) {
      add_free_steps(piece, begin, end);
    } else if (protocol_.is_constant(piece)) {
      const Controls controls = protocol_.at(piece, begin);
      add_constant(controls, end - begin, lengths_.longest(piece, begin, end),
                   lengths_.longest_for_rotation(controls));
    } else {
      add_varying(piece, begin, end);
    }
  }

  [[nodiscard]] double displacement_of(const Controls& c) const {
    return c[center] - protocol_.transition().initial[center];
  }

  /// The controls that enter the steps' coefficients. A formula may have a control called
  /// `stiffness`, which must not act as a harmonic trap too.
  [[nodiscard]] Controls in_coefficients(Controls c) const {
    if (free_steps_) c[stiffness] = 0;
    return c;
  }

  void set_clock(std::size_t piece, double t, double length = 0) {
    clock_ = {piece, t - protocol_.begin(piece), length};
  }

  /// Adds pairs of free steps, which are equal for as long as that wastes few of them.
  void add_free_steps(std::size_t piece, double begin, double end) {
    interruption_point();
    const double longest = lengths_.longest(piece, begin, end);
    const double middle = (begin + end) / 2;
    const auto swimmer_controls = std::span(model_.controls).subspan(model_.trap_controls().size());
    const auto varies = [&](const Control& control) { return protocol_.varies(control, piece); };
    if (end - begin > fewest_steps_to_halve * longest &&
        std::max(lengths_.longest(piece, begin, middle), lengths_.longest(piece, middle, end)) >
            gain_to_halve * longest) {
      add_free_steps(piece, begin, middle);
      add_free_steps(piece, middle, end);
    } else if (std::ranges::any_of(swimmer_controls, varies)) {
      add_varying(piece, begin, end);
    } else {
      set_clock(piece, begin);
      add_equal_steps(protocol_.at(piece, begin), end - begin, longest);
    }
  }

  /// Adds steps at constant controls. The trap soon forgets the error of rotational diffusion, so
  /// only the final steps need be as short as `last`. Going back from the end, the step doubles
  /// with each span.
  void add_constant(const Controls& controls, double length, double longest, double last) {
    const bool relaxes = in_coefficients(controls)[stiffness] > 0;
    const double span =
        relaxes ? relaxations_per_span / model_.relaxation_rate(controls) : HUGE_VAL;
    const double forgotten = spans_to_forget * span;
    std::vector<std::pair<double, double>> spans;  // the length and the step of each, from the last
    double step = last;
    while (step < std::min(longest, forgotten) && length > fewest_spans_to_divide * span) {
      spans.emplace_back(span, step);
      step *= 2;
      length -= span;
    }
    add_equal_steps(controls, length,
                    step < forgotten || spans.empty() ? std::min(step, longest) : longest);
    for (; !spans.empty(); spans.pop_back())
      add_equal_steps(controls, spans.back().first, spans.back().second);
  }

  void add_equal_steps(const Controls& all, double length, double longest) {
    const Controls controls = in_coefficients(all);
    const double steps =
        free_steps_ ? 2 * steps_in(length, 2 * longest) : steps_in(length, longest);
    clock_.length = length / steps;
    StepIntegrals integrals = integrate_constant_step(model_, length / steps, controls);
    integrals.extras.propulsion = integrate_constant_propulsion(model_, length / steps, controls);
    if (follows_heat_)
      integrals.extras.active_work =
          integrate_active_work(model_, length / steps, [&](double) { return controls; });
    if (center_moves_) integrals.extras.center = {displacement_of(controls), 0};
    add_steps(integrals, steps);
  }

  /// Adds steps under changing controls. It divides the interval until each part is a single step,
  /// a pair, or a sequence that can be interpolated.
  void add_varying(std::size_t piece, double begin, double end) {
    // Up to this many, steps are quickly planned one by one, and the kernel takes them a little
    // faster than interpolated ones. An interpolation itself costs `chebyshev_terms` steps to plan.
    constexpr double few_segments = 10'000;
    constexpr double fewest_interpolated = chebyshev_terms;
    interruption_point();
    const double length = end - begin;
    const bool instant = length < instantaneous * end;
    const double steps = instant ? 1 : steps_in(length, lengths_.longest(piece, begin, end));
    require_room(steps);
    double parts = std::max(2.0, std::ceil(steps / 2));
    if (steps <= 2) {
      const bool single =
          !free_steps_ && (instant || (steps == 1 && lengths_.may_be_single(piece, begin, end)));
      if (add_one_or_two(piece, begin, end, single ? 1 : 2)) return;
    } else if (steps >= fewest_interpolated &&
               steps + static_cast<double>(plan_.segments.size()) > few_segments) {
      if (add_interpolated(piece, begin, end, steps)) return;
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
    // Over a very short step the controls are taken as linear in time.
    const auto controls = [&](double u) {
      if (length >= shortest_fitted_step * elapsed)
        return in_coefficients(protocol_.after(piece, elapsed + u * length));
      const Controls first = protocol_.after(piece, elapsed);
      return in_coefficients(first + u * (protocol_.after(piece, elapsed + length) - first));
    };
    std::optional<StepIntegrals> integrals = integrate_step(model_, length, controls, scale_);
    if (!integrals || !needs_extras_) return integrals;
    const std::optional<PropulsionMoments> propulsion =
        integrate_propulsion(model_, length, controls, scale_);
    if (!propulsion) return std::nullopt;
    integrals->extras = {
        *propulsion,
        follows_heat_ ? integrate_active_work(model_, length, controls) : ActiveWorkWeights{},
        center_moves_ ? integrate_center_motion(model_, length, controls,
                                                protocol_.transition().initial[center])
                      : CenterMotion{}};
    return integrals;
  }

  /// The held stiffness jumps from one value to another, and the next segment or frame adds the
  /// work.
  void jump_within(std::size_t piece, double from, double to) {
    if (protocol_.varies(stiffness, piece)) pending_work_ += to - from;
  }

  /// Adds one step, or a pair with the weights of Simpson's rule. Returns false if they are too
  /// long to be integrated.
  bool add_one_or_two(std::size_t piece, double begin, double end, int count) {
    const double length = (end - begin) / count;
    std::vector<StepIntegrals> steps;
    for (int i = 0; i < count; ++i) {
      std::optional<StepIntegrals> step = step_at(piece, begin, length, i);
      if (!step) return false;
      steps.push_back(std::move(*step));
    }
    if (count == 2) apply_simpson_weights(steps[0], steps[1]);
    double held = protocol_.at(piece, begin)[stiffness];
    set_clock(piece, begin, length);
    for (const StepIntegrals& integrals : steps) {
      jump_within(piece, std::exchange(held, integrals.held_stiffness), integrals.held_stiffness);
      add_steps(integrals, 1);
    }
    jump_within(piece, held, protocol_.at(piece, end)[stiffness]);
    return true;
  }

  /// Returns false if the interval is too uneven for one length of step, or for one series.
  bool add_interpolated(std::size_t piece, double begin, double end, double steps) {
    const double trial = (end - begin) / steps;
    double longest = trial;
    for (int i = 0; i <= probe_intervals; ++i) {
      const double t = std::lerp(begin, end - trial, static_cast<double>(i) / probe_intervals);
      longest = std::min(longest, lengths_.longest(piece, t, t + trial));
    }
    if (longest < most_shortening * trial) return false;
    steps = 2 * steps_in(end - begin, 2 * longest);
    const auto count = static_cast<std::uint64_t>(steps);
    std::optional<InterpolatedSteps> interpolation = InterpolatedSteps::fit(
        count, [&](double number) { return step_at(piece, begin, (end - begin) / steps, number); },
        needs_extras_);
    if (!interpolation) return false;

    std::array<StepIntegrals, 2> pair;
    interpolation->get_pair(0, pair);
    set_clock(piece, begin, (end - begin) / steps);
    jump_within(piece, protocol_.at(piece, begin)[stiffness], pair[0].held_stiffness);
    add_segment(
        {.place = static_cast<std::uint32_t>(plan_.interpolations.size()), .interpolated = true},
        {}, steps, interpolation->hazard());
    interpolation->get_pair(count - 2, pair);
    jump_within(piece, pair[1].held_stiffness, protocol_.at(piece, end)[stiffness]);
    plan_.interpolations.push_back(std::move(*interpolation));
    return true;
  }

  void add_steps(const StepIntegrals& integrals, double steps) {
    add_segment({.step = integrals.step, .place = static_cast<std::uint32_t>(plan_.series.size())},
                integrals.extras, steps, steps * integrals.step.hazard);
    plan_.series.insert(plan_.series.end(), integrals.series.begin(), integrals.series.end());
  }

  void add_segment(Segment segment, const StepExtras& extras, double steps, double flips) {
    require_room(steps);
    segment.work_weight = std::exchange(pending_work_, 0);
    segment.steps = static_cast<std::uint64_t>(steps);
    plan_.segments.push_back(segment);
    if (needs_extras_) plan_.extras.push_back(extras);
    if (free_steps_) plan_.times.push_back(clock_);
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
    if (plan_.segments.size() == most_segments) {
      throw InputError(fmt::format(
          "the particles would take more than {:g} steps on short pieces of the protocol. Shorten "
          "it, or set particles.work to false.",
          static_cast<double>(most_segments)));
    }
  }

  const Protocol& protocol_;
  const Model& model_ = protocol_.transition().model;
  StepLengths lengths_;
  Controls scale_ = protocol_.scale();
  bool heat_;  ///< whether the options ask for it
  bool free_steps_ = trap_traits(model_).formula != nullptr;
  bool center_moves_ = !free_steps_ && protocol_.ever_changes(center);
  bool needs_extras_ =
      (heat_ && !free_steps_) || !swimmer_traits(model_).two_state || center_moves_;
  bool follows_heat_ = false;  ///< not before t = 0
  StepPlan plan_;
  double pending_work_ = 0;
  StepTimes clock_;  ///< of the next segment
};

}  // namespace

StepPlan plan_steps(const Protocol& protocol, const Envelope& envelope,
                    const VarianceEstimate& variance, std::span<const double> frames,
                    const EnsembleOptions& settings, bool starts_steady) {
  return Planner(protocol, envelope, variance, settings).plan(frames, starts_steady);
}

}  // namespace tumble
