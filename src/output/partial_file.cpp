#include "output/partial_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "numerics/error.hpp"
#include "output/record_io.hpp"

namespace tumble {
namespace {

namespace fs = std::filesystem;

/// HDF5 readers hold such a lock for as long as they have the file open.
bool locked_by_reader(const fs::path& path) {
  if (access(path.c_str(), R_OK) != 0) return false;
  const File file(path, O_RDONLY);
  return flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

void refuse_to_replace(const fs::path& result, bool overwrite) {
  std::error_code ignored;
  const fs::file_status status = fs::status(result, ignored);
  const auto refuse = [&](const char* why) {
    throw UsageError(fmt::format("{}: {}", result.string(), why));
  };
  if (!result.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
    refuse("this is a folder or a device. Name a file for the result.");
  }
  if (!fs::exists(status)) return;
  if (!overwrite)
    refuse("the file exists. Add --overwrite to replace it, or choose a name with -o.");
  if (locked_by_reader(result)) {
    refuse(
        "another program has the file open and locked. Close it there, or choose a name with -o.");
  }
}

[[noreturn]] void refuse_room(int code, double bytes) {
  throw std::system_error(code, std::generic_category(),
                          fmt::format("it needs about {:.3g} MB", bytes / 1e6));
}

/// Takes the lock, unless another process has it.
bool held_by_another_run(const File& file) {
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  return fcntl(file.descriptor(), F_OFD_SETLK, &whole_file) != 0 &&
         (errno == EAGAIN || errno == EACCES);
}

bool has_lost_its_name(const File& file, const std::filesystem::path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.descriptor(), &opened) != 0 || stat(path.c_str(), &named) != 0 ||
         opened.st_ino != named.st_ino;
}

}  // namespace

OutputLock::OutputLock(const std::filesystem::path& result)
    : path_(with_suffix(result, ".runlock")) {
  // A run that ends may remove the file between our opening and our locking it. The attempts are
  // limited for the sake of file systems whose inode numbers are not stable.
  constexpr int most_attempts = 10;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const File& file = file_.emplace(path_, O_RDWR | O_CREAT);
    if (held_by_another_run(file)) {
      throw UsageError(fmt::format(
          "{}: another run is writing this result. Wait for it, or choose a name with -o.",
          result.string()));
    }
    if (!has_lost_its_name(file, path_)) return;
  }
}

OutputLock::~OutputLock() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);  // while the lock is still held
}

fs::path PartialFile::path_for(const fs::path& result) { return with_suffix(result, ".partial"); }

PartialFile::PartialFile(fs::path result, bool overwrite)
    : result_(std::move(result)), path_(path_for(result_)), overwrite_(overwrite) {
  refuse_to_replace(result_, overwrite);
  try {
    lock_.emplace(result_);
    file_.emplace(path_, O_RDWR | O_CREAT);
  } catch (const std::system_error& error) {
    throw UsageError(
        fmt::format("{}: cannot write there: {}. Check the folder, or choose another "
                    "with -o.",
                    result_.string(), error.what()));
  }
  kept_ = file_->size() > 0;
}

PartialFile::~PartialFile() {
  std::error_code ignored;
  if (!kept_) fs::remove(path_, ignored);
}

void PartialFile::writing(const std::function<void()>& work) const {
  try {
    work();
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format(
        "{}: cannot write the result: {}. Free some space, or choose another place with -o.",
        result_.string(), error.what()));
  }
}

void PartialFile::start_hdf5() {
  kept_ = false;
  writing([&] { hdf5::create_file(path_).close(); });
}

void PartialFile::edit_hdf5(const std::function<void(hid_t)>& change) {
  writing([&] {
    hdf5::Handle file = hdf5::open_file(path_, H5F_ACC_RDWR);
    change(file);
    file.close();
  });
}

void PartialFile::require_room(double bytes) const {
  writing([&] {
    rlimit limit{};
    getrlimit(RLIMIT_FSIZE, &limit);
    if (bytes > static_cast<double>(limit.rlim_cur)) refuse_room(EFBIG, bytes);
    std::error_code unknown;
    const fs::space_info space = fs::space(path_, unknown);
    if (!unknown && space.capacity > 0 &&
        bytes > static_cast<double>(space.available) + static_cast<double>(file_->allocated())) {
      refuse_room(ENOSPC, bytes);
    }
  });
}

void PartialFile::reserve(double bytes) {
  writing([&] {
    const auto end = static_cast<std::uint64_t>(bytes);
    const bool has_holes = !reserved_ && file_->allocated() < file_->size();
    const std::uint64_t begin = has_holes ? 0 : file_->size();
    try {
      if (begin < end) file_->allocate(begin, end - begin);
    } catch (const std::system_error& error) {
      refuse_room(error.code().value(), bytes);
    }
    reserved_ = true;
  });
}

void PartialFile::publish() {
  writing([&] { file_->sync(); });
  if (!overwrite_ && fs::exists(result_)) {
    kept_ = true;
    throw std::runtime_error(
        fmt::format("{}: a file of this name appeared during the run. The "
                    "whole result is in {}; rename it.",
                    result_.string(), path_.string()));
  }
  writing([&] { rename_durably(path_, result_); });
  kept_ = true;  // a partial file of this name would from now on be another run's
}

void PartialFile::publish(const Group& contents) {
  start_hdf5();
  edit_hdf5([&](hid_t file) { write_record(file, contents); });
  publish();
}

}  // namespace tumble
