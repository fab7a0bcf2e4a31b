// The state of the PDE in the plane, which is too large for one rank to put into a checkpoint.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "pde/mesh.hpp"

namespace tumble {

// Both are collective, also for a rank with no cells. The checksum does not depend on the ranks.

/// Returns the checksum, once the disk has the file. The root must have cells.
std::uint64_t write_state(const Communicator& ranks, const std::filesystem::path& path,
                          const PlaneState& state);

/// Throws UsageError if the file is missing or damaged.
std::vector<double> read_state(const Communicator& ranks, const std::filesystem::path& path,
                               const PlaneMesh& mesh, const Patch& patch, std::uint64_t checksum);

}  // namespace tumble
