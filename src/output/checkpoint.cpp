#include "output/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <bit>
#include <stdexcept>
#include <string_view>
#include <system_error>

#include "numerics/error.hpp"
#include "output/disk.hpp"
#include "output/record_io.hpp"
#include "output/shared_file.hpp"

namespace tumble {
namespace {

std::string trailer_for(std::string_view image) {
  return fmt::format("\ntumble crc32 {:08x}\n", checksum(image));
}

std::filesystem::path state_path(const std::filesystem::path& checkpoint, std::int64_t slot) {
  return with_suffix(checkpoint, fmt::format(".state{}", slot));
}

/// The sum of each value's bits times an odd number, which is set by its place in the whole state.
std::uint64_t state_checksum(const Communicator& ranks, const PlaneMesh& mesh, const Patch& patch,
                             const std::vector<double>& values) {
  std::uint64_t sum = 0;
  patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const std::uint64_t first = (j * mesh.axes[0].cells + i) * mesh.directions;
    for (std::size_t m = 0; m < mesh.directions; ++m)
      sum +=
          std::bit_cast<std::uint64_t>(values[cell * mesh.directions + m]) * (2 * (first + m) + 1);
  });
  return ranks.sum(sum);
}

/// Calls `transfer(block, offset)` on runs of rows that are small enough, equally often on all
/// ranks.
template <typename Transfer>
void in_rows(const Communicator& ranks, const PlaneMesh& mesh, const Patch& patch,
             const Transfer& transfer) {
  const std::size_t row = patch.x.size() * mesh.directions;
  const auto parts =
      static_cast<int>(ranks.max(static_cast<double>(sizeof(double) * row * patch.y.size()) /
                                 largest_transfer_bytes)) +
      1;
  for (int part = 0; part < parts; ++part) {
    const Share rows = share_of(patch.y, part, parts);
    transfer(std::vector{rows, patch.x}, (rows.begin - patch.y.begin) * row);
  }
}

}  // namespace

std::filesystem::path checkpoint_path(const std::filesystem::path& result) {
  return with_suffix(result, ".checkpoint");
}

void write_checkpoint(const std::filesystem::path& path, Group contents) {
  contents.attributes["format_version"] = checkpoint_version;
  contents.attributes["kind"] = "checkpoint";
  std::string image = to_image(contents);
  image += trailer_for(image);
  replace_file(path, image);
}

Group read_checkpoint(const std::filesystem::path& path) {
  std::string bytes;
  try {
    bytes = read_file(path);
  } catch (const std::system_error& error) {
    throw UsageError(
        fmt::format("{}: cannot read the checkpoint: {}.", path.string(), error.what()));
  }
  const std::size_t length = bytes.size() - std::min(bytes.size(), trailer_for("").size());
  if (bytes.substr(length) != trailer_for(std::string_view(bytes).substr(0, length))) {
    throw UsageError(
        fmt::format("{}: the checkpoint is damaged; its checksum does not match. "
                    "Restore a copy, or delete it to start afresh.",
                    path.string()));
  }
  bytes.resize(length);
  Group contents = from_image(std::move(bytes));
  if (const auto version = contents.attribute<std::int64_t>("format_version");
      version > checkpoint_version) {
    throw UsageError(
        fmt::format("{}: the checkpoint has format {}, from a later tumble. Resume it "
                    "with that version.",
                    path.string(), version));
  }
  return contents;
}

void remove_checkpoint(const std::filesystem::path& path) {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
  std::filesystem::remove(with_suffix(path, ".new"), ignored);
  for (const int slot : {0, 1}) std::filesystem::remove(state_path(path, slot), ignored);
}

SavedState write_state(const Communicator& ranks, const std::filesystem::path& checkpoint,
                       const SavedState& last, const PlaneState& state) {
  const std::int64_t slot = 1 - last.slot;
  const std::filesystem::path path = state_path(checkpoint, slot);
  const PlaneMesh& mesh = state.mesh;
  const Patch& patch = state.field.patch;
  const std::vector<double>& values = state.field.values;
  try {
    ranks.on_root([&] {
      hdf5::Handle file = hdf5::create_file(path);
      create_in_place(file, "state", H5T_NATIVE_DOUBLE,
                      {mesh.axes[1].cells, mesh.axes[0].cells, mesh.directions})
          .close();
      file.close();
      const File room(path, O_RDWR);  // a full disk is found here, and not by some ranks later
      room.allocate(0, room.size());
    });
    ranks.collectively([&] {
      SharedFile file(ranks, path, H5F_ACC_RDWR);
      in_rows(ranks, mesh, patch, [&](const std::vector<Share>& block, std::size_t offset) {
        file.write("state", block, values.data() + offset);
      });
      file.flush();
      file.close();
    });
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}: cannot write the PDE's state: {}. Free some space.",
                                         path.string(), error.what()));
  }
  return {slot, state_checksum(ranks, mesh, patch, values)};
}

std::vector<double> read_state(const Communicator& ranks, const std::filesystem::path& checkpoint,
                               const SavedState& saved, const PlaneMesh& mesh, const Patch& patch) {
  const std::filesystem::path path = state_path(checkpoint, saved.slot);
  std::vector<double> values(patch.size() * mesh.directions);
  try {
    ranks.collectively([&] {
      SharedFile file(ranks, path, H5F_ACC_RDONLY);
      in_rows(ranks, mesh, patch, [&](const std::vector<Share>& block, std::size_t offset) {
        file.read("state", block, values.data() + offset);
      });
      file.close();
    });
    if (state_checksum(ranks, mesh, patch, values) == saved.checksum) return values;
  } catch (const std::runtime_error&) {
    values.clear();
  }
  throw UsageError(
      fmt::format("{}: the PDE's state of the checkpoint is damaged or missing. Restore this file, "
                  "or start afresh with --overwrite in place of --resume.",
                  path.string()));
}

}  // namespace tumble
