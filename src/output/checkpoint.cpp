#include "output/checkpoint.hpp"

#include <fmt/format.h>

#include <string_view>
#include <system_error>

#include "numerics/usage_error.hpp"
#include "output/disk.hpp"
#include "output/record_io.hpp"

namespace tumble {
namespace {

std::string trailer_for(std::string_view image) {
  return fmt::format("\ntumble crc32 {:08x}\n", checksum(image));
}

}  // namespace

std::filesystem::path checkpoint_path(const std::filesystem::path& result) {
  return with_suffix(result, ".checkpoint");
}

std::filesystem::path state_path(const std::filesystem::path& checkpoint, std::int64_t slot) {
  return with_suffix(checkpoint, fmt::format(".state{}", slot));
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

}  // namespace tumble
