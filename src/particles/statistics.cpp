#include "particles/statistics.hpp"

#include <algorithm>
#include <cstring>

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

}  // namespace

void EnsembleStatistics::reset() {
  std::ranges::fill(counts, 0);
  for (auto& [name, frames] : sums) std::ranges::fill(frames, PowerSums{});
  final_work = {};
}

void EnsembleStatistics::move_to_root(const Communicator& ranks) {
  if (ranks.size() == 1) return;
  ranks.sum_to_root(counts);
  for (auto& [name, frames] : sums) {
    ranks.merge_to_root(frames.data(), 2 * frames.size(), sizeof(ReproducibleSum),
                        merge_items<ReproducibleSum>);
  }
  ranks.merge_to_root(&final_work, 1, sizeof final_work, merge_items<WorkHistogram>);
  if (!ranks.is_root()) reset();
}

}  // namespace tumble
