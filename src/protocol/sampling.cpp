#include "protocol/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/chebyshev.hpp"
#include "numerics/interruption.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// Whether the controls differ by more than the fit of a continuous protocol does.
bool jumps(const Controls& before, const Controls& after, const Controls& size) {
  return !within(after - before, 1e-8 * size);
}

/// How far a line across a piece may be from it. With n equal intervals it is 1/n^2 of that.
double curvature(const Protocol& protocol, std::size_t piece, const Controls& size) {
  const std::span<const Controls> series = protocol.coefficients(piece);
  if (series.size() <= 2) return 0;
  interruption_point();
  constexpr int probes = 64;
  constexpr double h = 2.0 / probes;
  double bend = 0;  // the largest second difference, relative to the control
  Controls middle = chebyshev_sum(series, -1.0);
  Controls right = chebyshev_sum(series, -1 + h);
  for (int i = 2; i <= probes; ++i) {
    const Controls left = std::exchange(middle, right);
    right = chebyshev_sum(series, -1 + i * h);
    const Controls second = left + right - 2 * middle;
    for (const ControlField& field : control_fields) {
      const double scale = std::abs(middle.*field.member) + 0.1 * size.*field.member;
      if (scale > 0) bend = std::max(bend, std::abs(second.*field.member) / scale);
    }
  }
  return probes * probes * bend / 8 / 0.8;
}

}  // namespace

Sampled plan_sampling(const Protocol& protocol) {
  const Controls size = protocol.scale();
  double rows = 0;
  for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
    rows += std::sqrt(curvature(protocol, piece, size) / usual_accuracy);
  }
  return {usual_accuracy * square(std::max(1.0, rows / most_curve_rows)),
          std::min(rows, most_curve_rows) + 2 * static_cast<double>(protocol.pieces())};
}

std::vector<TimedControls> sample_controls(const Protocol& protocol, std::optional<double> every) {
  const Transition& transition = protocol.transition();
  const Controls size = protocol.scale();

  const double accuracy = every ? 0 : plan_sampling(protocol).accuracy;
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
    const long intervals =
        1 + static_cast<long>(std::sqrt(curvature(protocol, piece, size) / accuracy));
    for (long i = 1; i < intervals; ++i) {
      const double t =
          std::lerp(begin, end, static_cast<double>(i) / static_cast<double>(intervals));
      rows.push_back({t, protocol.at(piece, t)});
    }
  }
  return rows;
}

}  // namespace tumble
