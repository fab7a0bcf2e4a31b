#include "validation/assumptions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// The probability that an adequate mesh may leave out. The PDE widens its mesh well before this.
constexpr double left_out_of_a_mesh = 2e-6;

}  // namespace

std::size_t held_frames(const Protocol& protocol, std::span<const double> frames) {
  std::size_t piece = 0;
  while (piece < protocol.pieces() && protocol.is_constant(piece) &&
         protocol.after(piece, 0) == protocol.transition().initial)
    ++piece;
  const double end = piece < protocol.pieces() ? protocol.begin(piece) : HUGE_VAL;
  return static_cast<std::size_t>(std::ranges::upper_bound(frames, end) - frames.begin());
}

std::vector<Comparison> check_steadiness(const std::string& method, const Means& means,
                                         const Means* errors, const Assumptions& assumptions,
                                         const Magnitudes& magnitudes, double tolerance,
                                         const SamplingBounds& sampling) {
  const std::optional<BoltzmannState>& known = assumptions.boltzmann;
  if (assumptions.held_frames < (known ? 1 : 2)) return {};
  const std::size_t frames = means.variance.size();
  std::vector<Comparison> checks;
  std::vector<double> mean_errors(frames);  // squared, as they enter the variance

  // A series has `stride` values in each frame, of which this takes the one at `offset`.
  const auto check = [&](const char* quantity, std::vector<double> Means::*series,
                         std::size_t stride, std::size_t offset, const Sizes& sizes,
                         std::optional<double> exact) {
    const auto sampling_error = [&](std::size_t frame) {
      if (errors == nullptr) return 0.0;
      return sampling.of_mean((errors->*series)[frame * stride + offset], sizes[frame].range);
    };
    const double steady = exact.value_or((means.*series)[offset]);
    Comparison& made = checks.emplace_back(Comparison{
        method, exact ? "boltzmann" : "start", quantity,
        fmt::format("difference in {} from the steady state, while the controls are held",
                    quantity),
        std::vector<double>(frames), std::vector<double>(frames),
        exact ? Check::boltzmann : Check::drift});
    for (std::size_t i = 0; i < assumptions.held_frames; ++i) {
      const double random =
          sampling_error(i) + (exact ? known->error * sizes[i].range : sampling_error(0));
      made.statistic[i] = std::abs((means.*series)[i * stride + offset] - steady);
      if (series == &Means::variance) {
        made.bound[i] = tolerance * std::abs(steady) + random + mean_errors[i];
      } else {
        made.bound[i] = tolerance * sizes[i].gross + random;
        mean_errors[i] += square(random);
      }
    }
  };
  const std::size_t dimension = means.mean_position.size() / frames;
  for (std::size_t axis = 0; axis < dimension && !magnitudes.position.empty(); ++axis) {
    check(position_names.at(axis), &Means::mean_position, dimension, axis, magnitudes.position,
          known ? std::optional(known->mean[axis]) : std::nullopt);
  }
  check("variance", &Means::variance, 1, 0, magnitudes.variance,
        known ? std::optional(known->variance) : std::nullopt);
  return checks;
}

Comparison check_range(const ParticleResult& particles, const PdeResult& pde, const Box& mesh,
                       const Grid& grid, const SamplingBounds& sampling) {
  Comparison check{.first = "particles",
                   .second = "mesh",
                   .quantity = "outside",
                   .description = "number of particles beyond the PDE's mesh or the grid",
                   .kind = Check::range};
  // Whether a cell lies entirely beyond the mesh. In a cell's index the last axis varies fastest.
  const auto is_beyond_mesh = [&, axes = grid.axes()](std::size_t cell) {
    for (std::size_t axis = axes.size(); axis-- > 0; cell /= grid.cells) {
      const double width = axes[axis].spacing();
      const double start = axes[axis].span().min + static_cast<double>(cell % grid.cells) * width;
      if (start >= mesh[axis].max || start + width <= mesh[axis].min) return true;
    }
    return false;
  };
  for (std::size_t frame = 0; frame < particles.outside.size(); ++frame) {
    const std::size_t first = frame * grid.values();
    std::uint64_t count = particles.outside[frame];
    double beyond_grid = pde.mass[frame];
    for (std::size_t cell = 0; cell < grid.values(); ++cell) {
      beyond_grid -= pde.density[first + cell] * grid.cell_size();
      if (is_beyond_mesh(cell)) count += particles.counts[first + cell];
    }
    check.statistic.push_back(static_cast<double>(count));
    // A tail beyond a narrow grid is known only roughly, and the densities are compared anyway.
    check.bound.push_back(sampling.of_count(2 * std::abs(beyond_grid) + left_out_of_a_mesh));
  }
  return check;
}

}  // namespace tumble
