#include "protocol/trajectory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocol/request.hpp"

namespace tumble {

Trajectory::Trajectory(const Protocol& protocol, DrivenEquations equations, double end)
    : equations_(std::move(equations)) {
  constexpr double relaxation_times_to_settle = 60;
  constexpr long spare_steps = 4'000'000;  // for all pieces, beyond a few for each
  OdeState y = equations_.start;
  const std::size_t last = protocol.piece_at(end);
  for (std::size_t piece = 0; piece <= last; ++piece) {
    const double begin = protocol.begin(piece);
    if (equations_.jump) equations_.jump(piece, y);
    knots_.push_back({begin, piece, y});

    const double stop = std::min(protocol.end(piece), end);
    const double rate = protocol.transition().model.mobility * protocol.at(piece, begin).stiffness;
    const double settled = protocol.is_constant(piece) && rate > 0
                               ? std::min(stop, begin + relaxation_times_to_settle / rate)
                               : stop;
    const long steps_left =
        spare_steps + 20 * static_cast<long>(piece + 1) - static_cast<long>(knots_.size());
    try {
      y = integrate(rates_on(piece), y, begin, settled,
                    {.floor = equations_.floor, .max_steps = std::max(steps_left, 1L)},
                    [&](double t, const OdeState& state) {
                      if (std::abs(state[0]) + std::abs(state[1]) > 1e140) {
                        throw OdeFailure("grows without bound", t);
                      }
                      if (t < protocol.end(piece)) knots_.push_back({t, piece, state});
                      return true;
                    });
    } catch (const OdeFailure& failure) {
      throw DesignError(
          "",
          fmt::format("near t = {:.6g} the equation for the ensemble's width {}. Keep a "
                      "negative stiffness brief, and tumble_rate under 1e5 mobility * stiffness.",
                      failure.time, failure.what()));
    }
    if (settled < stop) knots_.back().settled = true;
  }
}

OdeRates Trajectory::rates_on(std::size_t piece) const {
  return [this, piece](double t, const OdeState& y) { return equations_.rates(piece, t, y); };
}

OdeState Trajectory::at(double t) const {
  const Knot& knot = *(std::partition_point(knots_.begin() + 1, knots_.end(),
                                            [t](const Knot& k) { return k.time <= t; }) -
                       1);
  return knot.settled ? knot.state : single_step(rates_on(knot.piece), knot.state, knot.time, t);
}

}  // namespace tumble
