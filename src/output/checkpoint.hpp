// A checkpoint on disk: an HDF5 file, followed by a checksum that HDF5 ignores.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "output/record.hpp"
#include "pde/mesh.hpp"

namespace tumble {

/// The format of checkpoints, whose number is apart from that of results.
/// run/checkpoint_upgrade.cpp reads the earlier ones.
inline constexpr std::int64_t checkpoint_version = 2;

std::filesystem::path checkpoint_path(const std::filesystem::path& result);

/// Replaces the checkpoint, such that a crash leaves the old one or the new one.
void write_checkpoint(const std::filesystem::path& path, Group contents);

/// Throws UsageError if the file is damaged, or of a later format. The checksum is tested first,
/// so HDF5 never parses damaged bytes.
Group read_checkpoint(const std::filesystem::path& path);

/// Removes the checkpoint with its state files.
void remove_checkpoint(const std::filesystem::path& path);

/// The state of a distributed PDE is too large for one rank, so it has a file beside the
/// checkpoint. It goes to slots 0 and 1 in turn, so that the file to which the current checkpoint
/// refers is never the one being written. The checksum does not depend on the ranks.
struct SavedState {
  std::int64_t slot = 0;
  std::uint64_t checksum = 0;
};

// Both are collective, also for a rank with no cells.

/// Writes to the slot that `last` does not use, and returns once the disk has the file. The root
/// must have cells.
SavedState write_state(const Communicator& ranks, const std::filesystem::path& checkpoint,
                       const SavedState& last, const PlaneState& state);

/// Throws UsageError if the file is missing or damaged.
std::vector<double> read_state(const Communicator& ranks, const std::filesystem::path& checkpoint,
                               const SavedState& saved, const PlaneMesh& mesh, const Patch& patch);

}  // namespace tumble
