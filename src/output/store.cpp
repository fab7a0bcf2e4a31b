#include "output/store.hpp"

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

/// Calls `visit(offset, length)` for each stretch of a file of `size` bytes between the extents.
template <typename Visit>
void for_each_gap(const std::vector<std::uint64_t>& extents, std::uint64_t size, Visit visit) {
  std::vector<Share> sorted{{size, size}};
  for (std::size_t i = 0; i < extents.size(); i += 2) {
    sorted.push_back({extents[i], extents[i] + extents[i + 1]});
  }
  std::ranges::sort(sorted, {}, &Share::begin);
  std::uint64_t offset = 0;
  for (const Share& extent : sorted) {
    visit(offset, extent.begin - offset);
    offset = extent.end;
  }
}

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }
std::uint64_t bits_of(std::int8_t value) { return static_cast<std::uint8_t>(value); }

template <typename T>
std::uint64_t checksum_of(const std::vector<T>& values) {
  std::uint64_t sum = 0;
  for (const T value : values) sum += bits_of(value);
  return sum;
}

/// Calls `transfer(name, values)` on each column, and returns the checksum of the values after
/// that.
template <typename Stored, typename Transfer>
std::uint64_t for_each_column(Stored& stored, const StoreShape& shape, const Transfer& transfer) {
  std::uint64_t sum = 0;
  for (const StoredColumn& column : shape.columns) {
    const auto transfer_values = [&](auto values) {
      transfer(column.name, stored.*values);
      return checksum_of(stored.*values);
    };
    sum += std::visit(transfer_values, column.values);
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

StoreLayout lay_out_store(PartialFile& partial, const StoreShape& shape) {
  StoreLayout layout;
  partial.edit_hdf5([&](hid_t file) {
    const Handle protocols = hdf5::require_group(file, "protocols");
    for (const std::string& protocol : shape.protocols) {
      const char* method = "pde";
      const auto create = [&](const char* name, hid_t type, const std::vector<hsize_t>& size) {
        const Handle dataset =
            create_in_place(hdf5::require_group(hdf5::require_group(protocols, protocol), method),
                            name, type, size);
        layout.extents.push_back(H5Dget_offset(dataset));
        layout.extents.push_back(H5Dget_storage_size(dataset));
      };
      if (const std::uint64_t cells = shape.plane_cells; cells > 0) {
        create("density", H5T_NATIVE_DOUBLE, {shape.frames, cells, cells});
        create("polarization", H5T_NATIVE_DOUBLE, {shape.frames, 2, cells, cells});
      }
      if (shape.particles == 0) continue;
      method = "particles";
      create("particle", H5T_NATIVE_INT64, {shape.particles});
      for (const StoredColumn& column : shape.columns) {
        std::vector<hsize_t> size;
        for (const Dimension& dimension : dimensions_of(column, shape))
          size.push_back(dimension.size);
        create(column.name, column.bytes() == 1 ? H5T_NATIVE_INT8 : H5T_NATIVE_DOUBLE, size);
      }
    }
  });
  for_each_gap(layout.extents, partial.file().size(),
               [&](std::uint64_t offset, std::size_t length) {
                 std::vector<char> bytes(length);
                 partial.file().read_at(offset, bytes);
                 layout.around.insert(layout.around.end(), bytes.begin(), bytes.end());
               });
  return layout;
}

void restore_layout(const PartialFile& partial, const StoreLayout& layout) {
  std::uint64_t size = layout.around.size();
  for (std::size_t i = 1; i < layout.extents.size(); i += 2) size += layout.extents[i];
  const std::string around(layout.around.begin(), layout.around.end());
  std::string_view rest = around;
  partial.writing([&] {
    partial.file().resize(size);
    for_each_gap(layout.extents, size, [&](std::uint64_t offset, std::size_t length) {
      partial.file().write_at(offset, rest.substr(0, length));
      rest.remove_prefix(length);
    });
  });
}

void describe_store(Group& particles, const StoreShape& shape) {
  particles.add("particle", "number of each stored particle", {{"particle", shape.particles}}, {});
  for (const StoredColumn& column : shape.columns)
    particles.add(column.name, column.description, dimensions_of(column, shape), {});
}

std::vector<double> read_fields(const std::filesystem::path& partial, const std::string& protocol,
                                const char* name) {
  const Handle file = hdf5::open_file(partial, H5F_ACC_RDONLY);
  const Handle dataset(
      H5Dopen2(file, ("protocols/" + protocol + "/pde/" + name).c_str(), H5P_DEFAULT));
  std::vector<double> values(H5Dget_storage_size(dataset) / sizeof(double));
  checked(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

Store::Store(const Communicator& ranks, const std::filesystem::path& partial, StoreShape shape)
    : ranks_(ranks), shape_(std::move(shape)), file_(ranks, partial, H5F_ACC_RDWR) {}

std::string Store::path_of(std::size_t protocol, const char* method, const char* name) const {
  return "protocols/" + shape_.protocols[protocol] + "/" + method + "/" + name;
}

std::uint64_t Store::write(std::size_t protocol, const StoredParticles& stored) {
  std::vector<std::int64_t> numbers(stored.particles.size());
  std::iota(numbers.begin(), numbers.end(), static_cast<std::int64_t>(stored.particles.begin));
  file_.write(path_of(protocol, "particles", "particle"), {stored.particles}, numbers.data());
  return for_each_column(stored, shape_, [&](const char* name, const auto& values) {
    file_.write(path_of(protocol, "particles", name), {{0, shape_.frames}, stored.particles},
                values.data());
  });
}

std::uint64_t Store::write(std::size_t protocol, std::uint64_t frame, const PatchField& fields) {
  const auto& [x, y] = fields.patch;
  const std::vector<double> values = by_columns(fields);
  const std::span<const double> polarization = std::span(values).subspan(fields.patch.size());
  file_.write(path_of(protocol, "pde", "density"), {{frame, frame + 1}, x, y}, values.data());
  file_.write(path_of(protocol, "pde", "polarization"), {{frame, frame + 1}, {0, 2}, x, y},
              polarization.data());
  return checksum_of(values);
}

std::uint64_t Store::fields_checksum(std::size_t protocol, std::uint64_t frames) const {
  const Share x = share_of({0, shape_.plane_cells}, ranks_.rank(), ranks_.size());
  const std::size_t cells = x.size() * shape_.plane_cells;
  std::vector<double> values(3 * cells);
  std::uint64_t sum = 0;
  for (std::uint64_t frame = 0; frame < frames; ++frame) {
    ranks_.together(interruption_point);
    file_.read(path_of(protocol, "pde", "density"), {{frame, frame + 1}, x}, values.data());
    file_.read(path_of(protocol, "pde", "polarization"), {{frame, frame + 1}, {0, 2}, x},
               values.data() + cells);
    sum += checksum_of(values);
  }
  return ranks_.sum(sum);
}

std::uint64_t Store::particles_checksum(std::size_t protocol, std::uint64_t count) const {
  constexpr double bytes_per_read = 3e7;  // limits the memory, and the delay before a stop is seen
  const auto each = static_cast<std::uint64_t>(1 + bytes_per_read / shape_.bytes_per_particle());
  const std::uint64_t batch = each * static_cast<std::uint64_t>(ranks_.size());
  std::uint64_t sum = 0;
  StoredParticles stored;
  for (std::uint64_t first = 0; first < count; first += batch) {
    ranks_.together(interruption_point);
    const Share own =
        share_of({first, std::min(first + batch, count)}, ranks_.rank(), ranks_.size());
    stored.resize(own, shape_.frames, shape_.columns);
    sum += for_each_column(stored, shape_, [&](const char* name, auto& values) {
      file_.read(path_of(protocol, "particles", name), {{0, shape_.frames}, own}, values.data());
    });
  }
  return ranks_.sum(sum);
}

}  // namespace tumble
