#include "scales/trajectory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/interruption.hpp"
#include "numerics/roots.hpp"
#include "protocol/error.hpp"

namespace tumble {
namespace {

bool has_overflowed(const OdeState& y) {
  constexpr double largest = 1e140;  // whose square is still finite
  return std::ranges::any_of(y, [](double value) { return std::abs(value) > largest; });
}

[[noreturn]] void refuse_width(double t, const char* fault) {
  throw ProtocolError("",
                      fmt::format("near t = {:.6g} the equation for the ensemble's width {}. Keep "
                                  "a negative stiffness brief.",
                                  t, fault));
}

}  // namespace

Trajectory::Trajectory(const Protocol& protocol, DrivenEquations equations, double begin,
                       double end)
    : protocol_(&protocol), equations_(std::move(equations)) {
  for (double& floor : equations_.floor)
    floor = floor == 0 ? 1 : floor;  // 0 marks a component that is not in use
  OdeState y = equations_.start;
  const std::size_t last = protocol.piece_at(end);
  double length = 0;
  for (std::size_t piece = protocol.piece_at(begin); piece <= last; ++piece) {
    if (equations_.jump && (begin == 0 || protocol.begin(piece) > begin)) equations_.jump(piece, y);
    const double elapsed = std::max(begin - protocol.begin(piece), 0.0);
    length = std::min(protocol.end(piece), end) - protocol.begin(piece);
    if (length == elapsed) continue;
    interruption_point();
    if (!integrate_explicitly(piece, elapsed, length, y)) {
      integrate_by_collocation(piece, elapsed, length, y);
    }
    if (has_overflowed(y)) refuse_width(protocol.begin(piece) + length, "grows without bound");
  }
  knots_.push_back({last, length, 0, y});
}

bool Trajectory::integrate_explicitly(std::size_t piece, double elapsed, double length,
                                      OdeState& y) {
  const bool is_line = protocol_->terms(piece) <= 2;
  const std::size_t kept = knots_.size();
  Knot from{piece, elapsed, 0, y};
  const auto record = [&](double t, const OdeState& state) {
    from.length = t - from.elapsed;
    knots_.push_back(std::exchange(from, {piece, t, 0, state}));
    return true;
  };
  if (try_to_integrate(rates_on(piece), y, elapsed, length,
                       {.floor = equations_.floor, .max_steps = is_line ? 10 : 1}, record)) {
    y = from.state;
    return true;
  }
  knots_.resize(kept);
  return false;
}

void Trajectory::integrate_by_collocation(std::size_t piece, double elapsed, double length,
                                          OdeState& y) {
  constexpr double tolerance = 1e-10;   // of the last terms; the error is far smaller
  constexpr long most_tries = 200'000;  // on one piece, so that a blow-up ends in an error
  std::array<Drive, collocation_nodes> drives;
  const auto rates = [&](std::size_t node, const OdeState& state) {
    return equations_.rates(drives[node], state);
  };
  double wanted = length - elapsed;
  for (long tries = 0; elapsed < length; ++tries) {
    interruption_point();
    const double t = protocol_->begin(piece) + elapsed;
    if (tries == most_tries) refuse_width(t, "needs too many steps");
    if (elapsed + wanted == elapsed || has_overflowed(y)) refuse_width(t, "grows without bound");
    const double left = length - elapsed;
    const double step = sample_drive(piece, elapsed, left / std::ceil(left / wanted), drives);
    const std::optional<CollocationStep> result = collocate(rates, y, step, equations_.floor);
    const double ratio = result ? result->error / tolerance : HUGE_VAL;
    const double proposed = step * std::clamp(0.9 * std::pow(ratio, -1.0 / 12), 0.1, 5.0);
    wanted = ratio > 1 ? proposed : std::max(proposed, 0.9 * wanted);
    if (ratio > 1) continue;
    knots_.push_back({piece, elapsed, step, y, series_.size()});
    series_.push_back(result->series);
    y = result->last;
    elapsed = step == left ? length : elapsed + step;
  }
}

/// Fills in the drive at a step's nodes, and returns the step's length. The step is cut short where
/// the speed changes sign.
double Trajectory::sample_drive(std::size_t piece, double elapsed, double length,
                                std::span<Drive, collocation_nodes> drives) const {
  const auto& fractions = collocation_fractions();
  const auto sample = [&] {
    for (std::size_t j = 0; j < drives.size(); ++j) {
      drives[j] = drive(piece, elapsed + fractions[j] * length);
    }
  };
  sample();
  const auto speed_at = [&](double u) {
    return protocol_->after(piece, elapsed + u * length)[speed];
  };
  constexpr double start = 1e-6;  // not 0, where the last step may have ended on a root
  const double first_speed = speed_at(start);
  for (std::size_t j = 0; j < drives.size(); ++j) {
    if (first_speed * drives[j].controls[speed] >= 0) continue;
    length *= find_root(speed_at, start, fractions[j]);
    sample();
    break;
  }
  return length;
}

Drive Trajectory::drive(std::size_t piece, double elapsed) const {
  const auto slope = [&](const Control& control) {
    return protocol_->slope_after(control, piece, elapsed);
  };
  return {protocol_->after(piece, elapsed), slope(stiffness), slope(center)};
}

OdeRates Trajectory::rates_on(std::size_t piece) const {
  return [this, piece](double elapsed, const OdeState& y) {
    return equations_.rates(drive(piece, elapsed), y);
  };
}

OdeState Trajectory::within(const Knot& knot, double elapsed) const {
  if (elapsed == knot.elapsed) return knot.state;
  if (knot.series == explicit_step) {
    return single_step(rates_on(knot.piece), knot.state, knot.elapsed, elapsed);
  }
  return chebyshev_sum<OdeState>(series_[knot.series],
                                 2 * (elapsed - knot.elapsed) / knot.length - 1);
}

OdeState Trajectory::at(double t) const {
  const std::size_t piece = std::min(protocol_->piece_at(t), knots_.back().piece);
  const double elapsed = t - protocol_->begin(piece);
  const auto next = std::partition_point(knots_.begin() + 1, knots_.end(), [&](const Knot& k) {
    return k.piece < piece || (k.piece == piece && k.elapsed <= elapsed);
  });
  return within(*(next - 1), elapsed);
}

bool Trajectory::scan(
    const std::function<bool(std::size_t piece, double t, const OdeState& y)>& visit) const {
  for (const Knot& knot : knots_) {
    if (knot.length > 0) interruption_point();
    const int parts = knot.series == explicit_step ? 2 : 16;
    for (int i = 0; i < parts; ++i) {
      const double elapsed = knot.elapsed + knot.length * i / parts;
      if (!visit(knot.piece, protocol_->begin(knot.piece) + elapsed, within(knot, elapsed))) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace tumble
