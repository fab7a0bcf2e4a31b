#include "particles/step_lengths.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/moments.hpp"
#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "particles/step_integrals.hpp"
#include "particles/wander.hpp"

namespace tumble {

StepLengths::StepLengths(const Protocol& protocol, const Envelope& envelope,
                         const VarianceGuide& guide, const EnsembleOptions& settings)
    : protocol_(protocol),
      model_(protocol.transition().model),
      envelope_(envelope),
      guide_(guide),
      follows_work_(settings.work),
      follows_heat_(settings.heat),
      ever_swims_(protocol.ever_swims()),
      cap_(settings.dt),
      // A fiftieth of the relative sampling error, or of that of 40,000 particles.
      bias_(0.02 / std::sqrt(std::max(4e4, static_cast<double>(settings.count)))),
      swings_(protocol.swings(stiffness)) {
  for (const Control& control : model_.trap_controls()) spans_[control] = protocol.span(control);
  // The further a trap is dragged, the smaller is the scatter of the work beside its mean.
  if (model_.potential() == nullptr)
    spans_[center] = std::min(spans_[center], std::sqrt(spans_[center] * envelope.at(0).spread));
}

/// The relative bias allowed in positions. A narrow peak must not move by much of its own width,
/// unless it is so narrow that only its place can be judged, as at D = 0.
double StepLengths::allowed_shift(const Extent& extent) const {
  const double width = extent.smoothness / extent.bulk;
  return width < 1.0 / 500 ? bias_ : bias_ * std::min(1.0, 2.5 * width);
}

/// The start forgets itself at a rate of at least mu k, the trap being convex.
StepLengths::Relaxation StepLengths::relaxation(bool starts_steady) const {
  const Controls& initial = protocol_.transition().initial;
  if (const PilotEstimates* pilot = envelope_.pilot()) {
    const Curvatures curvatures = pilot->initial_curvatures();
    const double settling = pilot->settling_time();
    const double time =
        starts_steady
            ? std::clamp(3 * settling, 6 / curvatures.curvature, 60 / curvatures.curvature)
            : std::min(std::log(0.3 / bias_) * settling,
                       2 * PilotEstimates::patience / curvatures.curvature);
    return {time, longest_in_potential(initial, curvatures, 0)};
  }
  const bool is_rotor = std::holds_alternative<Rotor>(model_.swimmer);
  if (model_.harmonic() && (!is_rotor || initial[speed] == 0)) return {};
  const Extent extent = envelope_.at(0);
  const double excess =
      1 + std::sqrt(steady_second_moments(model_, initial).variance()) / extent.bulk;
  const double time = std::log(excess / allowed_shift(extent)) / model_.relaxation_rate(initial);
  const double longest = longest_to_integrate(initial, true);
  if (!model_.harmonic())
    return {time, std::min(longest, longest_for_trap(initial, extent)),
            longest_for_turning(initial)};
  return {time, longest,
          model_.decorrelation_rate(initial) > 0 ? cap_.value_or(longest_for_turning(initial))
                                                 : HUGE_VAL};
}

double StepLengths::longest_to_integrate(const Controls& c, bool constant) const {
  const double relaxation =
      model_.potential() != nullptr ? 0 : model_.mobility * std::abs(c[stiffness]);
  const bool closed_form = constant && model_.harmonic();
  double step = closed_form ? HUGE_VAL : 1 / relaxation;  // over which a series converges
  // The random numbers have room for 2^20 flips in a step. On a line they are half of the tumbles.
  // At rest, a step needs only a few.
  const double most_tumbles = model_.two_state() ? 1e6 : 5e5;
  const bool forgets_in_time =
      closed_form && c[tumble_rate] * memory_of_trap(model_, c) <= most_tumbles;
  if (c[speed] != 0 && !forgets_in_time) step = std::min(step, most_tumbles / c[tumble_rate]);
  if (c[speed] != 0 && !constant)
    step = std::min(step, most_wandering / model_.decorrelation_rate(c));
  return step;
}

/// The splitting's relative bias is about h^2 / 100 times these rates. A cap takes its place.
double StepLengths::longest_for_trap(const Controls& c, const Extent& extent) const {
  if (cap_ || model_.harmonic()) return cap_.value_or(HUGE_VAL);
  const double relaxation = model_.mobility * std::abs(c[stiffness]);
  const double stiffening = model_.excess_curvature(extent.bulk) * relaxation;
  return std::sqrt(500 * allowed_shift(extent) / (stiffening * (stiffening + relaxation)));
}

/// The bias goes as h^2 times these rates, and this step keeps it near a quarter of the sampling
/// error or less. Slow wandering gains little, as the ring that it blurs is narrow in proportion.
double StepLengths::longest_for_turning(const Controls& c, double relaxation) const {
  const double wandering = model_.decorrelation_rate(c);
  if (cap_ || !ever_swims_ || !model_.keeps_its_speed() || wandering == 0) return HUGE_VAL;
  return std::sqrt(30 * bias_ /
                   (std::max(wandering, 0.2 * relaxation) * (relaxation + model_.turning_rate(c))));
}

/// A pair of steps of the length h each errs by about (h rate)^2 / 9, and is stable while h times
/// the curvature is under 1.25.
double StepLengths::longest_in_potential(const Controls& c, const Curvatures& curvatures,
                                         double t) const {
  const double to_integrate = longest_to_integrate(c, false);
  if (cap_) return std::min(*cap_, to_integrate);
  double rate = std::max(curvatures.curvature, curvatures.roughness);
  if (follows_heat_ && c[speed] != 0 && t > 0) {
    // The mean of e . grad U also relaxes by turning. Its error adds up in the propulsion's work,
    // faster than the scatter does.
    rate = std::sqrt(rate *
                     (rate + model_.turning_rate(c) * std::sqrt(1 + curvatures.curvature * t / 5)));
  }
  return std::min({to_integrate, std::sqrt(130 * bias_) / rate, 0.8 / curvatures.stiffest,
                   longest_for_turning(c, curvatures.curvature)});
}

/// The mean of e . x relaxes at the rate mu k + Gamma, and follows any wave in the speed.
double StepLengths::longest_for_heat(std::size_t piece, const Controls& c,
                                     const Extent& extent) const {
  if (!follows_heat_) return HUGE_VAL;
  const std::size_t degree = protocol_.series(speed, piece).size() - 1;
  if (degree == 0 && c[speed] == 0) return HUGE_VAL;
  const double relaxation =
      model_.mobility * std::abs(c[stiffness]) * (1 + model_.excess_curvature(extent.bulk));
  const double step = std::sqrt(12 * bias_ / (relaxation * (relaxation + model_.turning_rate(c))));
  return degree == 0 ? step
                     : std::min(step, (protocol_.end(piece) - protocol_.begin(piece)) /
                                          static_cast<double>(degree));
}

bool StepLengths::works(std::size_t piece) const {
  return follows_work_ && (protocol_.varies(stiffness, piece) || protocol_.varies(center, piece));
}

/// How far the variance is from a straight line, half way.
double StepLengths::relative_bend(double begin, double end) const {
  const double straight = (guide_(begin) + guide_(end)) / 2;
  return std::abs(straight / guide_((begin + end) / 2) - 1);
}

/// Simpson's rule errs by h^4 / 180 times the variance's fourth derivative. A bend of b over a
/// step hints at an error of b^2 / 3, which counts too, as five times may miss that derivative.
double StepLengths::longest_for_simpson(double begin, double end) const {
  std::array<double, 5> variances{};
  for (std::size_t i = 0; i < variances.size(); ++i)
    variances[i] = guide_(std::lerp(begin, end, static_cast<double>(i) / 4));
  const auto [a, b, c, d, e] = variances;
  const double least = std::ranges::min(variances);
  const double bend = std::abs((a + e) / 2 - c) / least;
  const double error =
      std::max(std::abs(a - 4 * b + 6 * c - 4 * d + e) / least * 256 / 180, square(bend) / 3);
  return (end - begin) * std::pow(0.05 * bias_ / error, 0.25);
}

/// A step does not see the change of k within it, and so loses (dk/dt h)^2 / 18 from the variance
/// of k. Under a fast wave, the scatter of the work is in proportion to that variance.
double StepLengths::longest_for_swings(std::size_t piece) {
  if (std::exchange(piece_, piece) == piece) return longest_on_piece_;
  const double length = protocol_.end(piece) - protocol_.begin(piece);
  const std::size_t degree = protocol_.terms(piece) - 1;
  longest_on_piece_ = degree == 0 ? HUGE_VAL : length / static_cast<double>(degree);
  for (const Control& control : model_.trap_controls()) {
    if (!protocol_.varies(control, piece)) continue;
    double mean_square = 0;
    for (const auto& [u, weight] : degree <= 3 ? gauss_rule<3>() : gauss_rule<16>())
      mean_square += weight * square(protocol_.slope_after(control, piece, u * length));
    longest_on_piece_ =
        std::min(longest_on_piece_, spans_[control] * std::sqrt(20 * bias_ / mean_square));
  }
  return longest_on_piece_;
}

double StepLengths::longest(std::size_t piece, double begin, double end) {
  double step = HUGE_VAL;
  if (const PilotEstimates* pilot = envelope_.pilot()) {
    const Curvatures curvatures = pilot->curvatures(begin, end);
    for (const double t : {begin, (begin + end) / 2, end})
      step = std::min(step, longest_in_potential(protocol_.at(piece, t), curvatures, t));
    if (!cap_) step = std::min(step, std::sqrt(160 * bias_) * pilot->passage_time(piece));
    return std::min(step, longest_for_swings(piece));
  }
  double stiffest = 0;
  const bool constant = protocol_.is_constant(piece);
  for (const double t : {begin, (begin + end) / 2, end}) {
    const Controls c = protocol_.at(piece, t);
    const Extent extent = model_.harmonic() ? Extent{} : envelope_.at(piece, t);
    step = std::min({step, longest_to_integrate(c, constant), longest_for_trap(c, extent),
                     longest_for_heat(piece, c, extent),
                     constant ? HUGE_VAL : longest_for_turning(c)});
    stiffest = std::max(stiffest, std::abs(c[stiffness]));
  }
  if (!model_.harmonic() && protocol_.varies(center, piece) && !cap_)
    step = std::min(step, longest_for_swings(piece));
  if (!works(piece)) return step;
  // The work takes U/k as smooth over a step. That must hold well enough for its mean, judged by
  // the variance, and for its scatter.
  return std::min({step, longest_for_simpson(begin, end),
                   std::sqrt(40 * bias_) / (model_.mobility * stiffest),
                   longest_for_swings(piece)});
}

/// A lone step's bias adds up over all swings of the stiffness, while their work largely cancels.
bool StepLengths::may_be_lone(std::size_t piece, double begin, double end) const {
  if (protocol_.varies(center, piece) && (follows_work_ || !model_.harmonic())) return false;
  return !works(piece) || relative_bend(begin, end) * swings_ <= 1.5 * bias_;
}

}  // namespace tumble
