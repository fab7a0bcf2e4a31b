// Writes a Group to HDF5 and reads it back, on one rank.
#pragma once

#include <filesystem>
#include <string>

#include "output/hdf5.hpp"
#include "output/record.hpp"

namespace tumble {

/// Adds the group's contents at an HDF5 location, and attaches the axes.
void write_record(hid_t location, const Group& group);

enum class Reading { everything, attributes_only };

/// Reads back what `write_record` wrote: the group at a path in an open file, or a whole file.
Group read_record(hid_t file, const std::string& path, Reading reading = Reading::everything);
Group read_record(const std::filesystem::path& path, Reading reading = Reading::everything);

/// The bytes of an HDF5 file that holds the group, and the reverse.
std::string to_image(const Group& group);
Group from_image(std::string image);

}  // namespace tumble
