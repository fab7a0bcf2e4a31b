// The lock by which two runs on one result exclude each other.
#pragma once

#include <filesystem>
#include <optional>

#include "output/disk.hpp"

namespace tumble {

/// It locks a file of its own, RESULT.runlock. On NFS, MPI-IO locks the whole of a file that it
/// writes, and would wait for ever for any lock of ours on that file. The system releases the lock
/// of a run that is killed, and the next run takes its file over.
class OutputLock {
 public:
  /// Throws UsageError if another run holds the lock, and std::system_error if the file cannot be
  /// made. On a file system that has no locks, no run is refused.
  explicit OutputLock(const std::filesystem::path& result);
  ~OutputLock();
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;

 private:
  std::filesystem::path path_;
  std::optional<File> file_;
};

}  // namespace tumble
