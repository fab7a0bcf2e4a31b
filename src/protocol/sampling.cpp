#include "protocol/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "model/chebyshev.hpp"
#include "model/numerics.hpp"

namespace tumble {
namespace {

/// Whether the controls differ by more than the fit of a continuous protocol does.
bool jumps(const Controls& before, const Controls& after, const Controls& size) {
  return std::any_of(control_fields.begin(), control_fields.end(), [&](const ControlField& field) {
    return std::abs((after - before).*field.member) > 1e-8 * size.*field.member;
  });
}

/// The number of equal intervals on which a piece is straight to 1e-6.
long straight_intervals(const Protocol& protocol, std::size_t piece, const Controls& size) {
  const std::span<const Controls> series = protocol.coefficients(piece);
  if (series.size() <= 2) return 1;
  constexpr int probes = 64;
  constexpr double h = 2.0 / probes;
  double bend = 0;  // the largest second difference, relative to the control
  for (int i = 1; i < probes; ++i) {
    const double u = -1 + i * h;
    const Controls middle = chebyshev_sum(series, u);
    const Controls second =
        chebyshev_sum(series, u - h) + chebyshev_sum(series, u + h) - 2 * middle;
    for (const ControlField& field : control_fields) {
      const double scale = std::abs(middle.*field.member) + 0.1 * size.*field.member;
      if (scale > 0) bend = std::max(bend, std::abs(second.*field.member) / scale);
    }
  }
  return 1 + static_cast<long>(probes * std::sqrt(bend / 8 / 0.8e-6));
}

}  // namespace

std::vector<TimedControls> sample_controls(const Protocol& protocol, std::optional<double> every) {
  const Transition& transition = protocol.transition();
  const Controls size = protocol.scale();

  std::vector<TimedControls> rows;
  double tick = 1;  // the next multiple of `every`
  for (std::size_t piece = 0; piece < protocol.pieces(); ++piece) {
    const double begin = protocol.begin(piece);
    const Controls first = protocol.at(piece, begin);
    const bool jump = jumps(protocol.before(piece), first, size);
    if (jump) rows.push_back({begin, protocol.before(piece)});
    if (jump || !every || piece == 0 || piece == protocol.last_piece()) {
      rows.push_back({begin, piece == 0 && !jump ? transition.initial : first});
    }
    if (piece == protocol.last_piece()) break;

    const double end = protocol.end(piece);
    if (every) {
      for (; round_decimal(tick * *every) < end; ++tick) {
        const double t = round_decimal(tick * *every);
        if (t > rows.back().time) rows.push_back({t, protocol.at(piece, t)});
      }
      continue;
    }
    const long intervals = straight_intervals(protocol, piece, size);
    for (long i = 1; i < intervals; ++i) {
      const double t =
          std::lerp(begin, end, static_cast<double>(i) / static_cast<double>(intervals));
      rows.push_back({t, protocol.at(piece, t)});
    }
  }
  return rows;
}

}  // namespace tumble
