#include "scales/two_state_chain.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace tumble {
namespace {

using PlusAndMinus = std::array<double, 2>;

/// In kT, the largest rise from one node to the next. Products of such jumps' rates do not
/// underflow.
constexpr double steepest_rise = 150;

/// The Bernoulli function: the rate of a jump up `rise` kT, relative to that of a level jump.
double jump_rate(double rise) { return rise == 0 ? 1 : rise / std::expm1(rise); }

double log_of_sum(double a, double b) {
  return a == b ? a + std::log(2.0) : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// The logarithm of each direction's density, but for a constant, at the ends of equal steps.
std::vector<PlusAndMinus> log_densities(const Model& model, const Controls& c, const Range& span,
                                        std::size_t steps) {
  const double step = span.width() / static_cast<double>(steps);
  std::vector<double> x = spaced_values(span.min, span.max, steps + 1, false);
  for (double& node : x) node += 1e-7 * step;  // to miss any 0/0
  std::vector<double> heights = model.energies(c, {x});
  for (double& height : heights)
    height = std::fmin(height * model.mobility / c[diffusivity], 1e300);
  // A steeper wall is cut down to that slope from both sides, which keeps the energies beyond it.
  for (std::size_t i = 1; i <= steps; ++i)
    heights[i] = std::min(heights[i], heights[i - 1] + steepest_rise);
  for (std::size_t i = steps; i > 0; --i)
    heights[i - 1] = std::min(heights[i - 1], heights[i] + steepest_rise);
  const double swim = c[speed] * step / c[diffusivity];
  const double flip = c[tumble_rate] / 2 * square(step) / c[diffusivity];

  // With all nodes to its left eliminated, a node's directions flip at the rates `leaving`, and its
  // densities are a matrix times those of the next node.
  std::vector<std::array<PlusAndMinus, 2>> matrices(steps);
  PlusAndMinus leaving{flip, flip};
  for (std::size_t i = 0; i < steps; ++i) {
    const double rise = heights[i + 1] - heights[i];
    const PlusAndMinus forth{jump_rate(rise - swim), jump_rate(rise + swim)};
    const PlusAndMinus back{jump_rate(swim - rise), jump_rate(-swim - rise)};
    const double determinant = forth[0] * (forth[1] + leaving[1]) + leaving[0] * forth[1];
    for (std::size_t d = 0; d < 2; ++d) {
      matrices[i][d][d] = (forth[1 - d] + leaving[1 - d]) * back[d] / determinant;
      matrices[i][1 - d][d] = leaving[d] * back[d] / determinant;
    }
    leaving = {flip + matrices[i][1][0] * forth[1], flip + matrices[i][0][1] * forth[0]};
  }

  std::vector<PlusAndMinus> logs(steps + 1);
  if (flip > 0) logs.back() = {std::log(leaving[1]), std::log(leaving[0])};
  for (std::size_t i = steps; i-- > 0;) {
    for (std::size_t d = 0; d < 2; ++d) {
      logs[i][d] = log_of_sum(std::log(matrices[i][d][0]) + logs[i + 1][0],
                              std::log(matrices[i][d][1]) + logs[i + 1][1]);
    }
  }
  return logs;
}

}  // namespace

std::vector<double> two_state_masses(const Model& model, const Controls& c, const Range& span,
                                     std::size_t cells) {
  constexpr std::array boole_weights{7.0, 32.0, 12.0, 32.0, 7.0};
  constexpr std::size_t parts = boole_weights.size() - 1;  // of a cell
  const std::vector<PlusAndMinus> coarse = log_densities(model, c, span, parts * cells);
  const std::vector<PlusAndMinus> fine = log_densities(model, c, span, 2 * parts * cells);
  std::vector<double> masses(2 * cells);
  for (std::size_t d = 0; d < 2; ++d) {
    const auto in_direction = [d](const PlusAndMinus& pair) { return pair[d]; };
    const auto peak =
        static_cast<std::size_t>(std::ranges::max_element(fine, {}, in_direction) - fine.begin()) /
        2;
    // Where the two meshes differ by more than this, they are in a wall that neither resolves.
    constexpr double largest_correction = 1;
    const auto density = [&](std::size_t node) {
      const double better = fine[2 * node][d] - fine[2 * peak][d];
      const double correction = (better - (coarse[node][d] - coarse[peak][d])) / 3;
      return std::exp(better + std::clamp(correction, -largest_correction, largest_correction));
    };
    double total = 0;
    for (std::size_t cell = 0; cell < cells; ++cell) {
      for (std::size_t n = 0; n <= parts; ++n)
        masses[2 * cell + d] += boole_weights[n] * density(parts * cell + n);
      total += masses[2 * cell + d];
    }
    for (std::size_t cell = 0; cell < cells; ++cell) masses[2 * cell + d] /= 2 * total;
  }
  return masses;
}

}  // namespace tumble
