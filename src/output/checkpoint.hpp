// A checkpoint on disk: an HDF5 file, followed by a checksum that HDF5 ignores.
#pragma once

#include <cstdint>
#include <filesystem>

#include "output/record.hpp"

namespace tumble {

/// The format of checkpoints, whose number is apart from that of results.
/// run/checkpoint_upgrade.cpp reads the earlier ones.
inline constexpr std::int64_t checkpoint_version = 2;

std::filesystem::path checkpoint_path(const std::filesystem::path& result);

/// The PDE's state in the plane goes to slots 0 and 1 in turn, so the file that the current
/// checkpoint refers to is never the one being written.
std::filesystem::path state_path(const std::filesystem::path& checkpoint, std::int64_t slot);

/// Replaces the checkpoint, such that a crash leaves the old one or the new one.
void write_checkpoint(const std::filesystem::path& path, Group contents);

/// Throws UsageError if the file is damaged, or of a later format. The checksum is tested first,
/// so HDF5 never parses damaged bytes.
Group read_checkpoint(const std::filesystem::path& path);

/// Removes the checkpoint with its state files.
void remove_checkpoint(const std::filesystem::path& path);

}  // namespace tumble
