// Plain files: ownership of a descriptor, and replacing a file so that a crash leaves it intact.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace tumble {

/// Every failure throws std::system_error.
class File {
 public:
  File(const std::filesystem::path& path, int flags);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;
  [[nodiscard]] std::uint64_t allocated() const;  ///< the bytes that it occupies on the disk
  void resize(std::uint64_t bytes) const;
  /// Makes the disk hold room for these bytes, and keeps any that are there. The file may grow.
  void allocate(std::uint64_t offset, std::uint64_t bytes) const;
  void read_at(std::uint64_t offset, std::span<char> bytes) const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void sync() const;

 private:
  int descriptor_;
};

/// Renames a file, and waits until the disk has the new name.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// At every moment the path holds either all of the old bytes or all of the new.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

std::string read_file(const std::filesystem::path& path);

/// CRC-32, as in zip and PNG.
std::uint32_t checksum(std::string_view bytes);

/// "result.h5" and ".partial" give "result.h5.partial". If the suffix would make a name too long
/// for a file, a checksum of the name takes the place of its end.
std::filesystem::path with_suffix(std::filesystem::path path, std::string_view suffix);

}  // namespace tumble
