#include "validation/reference.hpp"

#include <algorithm>
#include <cmath>

#include "model/interruption.hpp"
#include "pde/resolution.hpp"
#include "protocol/exact.hpp"

namespace tumble {
namespace {

bool same_shape(const Shape& a, const Shape& b) {
  return std::abs(a.active_width - b.active_width) <= 1e-11 * a.active_width &&
         std::abs(a.thermal_variance - b.thermal_variance) <= 1e-11 * a.thermal_variance;
}

}  // namespace

ExactResult exact_result(const Protocol& protocol, std::span<const double> frames,
                         const Grid& grid) {
  const ExactSolution exact(protocol, frames.back());
  ExactResult result;
  Shape drawn;
  std::vector<double> density;
  for (const double t : frames) {
    result.variance.push_back(exact.variance(t));
    result.mean_work.push_back(exact.mean_work(t));
    if (!exact.density_known()) continue;
    if (const Shape shape = exact.shape(t); density.empty() || !same_shape(shape, drawn)) {
      density = cell_averages(shape, grid);
      drawn = shape;
    }
    result.density.insert(result.density.end(), density.begin(), density.end());
  }
  return result;
}

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames) {
  const Model& model = protocol.transition().model;
  const auto energy = [&](double x) { return square(x) / 2 * (1 + model.quartic * square(x) / 2); };
  Scales scales;
  scales.sharp_edges = edges_of(envelope) != Edges::smooth;
  double range = 0;
  double gross = 0;
  // The stiffness is known only to rounding, so no work is too small to have an error.
  const double least_change = 1e-4 * protocol.scale().stiffness;
  double widest = 0;
  double stiffness = protocol.transition().initial.stiffness;
  Extent last = envelope.at(0);
  const auto move_to = [&](std::size_t piece, double t) {
    const double now = protocol.at(piece, t).stiffness;
    const Extent extent = envelope.at(piece, t);
    range += std::abs(now - stiffness) * energy(std::max(extent.half_width, last.half_width));
    gross += std::abs(now - stiffness) * (energy(extent.spread) + energy(last.spread)) / 2;
    stiffness = now;
    widest = std::max(widest, extent.spread);
    last = extent;
  };

  std::size_t piece = 0;
  double t = 0;
  const auto walk_to = [&](double end) {
    interruption_point();
    const std::size_t parts = 2 * (protocol.coefficients(piece).size() - 1);
    for (std::size_t i = 1; i < parts; ++i) {
      move_to(piece, std::lerp(t, end, static_cast<double>(i) / static_cast<double>(parts)));
    }
    move_to(piece, t = end);
  };
  move_to(0, 0);
  for (const double frame : frames) {
    for (; protocol.end(piece) <= frame; move_to(++piece, t)) walk_to(protocol.end(piece));
    walk_to(frame);
    scales.half_width.push_back(last.half_width);
    scales.work_range.push_back(range);
    scales.gross_work.push_back(gross + least_change * energy(widest));
  }
  return scales;
}

}  // namespace tumble
