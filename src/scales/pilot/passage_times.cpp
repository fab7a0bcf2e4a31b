#include "scales/pilot/passage_times.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// The number of times at which the potential is sampled, over a control's whole variation. More
/// would catch a well that moves by still more of its widths, at a cost to every run.
constexpr double samples_in_all = 4096;

/// The places along each axis, for one, two and three axes. That makes a few hundred in each case.
constexpr std::array<std::size_t, 3> places_on_axis{192, 16, 7};

/// A larger departure from a straight line is not resolved by its samples.
constexpr double resolved_departure = 0.02;

/// A lattice in the box, and then the same lattice again, shifted by about `offset`.
Points paired_places(const Box& box, double offset) {
  Lattice lattice;
  for (const Range& span : box) lattice.axes.push_back({span, places_on_axis.at(box.size() - 1)});
  Points places = lattice.points(off_centre);
  for (std::vector<double>& axis : places) {
    for (std::size_t i = 0; i < lattice.size(); ++i) axis.push_back(axis[i] + offset);
    offset *= off_centre;
  }
  return places;
}

/// Samples the force as the difference of the energy within each pair of places, which has no jump
/// at a kink.
struct ForceScan {
  const Protocol& protocol;
  Points places;
  double highest_energy;
  const Model& model = protocol.transition().model;
  double temperature = protocol.scale()[diffusivity] / model.mobility;

  /// Zooms in on the worst sample, six times closer each time. A change that is still abrupt after
  /// a millionfold zoom is a jump, which no step could resolve.
  [[nodiscard]] double passage_time(std::size_t piece, Range times, std::size_t steps) const {
    constexpr int most_zooms = 8;
    constexpr std::size_t steps_in_a_zoom = 12;
    for (int zoom = 0; zoom <= most_zooms; ++zoom) {
      const double step = times.width() / static_cast<double>(steps);
      const auto [departure, time] = worst(piece, times.min, step, steps);
      if (departure <= resolved_departure) return step / std::sqrt(departure);
      times = {time - step, time + step};
      steps = steps_in_a_zoom;
    }
    return HUGE_VAL;
  }

  /// The energy difference across each pair of places, or NaN where no particle gets.
  [[nodiscard]] std::vector<double> forces(std::size_t piece, double elapsed) const {
    std::vector<double> values = model.energies(protocol.after(piece, elapsed), places);
    const std::size_t count = values.size() / 2;
    for (std::size_t i = 0; i < count; ++i) {
      const bool is_reached = std::max(values[i], values[count + i]) <= highest_energy;
      values[i] = is_reached ? values[count + i] - values[i] : NAN;
    }
    values.resize(count);
    return values;
  }

  /// The largest relative departure of a sample from the mean of its neighbours, and its time.
  [[nodiscard]] std::pair<double, double> worst(std::size_t piece, double first, double step,
                                                std::size_t steps) const {
    std::pair<double, double> found{0, first};
    std::vector<double> before = forces(piece, first);
    std::vector<double> now = forces(piece, first + step);
    for (std::size_t n = 1; n < steps; ++n) {
      interruption_point();
      const double time = first + static_cast<double>(n) * step;
      std::vector<double> after = forces(piece, time + step);
      for (std::size_t i = 0; i < now.size(); ++i) {
        const double size = std::max({std::abs(before[i]), std::abs(now[i]), std::abs(after[i])});
        const double departure =
            std::abs((before[i] + after[i]) / 2 - now[i]) / (size + temperature);
        if (departure > found.first) found = {departure, time};
      }
      before = std::exchange(now, std::move(after));
    }
    return found;
  }
};

/// A bound on a control's total variation within a piece, since that of T_n is 2n.
double total_variation(const Protocol& protocol, const Control& control, std::size_t piece) {
  const std::span<const double> series = protocol.series(control, piece);
  double sum = 0;
  for (std::size_t n = 1; n < series.size(); ++n)
    sum += static_cast<double>(n) * std::abs(series[n]);
  return 2 * sum;
}

}  // namespace

std::vector<double> find_passage_times(const Protocol& protocol, double end,
                                       const Estimator& found) {
  const std::span<const Control> controls = protocol.transition().model.trap_controls();
  const std::size_t pieces = protocol.piece_at(end) + 1;
  Controls variations{};
  for (const Control& control : controls) {
    for (std::size_t piece = 0; piece < pieces; ++piece)
      variations[control] += total_variation(protocol, control, piece);
  }
  const ForceScan scan{protocol, paired_places(found.fixed_support.value(), found.finest),
                       found.highest_energy};
  std::vector<double> times(pieces, HUGE_VAL);
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const double length = std::min(protocol.end(piece), end) - protocol.begin(piece);
    if (!protocol.trap_varies(piece) || length <= 0) continue;
    double share = 0;
    for (const Control& control : controls) {
      if (variations[control] > 0)
        share = std::max(share, total_variation(protocol, control, piece) / variations[control]);
    }
    const auto steps =
        std::max(protocol.terms(piece), static_cast<std::size_t>(share * samples_in_all));
    times[piece] = scan.passage_time(piece, {0, length}, steps);
  }
  return times;
}

}  // namespace tumble
