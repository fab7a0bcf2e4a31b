#include "output/particle_store.hpp"

#include <fcntl.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <string_view>
#include <utility>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

using hdf5::checked;
using hdf5::Handle;

Handle parallel_access(const Communicator& ranks) {
  Handle access = hdf5::file_access();
  checked(H5Pset_fapl_mpio(access, ranks.handle(), MPI_INFO_NULL));
  checked(H5Pset_all_coll_metadata_ops(access, true));
  return access;
}

/// Calls `visit(offset, length)` for each stretch of a file of `size` bytes between the extents.
template <typename Visit>
void for_each_gap(const std::vector<std::uint64_t>& extents, std::uint64_t size, Visit visit) {
  std::vector<Share> sorted{{size, size}};
  for (std::size_t i = 0; i < extents.size(); i += 2) {
    sorted.push_back({extents[i], extents[i] + extents[i + 1]});
  }
  std::sort(sorted.begin(), sorted.end(), [](auto a, auto b) { return a.begin < b.begin; });
  std::uint64_t offset = 0;
  for (const Share& extent : sorted) {
    visit(offset, extent.begin - offset);
    offset = extent.end;
  }
}

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }
std::uint64_t bits_of(std::int8_t value) { return static_cast<std::uint8_t>(value); }

std::uint64_t checksum_of(const StoredParticles& stored, const StoreShape& shape) {
  std::uint64_t sum = 0;
  for (const StoredColumn& column : shape.columns) {
    std::visit(
        [&](auto values) {
          for (const auto value : stored.*values) sum += bits_of(value);
        },
        column.values);
  }
  return sum;
}

std::vector<Dimension> dimensions_of(const StoredColumn& column, const StoreShape& shape) {
  std::vector<Dimension> dimensions{{"time", shape.frames}, {"particle", shape.particles}};
  if (column.components > 1) dimensions.push_back({"component", column.components});
  return dimensions;
}

}  // namespace

double StoreShape::bytes_per_particle() const {
  std::size_t bytes = 0;
  for (const StoredColumn& column : columns) bytes += column.bytes();
  return static_cast<double>(frames * bytes);
}

Skeleton lay_out_store(Draft& draft, const StoreShape& shape) {
  Skeleton skeleton;
  draft.edit_hdf5([&](hid_t file) {
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    checked(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    const Handle protocols = hdf5::require_group(file, "protocols");
    for (const std::string& protocol : shape.protocols) {
      const Handle group =
          hdf5::require_group(hdf5::require_group(protocols, protocol), "particles");
      const auto create = [&](const char* name, hid_t type, const std::vector<hsize_t>& size) {
        const Handle dataset(H5Dcreate2(group, name, type, hdf5::make_space(size), H5P_DEFAULT,
                                        creation, H5P_DEFAULT));
        skeleton.extents.push_back(H5Dget_offset(dataset));
        skeleton.extents.push_back(H5Dget_storage_size(dataset));
      };
      create("particle", H5T_NATIVE_INT64, {shape.particles});
      for (const StoredColumn& column : shape.columns) {
        std::vector<hsize_t> size;
        for (const Dimension& dimension : dimensions_of(column, shape))
          size.push_back(dimension.size);
        create(column.name, column.bytes() == 1 ? H5T_NATIVE_INT8 : H5T_NATIVE_DOUBLE, size);
      }
    }
  });
  for_each_gap(skeleton.extents, draft.file().size(),
               [&](std::uint64_t offset, std::size_t length) {
                 std::vector<char> bytes(length);
                 draft.file().read_at(offset, bytes);
                 skeleton.around.insert(skeleton.around.end(), bytes.begin(), bytes.end());
               });
  return skeleton;
}

void restore_skeleton(const Draft& draft, const Skeleton& skeleton) {
  std::uint64_t size = skeleton.around.size();
  for (std::size_t i = 1; i < skeleton.extents.size(); i += 2) size += skeleton.extents[i];
  const std::string around(skeleton.around.begin(), skeleton.around.end());
  std::string_view rest = around;
  draft.writing([&] {
    draft.file().resize(size);
    for_each_gap(skeleton.extents, size, [&](std::uint64_t offset, std::size_t length) {
      draft.file().write_at(offset, rest.substr(0, length));
      rest.remove_prefix(length);
    });
  });
}

void describe_store(Group& particles, const StoreShape& shape) {
  particles.add("particle", "number of each stored particle", {{"particle", shape.particles}}, {});
  for (const StoredColumn& column : shape.columns)
    particles.add(column.name, column.description, dimensions_of(column, shape), {});
}

ParticleStore::ParticleStore(const Communicator& ranks, const std::filesystem::path& draft,
                             StoreShape shape)
    : ranks_(ranks), shape_(std::move(shape)), file_(open(draft)) {}

Handle ParticleStore::open(const std::filesystem::path& draft) {
  const Handle access = parallel_access(ranks_);
  try {
    return hdf5::open_file(draft, H5F_ACC_RDWR, access);
  } catch (const std::runtime_error&) {
    // ROMIO, the I/O of MPICH and its kin, takes all before a colon for a kind of file system.
    if (draft.string().find(':') == std::string::npos) throw;
    ranks_.together([&] { alias_.emplace(draft, O_RDWR); });
    return hdf5::open_file("/proc/self/fd/" + std::to_string(alias_->descriptor()), H5F_ACC_RDWR,
                           access);
  }
}

/// Writes the columns of some particles, or reads them if `values` is not const.
template <typename T>
void ParticleStore::transfer(std::size_t protocol, const char* name, const Share& particles,
                             T* values) const {
  const std::string path = "protocols/" + shape_.protocols[protocol] + "/particles/" + name;
  const Handle dataset(H5Dopen2(file_, path.c_str(), H5P_DEFAULT));
  const Handle in_file(H5Dget_space(dataset));
  std::vector<hsize_t> size(static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(in_file))));
  std::vector<hsize_t> start(size.size());
  checked(H5Sget_simple_extent_dims(in_file, size.data(), nullptr));
  const std::size_t along = size.size() == 1 ? 0 : 1;
  start[along] = particles.begin;
  size[along] = std::max<hsize_t>(particles.size(), 1);
  const Handle in_memory = hdf5::make_space(size);
  std::remove_const_t<T> nothing{};
  if (particles.size() == 0) {
    checked(H5Sselect_none(in_file));
    checked(H5Sselect_none(in_memory));
    values = &nothing;
  } else {
    checked(
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr));
  }
  const Handle collective(H5Pcreate(H5P_DATASET_XFER));
  checked(H5Pset_dxpl_mpio(collective, H5FD_MPIO_COLLECTIVE));
  const hid_t type = hdf5::native_type<std::remove_const_t<T>>();
  ranks_.together([&] {
    if constexpr (std::is_const_v<T>) {
      checked(H5Dwrite(dataset, type, in_memory, in_file, collective, values));
    } else {
      checked(H5Dread(dataset, type, in_memory, in_file, collective, values));
    }
  });
}

std::uint64_t ParticleStore::write(std::size_t protocol, const StoredParticles& stored) {
  std::vector<std::int64_t> numbers(stored.particles.size());
  std::iota(numbers.begin(), numbers.end(), static_cast<std::int64_t>(stored.particles.begin));
  transfer(protocol, "particle", stored.particles, std::as_const(numbers).data());
  for (const StoredColumn& column : shape_.columns) {
    std::visit(
        [&](auto values) {
          transfer(protocol, column.name, stored.particles, (stored.*values).data());
        },
        column.values);
  }
  return checksum_of(stored, shape_);
}

std::uint64_t ParticleStore::read_checksum(std::size_t protocol, std::uint64_t count) const {
  const auto each = static_cast<std::uint64_t>(1 + 3e7 / shape_.bytes_per_particle());
  const std::uint64_t round = each * static_cast<std::uint64_t>(ranks_.size());
  std::uint64_t sum = 0;
  StoredParticles stored;
  for (std::uint64_t first = 0; first < count; first += round) {
    ranks_.interruptible(interruption_point);
    const Share own =
        share_of({first, std::min(first + round, count)}, ranks_.rank(), ranks_.size());
    stored.resize(own, shape_.frames, shape_.columns);
    for (const StoredColumn& column : shape_.columns) {
      std::visit(
          [&](auto values) { transfer(protocol, column.name, own, (stored.*values).data()); },
          column.values);
    }
    sum += checksum_of(stored, shape_);
  }
  return ranks_.sum(sum);
}

void ParticleStore::flush() const { checked(H5Fflush(file_, H5F_SCOPE_GLOBAL)); }

}  // namespace tumble
