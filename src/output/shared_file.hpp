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

  /// Closing is collective, and an error may be this rank's alone, so only `close` does it.
  ~SharedFile() { file_.abandon(); }
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  /// The block has a share of each of the dataset's first dimensions, and all of the rest.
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
  /// Runs a call of HDF5's. Its error names the file and the rank, and reaches all ranks.
  void collectively(const std::function<void()>& work) const;
  hdf5::Handle open(const std::filesystem::path& path, unsigned mode);
  void transfer(const std::string& path, const std::vector<Share>& block, hid_t type,
                const void* from, void* to, bool reading = false) const;

  Communicator ranks_;
  std::filesystem::path path_;
  std::optional<File> alias_;  ///< gives the file another name, if MPI cannot use its own
  hdf5::Handle file_;
};

/// Creates a dataset that has its place in the file at once, on one rank.
hdf5::Handle create_in_place(hid_t group, const char* name, hid_t type,
                             const std::vector<hsize_t>& shape);

}  // namespace tumble
