// A checkpoint on disk: an HDF5 file, followed by a checksum that HDF5 ignores.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "output/record.hpp"

namespace tumble {

std::filesystem::path checkpoint_path(const std::filesystem::path& result);

/// Replaces the checkpoint, such that a crash leaves the old one or the new one.
void write_checkpoint(const std::filesystem::path& path, Group contents);

/// Throws InputError if the file is damaged, or of a later format. The checksum is tested first,
/// so HDF5 never parses damaged bytes.
Group read_checkpoint(const std::filesystem::path& path);

void remove_checkpoint(const std::filesystem::path& path);

/// CRC-32, as in zip and PNG.
std::uint32_t checksum(std::string_view bytes);

}  // namespace tumble
