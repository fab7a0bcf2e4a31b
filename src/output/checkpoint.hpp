// A checkpoint on disk: an HDF5 file, followed by a checksum that HDF5 ignores.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "output/record.hpp"

namespace tumble {

std::filesystem::path checkpoint_path(const std::filesystem::path& result);

/// The PDE's state in the plane goes to slots 0 and 1 in turn, so that the one that the checkpoint
/// names stays whole.
std::filesystem::path state_path(const std::filesystem::path& checkpoint, std::int64_t slot);

/// Replaces the checkpoint, such that a crash leaves the old one or the new one.
void write_checkpoint(const std::filesystem::path& path, Group contents);

/// Throws InputError if the file is damaged, or of a later format. The checksum is tested first,
/// so HDF5 never parses damaged bytes.
Group read_checkpoint(const std::filesystem::path& path);

/// With its states.
void remove_checkpoint(const std::filesystem::path& path);

/// CRC-32, as in zip and PNG.
std::uint32_t checksum(std::string_view bytes);

}  // namespace tumble
