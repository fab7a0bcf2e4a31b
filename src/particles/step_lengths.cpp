#include "particles/step_lengths.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "particles/propulsion_moments.hpp"
#include "particles/step_integrals.hpp"

namespace tumble {

namespace {

// The allowed bias is a fiftieth of the relative sampling error. A small ensemble is treated as one
// of 40,000 particles, so that the bias never exceeds 1e-4.
constexpr double bias_per_sampling_error = 0.02;
constexpr double smallest_count = 4e4;

// The factors in h^2 = factor * bias / rate^2. A larger one saves steps, and adds to the bias.
constexpr double splitting_factor = 500;    ///< the splitting errs by about (h rate)^2 / 100
constexpr double rotation_factor = 30;      ///< for about a quarter of the sampling error
constexpr double runge_kutta_factor = 130;  ///< it errs by about (h rate)^2 / 9
constexpr double passage_factor = 160;      ///< for a well that moves past the particles
constexpr double heat_factor = 12;          ///< the trapezoidal rule errs by (h rate)^2 / 12
constexpr double work_scatter_factor = 40;  ///< for the work's variance, at the rate mu k
constexpr double trap_change_factor = 20;   ///< see `longest_for_trap_changes`

/// The share of the bias that is left to Simpson's rule, whose error is only estimated.
constexpr double simpson_share = 0.05;

/// A pair of Runge-Kutta steps is stable while h mu U'' is under 1.25. This leaves a margin.
constexpr double stable_step = 0.8;

/// The random numbers have room for 2^20 flips in a step. The mean must be well below that.
constexpr double most_flips = 5e5;

// A start that is steady but for a numerical error relaxes for three of the ensemble's settling
// times. That is kept between 6 and 60 local relaxation times, 1/(mu U'').
constexpr double settling_times = 3;
constexpr Range local_times{6, 60};

/// The relative error that is assumed for a start which is only a guess.
constexpr double error_of_guess = 0.3;

/// Such a start relaxes until that error is below the bias, but for at most this many local
/// relaxation times. This bounds the cost where particles seldom cross between wells.
constexpr double most_local_times_for_guess = 2 * Envelope::longest_settling;

/// Slow rotational diffusion hardly allows longer steps. The particles then gather on a ring, which
/// is as narrow as the diffusion is slow. So its rate counts as at least this share of the trap's.
constexpr double least_rotation_share = 0.2;

/// The error of the propulsion's work adds up as t, and its scatter only as sqrt(t). After about
/// this many relaxation times, the steps must shrink to make up for that.
constexpr double relaxations_until_drift = 5;

}  // namespace

StepLengths::StepLengths(const Protocol& protocol, const Envelope& envelope,
                         const VarianceEstimate& variance, const EnsembleOptions& settings)
    : protocol_(protocol),
      envelope_(envelope),
      variance_(variance),
      settings_(settings),
      bias_(bias_per_sampling_error /
            std::sqrt(std::max(smallest_count, static_cast<double>(settings.count)))) {
  for (const Control& control : model_.trap_controls()) spans_[control] = protocol.span(control);
  // The further a trap is dragged, the smaller is the scatter of the work beside its mean.
  if (!free_steps_)
    spans_[center] = std::min(spans_[center], std::sqrt(spans_[center] * envelope.at(0).spread));
}

/// The relative bias allowed in positions. A narrow peak must not move by much of its own width,
/// unless it is so narrow that only its place can be judged, as at D = 0.
double StepLengths::allowed_position_bias(const Extent& extent) const {
  constexpr double unresolved_width = 1.0 / 500;  // of the ensemble's; this bounds the step count
  constexpr double bias_per_width = 2.5;  // so a peak counts as narrow below 0.4 of the ensemble
  const double width = extent.smoothness / extent.bulk;
  return width < unresolved_width ? bias_ : bias_ * std::min(1.0, bias_per_width * width);
}

StepLengths::Relaxation StepLengths::relaxation(bool starts_steady) const {
  const Controls& initial = protocol_.transition().initial;
  if (const std::optional<CurvatureRates> rates = envelope_.initial_curvatures()) {
    const double settling = envelope_.settling_time();
    const double time =
        starts_steady ? std::clamp(settling_times * settling, local_times.min / rates->typical,
                                   local_times.max / rates->typical)
                      : std::min(std::log(error_of_guess / bias_) * settling,
                                 most_local_times_for_guess / rates->typical);
    return {time, longest_for_runge_kutta(initial, *rates, 0)};
  }
  if (linear_ && (swimmer_.exact_start || initial[speed] == 0)) return {};
  // The trap is convex, so the error of the start decays at a rate of at least mu k.
  const Extent extent = envelope_.at(0);
  const double excess =
      1 + std::sqrt(steady_second_moments(model_, initial).variance()) / extent.bulk;
  const double time =
      std::log(excess / allowed_position_bias(extent)) / model_.relaxation_rate(initial);
  const double longest = longest_to_integrate(initial, true);
  const double rotation = longest_for_rotation(initial);
  if (!linear_) return {time, std::min(longest, longest_for_splitting(initial, extent)), rotation};
  return {time, longest,
          model_.decorrelation_rate(initial) > 0 ? settings_.dt.value_or(rotation) : HUGE_VAL};
}

/// The longest step whose coefficients can be computed, and whose flips can be drawn.
double StepLengths::longest_to_integrate(const Controls& c, bool constant) const {
  const double relaxation = free_steps_ ? 0 : model_.mobility * std::abs(c[stiffness]);
  const bool closed_form = constant && linear_;
  double step = closed_form ? HUGE_VAL : 1 / relaxation;  // over which a series converges
  if (c[speed] == 0) return step;                         // at rest, a step draws only a few flips
  // A step in closed form draws only the flips that the trap remembers.
  const double most_tumbles = most_flips / model_.turning_share();
  if (!(closed_form && c[tumble_rate] * trap_memory_time(model_, c) <= most_tumbles))
    step = std::min(step, most_tumbles / c[tumble_rate]);
  return constant ? step : std::min(step, most_decorrelation_times / model_.decorrelation_rate(c));
}

/// For the Strang splitting between the linear and the cubic force.
double StepLengths::longest_for_splitting(const Controls& c, const Extent& extent) const {
  if (settings_.dt || linear_) return settings_.dt.value_or(HUGE_VAL);
  const double relaxation = model_.mobility * std::abs(c[stiffness]);
  const double stiffening = model_.excess_curvature(extent.bulk) * relaxation;
  return std::sqrt(splitting_factor * allowed_position_bias(extent) /
                   (stiffening * (stiffening + relaxation)));
}

double StepLengths::longest_for_rotation(const Controls& c, double relaxation) const {
  const double decorrelation = model_.decorrelation_rate(c);
  if (settings_.dt || !ever_swims_ || swimmer_.exact_step || decorrelation == 0) return HUGE_VAL;
  const double rate = std::max(decorrelation, least_rotation_share * relaxation);
  return std::sqrt(rotation_factor * bias_ / (rate * (relaxation + model_.turning_rate(c))));
}

/// For a force that is given by a formula, at the time t.
double StepLengths::longest_for_runge_kutta(const Controls& c, const CurvatureRates& rates,
                                            double t) const {
  const double to_integrate = longest_to_integrate(c, false);
  if (settings_.dt) return std::min(*settings_.dt, to_integrate);
  double rate = std::max(rates.typical, rates.variation);
  if (settings_.heat && c[speed] != 0 && t > 0) {
    // The mean of e . grad U also relaxes by turning.
    const double drift = std::sqrt(1 + rates.typical * t / relaxations_until_drift);
    rate = std::sqrt(rate * (rate + model_.turning_rate(c) * drift));
  }
  return std::min({to_integrate, std::sqrt(runge_kutta_factor * bias_) / rate,
                   stable_step / rates.largest, longest_for_rotation(c, rates.typical)});
}

/// The propulsion's work integrates e . x by the trapezoidal rule. The mean of e . x relaxes at the
/// rate mu k + Gamma, and it follows any oscillation of the speed.
double StepLengths::longest_for_heat(std::size_t piece, const Controls& c,
                                     const Extent& extent) const {
  if (!settings_.heat) return HUGE_VAL;
  const std::size_t degree = protocol_.series(speed, piece).size() - 1;
  if (degree == 0 && c[speed] == 0) return HUGE_VAL;
  const double relaxation =
      model_.mobility * std::abs(c[stiffness]) * (1 + model_.excess_curvature(extent.bulk));
  const double step =
      std::sqrt(heat_factor * bias_ / (relaxation * (relaxation + model_.turning_rate(c))));
  const double length = protocol_.end(piece) - protocol_.begin(piece);
  return degree == 0 ? step : std::min(step, length / static_cast<double>(degree));
}

bool StepLengths::does_work(std::size_t piece) const {
  return settings_.work && (protocol_.varies(stiffness, piece) || protocol_.varies(center, piece));
}

/// Simpson's rule errs by h^4 / 180 times the variance's fourth derivative, which is estimated from
/// five times. As they may miss it, a relative departure b from a straight line counts as an error
/// of b^2 / 3.
double StepLengths::longest_for_simpson(double begin, double end) const {
  std::array<double, 5> variances{};
  for (std::size_t i = 0; i < variances.size(); ++i)
    variances[i] = variance_(std::lerp(begin, end, static_cast<double>(i) / 4));
  const auto [a, b, c, d, e] = variances;
  const double least = std::ranges::min(variances);
  const double bend = std::abs((a + e) / 2 - c) / least;
  // The times are h/4 apart, so their fourth difference is h^4 / 256 times the derivative.
  const double error =
      std::max(std::abs(a - 4 * b + 6 * c - 4 * d + e) / least * 256 / 180, square(bend) / 3);
  return (end - begin) * std::pow(simpson_share * bias_ / error, 0.25);
}

/// A step does not see the change of k within it, and so loses (h dk/dt)^2 / 18 from the variance
/// of k over time. Under a fast oscillation, the variance of the work is in proportion to that. The
/// same limit serves every control of the trap.
double StepLengths::longest_for_trap_changes(std::size_t piece) {
  if (std::exchange(cached_piece_, piece) == piece) return longest_on_piece_;
  const double length = protocol_.end(piece) - protocol_.begin(piece);
  const std::size_t degree = protocol_.terms(piece) - 1;
  longest_on_piece_ = degree == 0 ? HUGE_VAL : length / static_cast<double>(degree);
  for (const Control& control : model_.trap_controls()) {
    if (!protocol_.varies(control, piece)) continue;
    double mean_square = 0;
    // Three Gauss points are exact for the squared slope of a cubic.
    for (const auto& [u, weight] : degree <= 3 ? gauss_rule<3>() : gauss_rule<16>())
      mean_square += weight * square(protocol_.slope_after(control, piece, u * length));
    longest_on_piece_ = std::min(
        longest_on_piece_, spans_[control] * std::sqrt(trap_change_factor * bias_ / mean_square));
  }
  return longest_on_piece_;
}

double StepLengths::longest(std::size_t piece, double begin, double end) {
  double step = HUGE_VAL;
  if (const std::optional<CurvatureRates> rates = envelope_.curvatures(begin, end)) {
    for (const double t : {begin, (begin + end) / 2, end})
      step = std::min(step, longest_for_runge_kutta(protocol_.at(piece, t), *rates, t));
    if (!settings_.dt)
      step = std::min(step, std::sqrt(passage_factor * bias_) * envelope_.passage_time(piece));
    return std::min(step, longest_for_trap_changes(piece));
  }
  double stiffest = 0;
  const bool constant = protocol_.is_constant(piece);
  for (const double t : {begin, (begin + end) / 2, end}) {
    const Controls c = protocol_.at(piece, t);
    const Extent extent = linear_ ? Extent{} : envelope_.at(piece, t);
    step = std::min({step, longest_to_integrate(c, constant), longest_for_splitting(c, extent),
                     longest_for_heat(piece, c, extent),
                     constant ? HUGE_VAL : longest_for_rotation(c)});
    stiffest = std::max(stiffest, std::abs(c[stiffness]));
  }
  if (!linear_ && protocol_.varies(center, piece) && !settings_.dt)
    step = std::min(step, longest_for_trap_changes(piece));
  if (!does_work(piece)) return step;
  // The sum for the work takes U/k as smooth over a step. That must hold well enough for the mean
  // work, which is judged by the variance of the positions, and for the scatter of the work.
  return std::min({step, longest_for_simpson(begin, end),
                   std::sqrt(work_scatter_factor * bias_) / (model_.mobility * stiffest),
                   longest_for_trap_changes(piece)});
}

/// The bias of single steps adds up over all oscillations of the stiffness, while the works of
/// these largely cancel.
bool StepLengths::may_be_single(std::size_t piece, double begin, double end) const {
  if (protocol_.varies(center, piece) && (settings_.work || !linear_)) return false;
  if (!does_work(piece)) return true;
  // Between the ends, the mean departure from a straight line is 2/3 of that in the middle. So the
  // latter may be 3/2 of the bias.
  const double straight = (variance_(begin) + variance_(end)) / 2;
  return std::abs(straight / variance_((begin + end) / 2) - 1) * swings_ <= 1.5 * bias_;
}

}  // namespace tumble
