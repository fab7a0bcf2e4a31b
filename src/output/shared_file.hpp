// An HDF5 file that all ranks read and write together.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "output/disk.hpp"
#include "output/hdf5.hpp"
#include "parallel/communicator.hpp"

namespace tumble {

/// Every call is collective, also for a rank with nothing to transfer.
class SharedFile {
 public:
  /// The mode is H5F_ACC_RDWR or H5F_ACC_RDONLY.
  SharedFile(const Communicator& ranks, const std::filesystem::path& path, unsigned mode);

  /// Leaves the file open. Closing is collective, but this rank may be unwinding from an error that
  /// the others have not met. Call `close`.
  ~SharedFile() { file_.abandon(); }
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  /// `block` gives this rank's range along each of the dataset's first dimensions. The remaining
  /// dimensions are transferred in full.
  template <typename T>
  void write(const std::string& dataset, const std::vector<Share>& block, const T* values) const {
    transfer(dataset, block, hdf5::native_type<T>(), values, nullptr);
  }
  template <typename T>
  void read(const std::string& dataset, const std::vector<Share>& block, T* values) const {
    transfer(dataset, block, hdf5::native_type<T>(), nullptr, values, true);
  }

  void flush() const;
  void close();

 private:
  /// Runs an HDF5 call. Its error names the file and the rank, and reaches all ranks.
  void collectively(const std::function<void()>& work) const;
  hdf5::Handle open(const std::filesystem::path& path, unsigned mode);
  void transfer(const std::string& path, const std::vector<Share>& block, hid_t type,
                const void* from, void* to, bool reading = false) const;

  Communicator ranks_;
  std::filesystem::path path_;
  std::optional<File> alias_;  ///< gives the file another name, if MPI cannot use its own
  hdf5::Handle file_;
};

/// Creates a dataset whose storage is allocated at once, on one rank.
hdf5::Handle create_in_place(hid_t group, const char* name, hid_t type,
                             const std::vector<hsize_t>& shape);

}  // namespace tumble
