#include "output/shared_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <system_error>

namespace tumble {

using hdf5::checked;
using hdf5::Handle;

SharedFile::SharedFile(const Communicator& ranks, const std::filesystem::path& path, unsigned mode)
    : ranks_(ranks), path_(path), file_(open(path, mode)) {}

void SharedFile::collectively(const std::function<void()>& work) const {
  ranks_.collectively([&] {
    try {
      work();
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("{}: parallel I/O failed on rank {}: {}", path_.string(),
                                           ranks_.rank(), error.what()));
    }
  });
}

Handle SharedFile::open(const std::filesystem::path& path, unsigned mode) {
  // MPI-IO does not recover when only some ranks can open a file, so each one tries it first.
  ranks_.together([&] {
    try {
      alias_.emplace(path, mode == H5F_ACC_RDONLY ? O_RDONLY : O_RDWR);
    } catch (const std::system_error& error) {
      throw std::runtime_error(fmt::format(
          "{}: rank {} cannot open the file: {}. All ranks must see the result's folder",
          path.string(), ranks_.rank(), error.what()));
    }
  });
  const Handle access = hdf5::file_access();
  checked(H5Pset_fapl_mpio(access, ranks_.handle(), MPI_INFO_NULL));
  checked(H5Pset_all_coll_metadata_ops(access, true));
  const auto open_as = [&](const std::filesystem::path& name) {
    hid_t file = H5I_INVALID_HID;
    collectively([&] { file = checked(H5Fopen(name.c_str(), mode, access)); });
    return Handle(file);
  };
  try {
    return open_as(path);
  } catch (const std::runtime_error&) {
    // ROMIO, the MPI-IO of MPICH, reads the text before a colon as the type of file system.
    if (path.string().find(':') == std::string::npos) throw;
    return open_as("/proc/self/fd/" + std::to_string(alias_->descriptor()));
  }
}

void SharedFile::transfer(const std::string& path, const std::vector<Share>& block, hid_t type,
                          const void* from, void* to, bool reading) const {
  const Handle dataset(H5Dopen2(file_, path.c_str(), H5P_DEFAULT));
  const Handle in_file(H5Dget_space(dataset));
  std::vector<hsize_t> size(static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(in_file))));
  std::vector<hsize_t> start(size.size());
  checked(H5Sget_simple_extent_dims(in_file, size.data(), nullptr));
  for (std::size_t i = 0; i < block.size(); ++i) {
    start.at(i) = block[i].begin;
    size.at(i) = std::max<hsize_t>(block[i].size(), 1);
  }
  const Handle in_memory = hdf5::make_space(size);
  double nothing = 0;
  if (std::ranges::any_of(block, [](const Share& share) { return share.size() == 0; })) {
    checked(H5Sselect_none(in_file));
    checked(H5Sselect_none(in_memory));
    from = to = &nothing;
  } else {
    checked(
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr));
  }
  const Handle collective(H5Pcreate(H5P_DATASET_XFER));
  checked(H5Pset_dxpl_mpio(collective, H5FD_MPIO_COLLECTIVE));
  collectively([&] {
    checked(reading ? H5Dread(dataset, type, in_memory, in_file, collective, to)
                    : H5Dwrite(dataset, type, in_memory, in_file, collective, from));
  });
}

void SharedFile::flush() const {
  collectively([&] { checked(H5Fflush(file_, H5F_SCOPE_GLOBAL)); });
}

void SharedFile::close() {
  collectively([&] { file_.close(); });
}

Handle create_in_place(hid_t group, const char* name, hid_t type,
                       const std::vector<hsize_t>& shape) {
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  checked(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  return Handle(
      H5Dcreate2(group, name, type, hdf5::make_space(shape), H5P_DEFAULT, creation, H5P_DEFAULT));
}

}  // namespace tumble
