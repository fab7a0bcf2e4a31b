// The stored particles and the PDE's fields in the plane, which all ranks write straight into the
// draft of the result.
//
// They are too many to copy into a checkpoint. Their datasets have fixed places in the draft, so a
// checkpoint holds only the few bytes around them, from which it rebuilds the draft's structure
// whatever a killed run did to it, and a checksum of what is written so far.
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

struct StoreShape {
  std::vector<std::string> protocols;
  std::uint64_t frames = 0;
  std::uint64_t particles = 0;
  std::vector<StoredColumn> columns;
  std::uint64_t plane_cells = 0;  ///< along each axis of the PDE's fields, if there are any

  [[nodiscard]] bool empty() const { return particles == 0 && plane_cells == 0; }
  [[nodiscard]] double bytes_per_particle() const;
};

/// The draft as it is before anything is written.
struct Skeleton {
  std::vector<std::uint64_t> extents;  ///< offset and length of each dataset, protocol by protocol
  std::vector<std::int8_t> around;     ///< all other bytes, in order
};

/// Creates the datasets in an empty draft.
Skeleton lay_out_store(PartialFile& draft, const StoreShape& shape);

/// Puts the draft back as it was laid out, but for the contents of those datasets.
void restore_skeleton(const PartialFile& draft, const Skeleton& skeleton);

/// Adds the stored particles' datasets, as being in the file already, to a protocol's `particles`
/// group.
void describe_store(Group& particles, const StoreShape& shape);

/// All frames of one of the PDE's fields, from a draft that is closed. It is for one rank.
std::vector<double> read_fields(const std::filesystem::path& draft, const std::string& protocol,
                                const char* name);

/// Every call is collective, also for a rank with nothing to write. A write returns this rank's
/// part of a checksum, which is a sum over all that is written.
class Store {
 public:
  Store(const Communicator& ranks, const std::filesystem::path& draft, StoreShape shape);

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
