// The stored particles and the PDE's fields in the plane, which all ranks write straight into the
// result's partial file.
//
// They are too large to copy into a checkpoint. Instead their datasets have fixed places in the
// partial file. A checkpoint holds a checksum of what has been written so far, and the few bytes of
// HDF5 metadata around the datasets. From those a resumed run rebuilds the file's structure,
// whatever a killed run did to it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "output/partial_file.hpp"
#include "output/record.hpp"
#include "output/shared_file.hpp"
#include "parallel/communicator.hpp"
#include "parallel/tiling.hpp"
#include "particles/stored.hpp"

namespace tumble {

/// The sizes of those datasets.
struct StoreShape {
  std::vector<std::string> protocols;
  std::uint64_t frames = 0;
  std::uint64_t particles = 0;
  std::vector<StoredColumn> columns;
  std::uint64_t plane_cells = 0;  ///< along each axis of the PDE's fields, if there are any

  [[nodiscard]] bool empty() const { return particles == 0 && plane_cells == 0; }
  [[nodiscard]] double bytes_per_particle() const;
};

/// Where the datasets lie in the partial file, and the metadata around them.
struct StoreLayout {
  std::vector<std::uint64_t> extents;  ///< offset and length of each dataset, protocol by protocol
  std::vector<std::int8_t> around;     ///< all other bytes, in order
};

/// Creates the datasets in an empty partial file.
StoreLayout lay_out_store(PartialFile& partial, const StoreShape& shape);

/// Writes the metadata back into the partial file. The contents of the datasets are left alone.
void restore_layout(const PartialFile& partial, const StoreLayout& layout);

/// Declares the stored particles' datasets in a protocol's `particles` group, without their values,
/// which are in the file already.
void describe_store(Group& particles, const StoreShape& shape);

/// All frames of one of the PDE's fields, from a partial file that is closed. One rank calls it.
std::vector<double> read_fields(const std::filesystem::path& partial, const std::string& protocol,
                                const char* name);

/// Every call is collective, also for a rank with nothing to write. A write returns this rank's
/// part of a checksum, which is a sum over all that is written.
class Store {
 public:
  Store(const Communicator& ranks, const std::filesystem::path& partial, StoreShape shape);

  std::uint64_t write(std::size_t protocol, const StoredParticles& stored);

  /// The density, and the polarization along x and along y.
  std::uint64_t write(std::size_t protocol, std::uint64_t frame, const PatchField& fields);

  // The checksums of a protocol's first particles and of its first frames, read back from the file.
  [[nodiscard]] std::uint64_t particles_checksum(std::size_t protocol, std::uint64_t count) const;
  [[nodiscard]] std::uint64_t fields_checksum(std::size_t protocol, std::uint64_t frames) const;

  void flush() const { file_.flush(); }
  void close() { file_.close(); }

 private:
  [[nodiscard]] std::string path_of(std::size_t protocol, const char* method,
                                    const char* name) const;

  Communicator ranks_;
  StoreShape shape_;
  SharedFile file_;
};

}  // namespace tumble
