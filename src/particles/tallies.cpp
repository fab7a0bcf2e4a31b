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

}  // namespace tumble
