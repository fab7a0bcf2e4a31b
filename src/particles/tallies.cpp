#include "particles/tallies.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "model/model.hpp"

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
double sample_variance(const OrderFreeSum& sum, const OrderFreeSum& squares, double count) {
  if (count < 2) return 0;
  return std::max(0.0, (squares.value() - square(sum.value()) / count) / (count - 1));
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

ParticleResult summarise(const Tallies& tallies, const Grid& grid, std::uint64_t count, bool work) {
  const auto n = static_cast<double>(count);
  ParticleResult result;
  result.count = count;
  auto row = tallies.counts.begin();
  const auto cells = static_cast<std::ptrdiff_t>(grid.cells);
  for (const FrameSums& sums : tallies.sums) {
    std::uint64_t outside = 0;
    for (int direction = 0; direction < 2; ++direction, row += cells + 2) {
      outside += row[0] + row[cells + 1];
      result.counts.insert(result.counts.end(), row + 1, row + 1 + cells);
    }
    result.outside.push_back(outside);
    result.variance.push_back(sums.x2.value() / n);
    result.variance_error.push_back(std::sqrt(sample_variance(sums.x2, sums.x4, n) / n));
    if (!work) continue;
    result.mean_work.push_back(sums.work.value() / n);
    result.work_variance.push_back(sample_variance(sums.work, sums.work2, n));
    result.mean_work_error.push_back(std::sqrt(result.work_variance.back() / n));
  }
  result.density.reserve(result.counts.size());
  for (const std::uint64_t in_cell : result.counts) {
    result.density.push_back(static_cast<double>(in_cell) / (n * grid.spacing()));
  }
  if (work) {
    result.work_edges = tallies.final_work.edges();
    result.work_counts = tallies.final_work.counts();
  }
  return result;
}

}  // namespace tumble
