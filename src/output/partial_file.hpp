// An output file that is still being written, as RESULT.partial. It is renamed when it is complete.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "output/disk.hpp"
#include "output/hdf5.hpp"
#include "output/record.hpp"

namespace tumble {

/// Two runs on one result exclude each other by this. It locks a file of its own, RESULT.runlock.
/// On NFS, MPI-IO locks the whole of a file that it writes, and would wait for ever for any lock of
/// ours on that file. The system releases the lock of a run that is killed, and the next run takes
/// its file over.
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

/// Lives on one rank. It holds the output lock, so no other run can write to the same name.
class PartialFile {
 public:
  /// Throws UsageError if the result could not be written, or would replace a file unasked. The
  /// partial file of an earlier run is left as it is, for that run to be resumed.
  PartialFile(std::filesystem::path result, bool overwrite);

  /// Removes the file, unless it has been published or is to be kept.
  ~PartialFile();
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;

  static std::filesystem::path path_for(const std::filesystem::path& result);
  [[nodiscard]] const File& file() const { return *file_; }

  /// Says whether a checkpoint relies on the file.
  void keep(bool kept) { kept_ = kept; }

  /// Makes the file an empty HDF5 file.
  void start_hdf5();

  /// Opens the HDF5 file, runs `change` on it, and closes it.
  void edit_hdf5(const std::function<void(hid_t file)>& change);

  /// Throws if the disk, or the limit on a file's size, does not allow a file so large.
  void require_room(double bytes) const;

  /// Allocates room on the disk now, so that a full one does not end the run after its work is
  /// done. The file grows to that size. HDF5 cuts it back to its contents when it flushes or closes
  /// it.
  void reserve(double bytes);

  /// Gives the file the result's name.
  void publish();

  /// Makes these the whole contents of the file, and publishes it.
  void publish(const Group& contents);

  /// Runs `work`, and rewords its error as one about the result.
  void writing(const std::function<void()>& work) const;

 private:
  std::filesystem::path result_;
  std::filesystem::path path_;
  bool overwrite_;
  bool kept_ = false;
  bool reserved_ = false;
  std::optional<OutputLock> lock_;
  std::optional<File> file_;
};

}  // namespace tumble
