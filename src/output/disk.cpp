#include "output/disk.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <cerrno>
#include <climits>
#include <system_error>

#include "numerics/interruption.hpp"
#include "parallel/communicator.hpp"

namespace tumble {
namespace {

template <typename Result>
Result or_throw(Result result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

struct stat status_of(int descriptor) {
  struct stat status {};
  or_throw(fstat(descriptor, &status));
  return status;
}

/// Repeats a read or a write until all bytes have passed.
template <typename Transfer>
void transfer_all(std::size_t bytes, const Transfer& transfer) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t passed = transfer(done, std::min(bytes - done, largest_transfer_bytes));
    if (passed < 0 && errno == EINTR) continue;
    if (passed == 0) throw std::system_error(ENODATA, std::generic_category());
    done += static_cast<std::size_t>(or_throw(passed));
  }
}

}  // namespace

File::File(const std::filesystem::path& path, int flags)
    : descriptor_(or_throw(open(path.c_str(), flags | O_CLOEXEC, 0666))) {}

File::~File() { close(descriptor_); }

std::uint64_t File::size() const {
  return static_cast<std::uint64_t>(status_of(descriptor_).st_size);
}

std::uint64_t File::allocated() const {
  return 512 * static_cast<std::uint64_t>(status_of(descriptor_).st_blocks);
}

void File::resize(std::uint64_t bytes) const {
  or_throw(ftruncate(descriptor_, static_cast<off_t>(bytes)));
}

void File::allocate(std::uint64_t offset, std::uint64_t bytes) const {
  if (fallocate(descriptor_, 0, static_cast<off_t>(offset), static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) or_throw(-1);
  // NFS before 4.2, among others, gives room only to bytes that are written.
  constexpr std::uint64_t part_bytes = 8 << 20;
  const std::uint64_t present = std::max(size(), offset);
  for (const std::uint64_t end = offset + bytes; offset < end; offset += part_bytes) {
    interruption_point();
    std::string part(std::min(part_bytes, end - offset), '\0');
    if (offset < present) {
      read_at(offset,
              std::span(part).first(std::min<std::uint64_t>(part.size(), present - offset)));
    }
    write_at(offset, part);
    sync();  // a file server reports a full disk only now
  }
}

void File::read_at(std::uint64_t offset, std::span<char> bytes) const {
  transfer_all(bytes.size(), [&](std::size_t done, std::size_t count) {
    return pread(descriptor_, &bytes[done], count, static_cast<off_t>(offset + done));
  });
}

void File::write_at(std::uint64_t offset, std::string_view bytes) const {
  transfer_all(bytes.size(), [&](std::size_t done, std::size_t count) {
    return pwrite(descriptor_, &bytes[done], count, static_cast<off_t>(offset + done));
  });
}

void File::sync() const { or_throw(fsync(descriptor_)); }

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  or_throw(rename(from.c_str(), to.c_str()));
  const int folder =
      open(std::filesystem::absolute(to).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);  // some file systems cannot sync a folder, but the rename has happened
  close(folder);
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path temporary = with_suffix(path, ".new");
  try {
    const File file(temporary, O_WRONLY | O_CREAT | O_TRUNC);
    file.write_at(0, bytes);
    file.sync();
    rename_durably(temporary, path);
  } catch (const std::system_error& error) {
    std::error_code ignored;
    std::filesystem::remove(temporary, ignored);
    throw std::runtime_error(path.string() + ": cannot write the file: " + error.what() + ".");
  }
}

std::string read_file(const std::filesystem::path& path) {
  const File file(path, O_RDONLY);
  std::string bytes(file.size(), '\0');
  file.read_at(0, bytes);
  return bytes;
}

std::uint32_t checksum(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::filesystem::path with_suffix(std::filesystem::path path, std::string_view suffix) {
  const std::string name = path.filename().string();
  if (name.size() > NAME_MAX || name.size() + suffix.size() <= NAME_MAX) return path += suffix;
  const std::string ending = fmt::format("~{:08x}{}", checksum(name), suffix);
  std::size_t kept = NAME_MAX - ending.size();
  // Do not cut inside a UTF-8 character.
  while (kept > 0 && (static_cast<unsigned char>(name[kept]) & 0xC0U) == 0x80U) --kept;
  return path.replace_filename(name.substr(0, kept) + ending);
}

}  // namespace tumble
