#include "protocol/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "numerics/chebyshev.hpp"
#include "numerics/interruption.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// The relative error of linear interpolation across a whole piece, h^2 |f''|/8 with a fifth to
/// spare. With n equal intervals the error is 1/n^2 of that.
double interpolation_error(std::span<const double> series, double size) {
  constexpr int probes = 64;  // several for each term of the longest series
  constexpr double h = 2.0 / probes;
  double bend = 0;  // the largest second difference, relative to the control
  double middle = chebyshev_sum(series, -1.0);
  double right = chebyshev_sum(series, -1 + h);
  for (int i = 2; i <= probes; ++i) {
    const double left = std::exchange(middle, right);
    right = chebyshev_sum(series, -1 + i * h);
    const double scale = std::abs(middle) + 0.1 * size;
    if (scale > 0) bend = std::max(bend, std::abs(left + right - 2 * middle) / scale);
  }
  return probes * probes * bend / 8 / 0.8;
}

/// The largest of any control, for each piece but the last.
std::vector<double> interpolation_errors(const Protocol& protocol) {
  const Controls size = protocol.scale();
  std::vector<double> largest(protocol.last_piece());
  for (std::size_t piece = 0; piece < largest.size(); ++piece) {
    for (const Control& control : protocol.controls()) {
      const std::span<const double> series = protocol.series(control, piece);
      if (series.size() <= 2) continue;
      interruption_point();
      largest[piece] = std::max(largest[piece], interpolation_error(series, size[control]));
    }
  }
  return largest;
}

double rows_at_usual_accuracy(std::span<const double> errors) {
  double rows = 0;
  for (const double error : errors) rows += std::sqrt(error / usual_accuracy);
  return rows;
}

/// Adds the rows at both ends and at jumps, and with `at_kinks` at the start of every piece. `fill`
/// adds those within a piece.
ControlRows sample(const Protocol& protocol, bool at_kinks,
                   const std::function<void(std::size_t piece, ControlRows&)>& fill) {
  const Controls fit_error = 1e-8 * protocol.scale();  // a smaller step between pieces is no jump
  ControlRows rows(protocol.controls());
  for (std::size_t piece = 0; piece < protocol.pieces(); ++piece) {
    const double begin = protocol.begin(piece);
    const bool jump = protocol.jumps(piece, fit_error);
    const bool last = piece == protocol.last_piece();
    if (jump || piece == 0) rows.add(begin, protocol.before(piece));
    if (jump || (piece > 0 && (at_kinks || last))) rows.add(begin, protocol.after(piece, 0));
    if (!last) fill(piece, rows);
  }
  return rows;
}

}  // namespace

CurveRows sample_curves(const Protocol& protocol) {
  const std::vector<double> errors = interpolation_errors(protocol);
  const double accuracy =
      usual_accuracy * square(std::max(1.0, rows_at_usual_accuracy(errors) / most_curve_rows));
  const auto fill = [&](std::size_t piece, ControlRows& rows) {
    const long intervals = 1 + static_cast<long>(std::sqrt(errors[piece] / accuracy));
    for (long i = 1; i < intervals; ++i) {
      const double t = std::lerp(protocol.begin(piece), protocol.end(piece),
                                 static_cast<double>(i) / static_cast<double>(intervals));
      rows.add(t, protocol.at(piece, t));
    }
  };
  return {sample(protocol, true, fill), accuracy};
}

ControlRows sample_evenly(const Protocol& protocol, double every) {
  double tick = 1;  // the next multiple of `every`
  return sample(protocol, false, [&](std::size_t piece, ControlRows& rows) {
    for (; round_decimal(tick * every) < protocol.end(piece); ++tick) {
      const double t = round_decimal(tick * every);
      if (t > rows.last_time()) rows.add(t, protocol.at(piece, t));
    }
  });
}

double count_curve_rows(const Protocol& protocol) {
  return std::min(rows_at_usual_accuracy(interpolation_errors(protocol)), most_curve_rows) +
         2 * static_cast<double>(protocol.pieces());
}

}  // namespace tumble
