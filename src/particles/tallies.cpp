#include "particles/tallies.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// An MPI operation from a type's `merge`. MPI's buffers need not be aligned for the type.
template <typename T>
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is MPI's
void merge_items(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
  static_assert(std::is_trivially_copyable_v<T>);
  for (std::size_t offset = 0; offset < *count * sizeof(T); offset += sizeof(T)) {
    T sum;
    T other;
    std::memcpy(&sum, static_cast<char*>(into) + offset, sizeof(T));
    std::memcpy(&other, static_cast<char*>(from) + offset, sizeof(T));
    sum.merge(other);
    std::memcpy(static_cast<char*>(into) + offset, &sum, sizeof(T));
  }
}

/// The unbiased variance of a quantity, from its sum and the sum of its squares.
double sample_variance(double sum, double squares, double count) {
  if (count < 2) return 0;
  return std::max(0.0, (squares - square(sum) / count) / (count - 1));
}

}  // namespace

void Tallies::move_to_root(const Communicator& ranks) {
  if (ranks.size() == 1) return;
  constexpr std::size_t per_frame = sizeof(FrameSums) / sizeof(OrderFreeSum);
  ranks.sum_to_root(counts);
  ranks.merge_to_root(sums.data(), per_frame * sums.size(), sizeof(OrderFreeSum),
                      merge_items<OrderFreeSum>);
  ranks.merge_to_root(&final_work, 1, sizeof final_work, merge_items<WorkHistogram>);
  if (ranks.is_root()) return;
  std::fill(counts.begin(), counts.end(), 0);
  std::fill(sums.begin(), sums.end(), FrameSums{});
  final_work = {};
}

ParticleResult summarise(const Tallies& tallies, const Grid& grid, std::size_t dimension,
                         const EnsembleOptions& settings) {
  const auto n = static_cast<double>(settings.count);
  ParticleResult result;
  result.count = settings.count;
  const auto add = [&](std::vector<double> Means::*series, double sum, double squares,
                       double unit = 1) {
    const double variance = sample_variance(sum / unit, squares, n);
    (result.*series).push_back(sum / n);
    (result.errors.*series).push_back(unit * std::sqrt(variance / n));
    return variance;
  };
  auto row = tallies.counts.begin();
  const auto cells = static_cast<std::ptrdiff_t>(grid.cells);
  for (const FrameSums& sums : tallies.sums) {
    std::uint64_t outside = 0;
    for (int direction = 0; direction < 2; ++direction, row += cells + 2) {
      outside += row[0] + row[cells + 1];
      result.counts.insert(result.counts.end(), row + 1, row + 1 + cells);
    }
    result.outside.push_back(outside);
    const auto sum = [&](std::size_t which) { return sums[which].value(); };
    const auto add_pair = [&](std::vector<double> Means::*series, std::size_t first) {
      return add(series, sum(first), sum(first + 1));
    };
    add_pair(&Means::variance, FrameSums::x2);
    if (settings.work) result.work_variance.push_back(add_pair(&Means::mean_work, FrameSums::work));
    if (tallies.only_first_sums) continue;
    add(&Means::fourth_moment, sum(FrameSums::x4), sum(FrameSums::x8), unit_of_x4(grid));
    for (std::size_t axis = 0; axis < dimension; ++axis) {  // all axes are alike
      add(&Means::mean_position, sum(FrameSums::position + axis),
          sum(FrameSums::x2) / static_cast<double>(dimension));
    }
    if (!settings.heat) continue;
    add_pair(&Means::mean_active_work, FrameSums::active_work);
    add_pair(&Means::mean_heat, FrameSums::heat);
  }
  result.density.reserve(result.counts.size());
  for (const std::uint64_t in_cell : result.counts) {
    result.density.push_back(static_cast<double>(in_cell) / (n * grid.spacing()));
  }
  if (settings.work) {
    result.work_edges = tallies.final_work.edges();
    result.work_counts = tallies.final_work.counts();
  }
  return result;
}

}  // namespace tumble
