// A group of MPI ranks, and the few collective operations that the program needs.
#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace tumble {

/// The half-open range [begin, end) of some items.
struct Share {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;

  [[nodiscard]] std::uint64_t size() const { return end - begin; }
};

/// Part `index` of `whole`, cut into `parts` whose sizes differ by one at most.
Share share_of(const Share& whole, int index, int parts);

/// A view of a communicator; it owns nothing. Every rank must make the same calls on it. MPI's own
/// errors are fatal, as they are by default.
class Communicator {
 public:
  Communicator() = default;  ///< this rank alone
  explicit Communicator(MPI_Comm handle) : handle_(handle) {}

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const;
  [[nodiscard]] int size() const;
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] bool any(bool flag) const { return max(flag ? 1 : 0) > 0; }
  [[nodiscard]] std::uint64_t sum(std::uint64_t value) const;

  /// Distributes items from the front of `left`, in order of rank. Each rank gets as many as it
  /// wants, or a proportional number if there are too few. Returns this rank's share, and shortens
  /// `left`.
  Share deal(Share& left, std::uint64_t wanted) const;

  /// Leaves the sums on the root; the other ranks keep their own values.
  void sum_to_root(std::span<std::uint64_t> values) const;

  /// Merges items of `item_bytes` onto the root, by an associative and commutative operation.
  void merge_to_root(void* items, std::size_t count, std::size_t item_bytes,
                     MPI_User_function* merge) const;

  /// Gives every rank the bytes of rank `from`.
  void broadcast(std::string& bytes, int from = 0) const;

  /// Gives the root the bytes of rank `from`. Only those two need call it.
  void send_to_root(std::string& bytes, int from) const;

  /// Waits for all ranks without spinning, for waits that may be long.
  void rest_until_all_arrive() const;

  /// Runs `work` on every rank. If it throws on any, it throws the same on all: Interrupted if any
  /// rank was interrupted, and otherwise the error of the lowest rank that failed. The error keeps
  /// its exact type only if all ranks met it.
  /// `work` may wait for other ranks only within `collectively`.
  void together(const std::function<void()>& work) const;

  /// As `together`, for work in which the ranks wait for each other. A rank that fails may then
  /// leave the others waiting for ever. So if they do not also leave the work within a few seconds,
  /// it prints its error and ends the whole job.
  void collectively(const std::function<void()>& work) const;

  /// Runs `work` on the root, and gives every rank its answer or its error.
  std::string from_root(const std::function<std::string()>& work) const;
  void on_root(const std::function<void()>& work) const;

 private:
  MPI_Comm handle_ = MPI_COMM_SELF;
};

/// Owns the communicator of the ranks of `parent` that have the same `colour`.
class Subgroup {
 public:
  Subgroup(const Communicator& parent, int colour);
  explicit Subgroup(const Communicator& parent);  ///< of all its ranks
  ~Subgroup();
  Subgroup(const Subgroup&) = delete;
  Subgroup& operator=(const Subgroup&) = delete;

  [[nodiscard]] Communicator ranks() const { return Communicator(handle_); }

 private:
  MPI_Comm handle_ = MPI_COMM_NULL;
};

/// The longest transfer by MPI or HDF5. Several implementations fail at 2 GB.
inline constexpr std::size_t largest_transfer_bytes = std::size_t{1} << 28;

/// Calls `transfer(offset, count)` on runs of at most `most` of `total` items.
void in_parts(std::size_t total, std::size_t most,
              const std::function<void(std::size_t offset, int count)>& transfer);

}  // namespace tumble
