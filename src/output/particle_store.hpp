// The stored particles, which all ranks write straight into the draft of the result.
//
// They are too many to copy into a checkpoint. Their datasets have fixed places in the draft, so a
// checkpoint holds only the few bytes around them, from which it rebuilds the draft's structure
// whatever a killed run did to it, and a checksum of the particles written so far.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "output/draft.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"
#include "particles/stored.hpp"

namespace tumble {

struct StoreShape {
  std::vector<std::string> protocols;
  std::uint64_t frames = 0;
  std::uint64_t particles = 0;
  std::vector<StoredColumn> columns;

  [[nodiscard]] double bytes_per_particle() const;
};

/// The draft as it is before any particle is written.
struct Skeleton {
  std::vector<std::uint64_t> extents;  ///< offset and length of each dataset, protocol by protocol
  std::vector<std::int8_t> around;     ///< all other bytes, in order
};

/// Creates the datasets in an empty draft.
Skeleton lay_out_store(Draft& draft, const StoreShape& shape);

/// Puts the draft back as it was laid out, but for the contents of those datasets.
void restore_skeleton(const Draft& draft, const Skeleton& skeleton);

/// Adds the stored datasets, as being in the file already, to a protocol's `particles` group.
void describe_store(Group& particles, const StoreShape& shape);

/// Every call is collective, also for a rank with nothing to write.
class ParticleStore {
 public:
  ParticleStore(const Communicator& ranks, const std::filesystem::path& draft, StoreShape shape);

  /// Closing is collective, and an error may be this rank's alone, so only `close` does it.
  ~ParticleStore() { file_.abandon(); }
  ParticleStore(const ParticleStore&) = delete;
  ParticleStore& operator=(const ParticleStore&) = delete;

  /// Returns this rank's part of the checksum, which is a sum over all that is written.
  std::uint64_t write(std::size_t protocol, const StoredParticles& stored);

  /// The checksum of a protocol's first `count` particles, read back from the file.
  [[nodiscard]] std::uint64_t read_checksum(std::size_t protocol, std::uint64_t count) const;

  void flush() const;
  void close() { file_.close(); }

 private:
  hdf5::Handle open(const std::filesystem::path& draft);
  template <typename T>
  void transfer(std::size_t protocol, const char* name, const Share& particles, T* values) const;

  Communicator ranks_;
  StoreShape shape_;
  std::optional<File> alias_;  ///< gives the draft another name, if MPI cannot use its own
  hdf5::Handle file_;
};

}  // namespace tumble
