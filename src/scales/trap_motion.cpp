#include "scales/trap_motion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// The times at which the potential is sampled, over all the way that a control goes.
constexpr double samples_in_all = 4096;

/// The places along each axis, for one, two and three axes.
constexpr std::array<std::size_t, 3> places_on_axis{192, 16, 7};

/// A larger departure from a straight line is not resolved by its samples.
constexpr double resolved_departure = 0.02;

/// Samples the force on a lattice. It takes differences of the energy, which have no jump at a
/// kink.
class ForceScan {
 public:
  ForceScan(const Protocol& protocol, const Occupied& occupied)
      : protocol_(protocol),
        model_(protocol.transition().model),
        highest_energy_(occupied.highest_energy),
        temperature_(protocol.scale()[diffusivity] / model_.mobility) {
    Lattice lattice;
    for (const Range& span : occupied.box)
      lattice.axes.push_back({span, places_on_axis.at(occupied.box.size() - 1)});
    places_ = lattice.points(off_centre);
    double offset = occupied.detail;
    for (std::vector<double>& axis : places_) {
      const std::vector<double> firsts = axis;
      for (const double x : firsts) axis.push_back(x + offset);
      offset *= off_centre;
    }
  }

  /// It closes in on the worst sample. What stays abrupt is a jump, which no step could resolve.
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

 private:
  /// They are NaN where no particle gets.
  [[nodiscard]] std::vector<double> forces(std::size_t piece, double elapsed) const {
    std::vector<double> values = model_.energies(protocol_.after(piece, elapsed), places_);
    const std::size_t count = values.size() / 2;
    for (std::size_t i = 0; i < count; ++i) {
      const bool is_reached = std::max(values[i], values[count + i]) <= highest_energy_;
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
            std::abs((before[i] + after[i]) / 2 - now[i]) / (size + temperature_);
        if (departure > found.first) found = {departure, time};
      }
      before = std::exchange(now, std::move(after));
    }
    return found;
  }

  const Protocol& protocol_;
  const Model& model_;
  double highest_energy_;
  double temperature_;
  Points places_;  ///< the lattice, and then the same again a little further on
};

/// At least the change of a control within a piece, and about that if it is monotonic.
double way_of(const Protocol& protocol, const Control& control, std::size_t piece) {
  const std::span<const double> series = protocol.series(control, piece);
  double way = 0;
  for (std::size_t n = 1; n < series.size(); ++n)
    way += static_cast<double>(n) * std::abs(series[n]);
  return 2 * way;
}

}  // namespace

std::vector<double> passage_times(const Protocol& protocol, double end, const Occupied& occupied) {
  const std::span<const Control> controls = protocol.transition().model.trap_controls();
  const std::size_t pieces = protocol.piece_at(end) + 1;
  Controls ways{};
  for (const Control& control : controls) {
    for (std::size_t piece = 0; piece < pieces; ++piece)
      ways[control] += way_of(protocol, control, piece);
  }
  const ForceScan scan(protocol, occupied);
  std::vector<double> times(pieces, HUGE_VAL);
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const double length = std::min(protocol.end(piece), end) - protocol.begin(piece);
    if (!protocol.trap_varies(piece) || length <= 0) continue;
    double share = 0;
    for (const Control& control : controls) {
      if (ways[control] > 0)
        share = std::max(share, way_of(protocol, control, piece) / ways[control]);
    }
    const auto steps =
        std::max(protocol.terms(piece), static_cast<std::size_t>(share * samples_in_all));
    times[piece] = scan.passage_time(piece, {0, length}, steps);
  }
  return times;
}

}  // namespace tumble
