#include "output/output_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "numerics/usage_error.hpp"

namespace tumble {
namespace {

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

}  // namespace tumble
