#include "output/record_io.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <map>

#include "numerics/overloaded.hpp"

namespace tumble {
namespace {

using hdf5::checked;
using hdf5::Handle;
using Axes = std::map<std::string, hid_t>;

void write_attribute(hid_t owner, const std::string& name, const Attribute& attribute) {
  const auto write = [&](hid_t type, const void* data) {
    const Handle space(H5Screate(H5S_SCALAR));
    const Handle handle(H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(handle, type, data));
  };
  const auto text = [&](const std::string& value) {
    const char* characters = value.c_str();
    write(hdf5::text_type(), &characters);
  };
  const auto number = [&]<typename T>(const T& value) { write(hdf5::native_type<T>(), &value); };
  std::visit(Overloaded{text, number}, attribute);
}

/// The deck's limits keep every dataset written here below 1 GB, so one transfer is enough.
Handle write_values(hid_t location, const Dataset& dataset) {
  const auto write = [&](hid_t type, const void* data) {
    std::vector<hsize_t> shape;
    for (const Dimension& dimension : dataset.dimensions) shape.push_back(dimension.size);
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_obj_track_times(creation, false));
    Handle handle(H5Dcreate2(location, dataset.name.c_str(), type, hdf5::make_space(shape),
                             H5P_DEFAULT, creation, H5P_DEFAULT));
    if (data != nullptr) checked(H5Dwrite(handle, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    return handle;
  };
  const auto in_place = [&](std::monostate) {
    return Handle(H5Dopen2(location, dataset.name.c_str(), H5P_DEFAULT));
  };
  const auto texts = [&](const std::vector<std::string>& values) {
    std::vector<const char*> pointers(values.size());
    std::ranges::transform(values, pointers.begin(), [](const auto& text) { return text.c_str(); });
    return write(hdf5::text_type(), pointers.data());
  };
  const auto numbers = [&]<typename T>(const std::vector<T>& values) {
    return write(hdf5::native_type<T>(), values.data());
  };
  return std::visit(Overloaded{in_place, texts, numbers}, dataset.values);
}

void write_group(hid_t location, const Group& group, Axes axes) {
  for (const auto& [name, value] : group.attributes) write_attribute(location, name, value);
  std::vector<Handle> handles;
  for (const Dataset& dataset : group.datasets) {
    const Handle& handle = handles.emplace_back(write_values(location, dataset));
    if (!dataset.description.empty()) write_attribute(handle, "description", dataset.description);
    if (!dataset.is_axis()) continue;
    checked(H5DSset_scale(handle, dataset.name.c_str()));
    axes[dataset.name] = handle;
  }
  for (std::size_t i = 0; i < handles.size(); ++i) {
    const Dataset& dataset = group.datasets[i];
    for (unsigned d = 0; d < dataset.dimensions.size(); ++d) {
      const std::string& name = dataset.dimensions[d].name;
      if (!name.empty()) checked(H5DSset_label(handles[i], d, name.c_str()));
      if (axes.contains(name) && !dataset.is_axis()) {
        checked(H5DSattach_scale(handles[i], axes[name], d));
      }
    }
  }
  for (const Group& child : group.groups) {
    write_group(hdf5::require_group(location, child.name), child, axes);
  }
  for (Handle& handle : handles) handle.close();  // a small dataset is written only now
}

/// For HDF5's iterators over attributes and over links.
template <typename Info>
herr_t append_name(hid_t /*location*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

std::string take_text(char* text) {
  std::string copy = text != nullptr ? text : "";
  H5free_memory(text);
  return copy;
}

Attribute read_attribute(hid_t attribute) {
  const auto read = [&](hid_t type, auto value) {
    checked(H5Aread(attribute, type, &value));
    return value;
  };
  switch (H5Tget_class(Handle(H5Aget_type(attribute)))) {
    case H5T_INTEGER:
      return read(H5T_NATIVE_INT64, std::int64_t{});
    case H5T_FLOAT:
      return read(H5T_NATIVE_DOUBLE, 0.0);
    default:
      return take_text(read(hdf5::text_type(), static_cast<char*>(nullptr)));
  }
}

Values read_values(hid_t dataset, std::size_t count) {
  const auto read = [&]<typename T>(hid_t type, T /*example*/) {
    std::vector<T> values(count);
    if (count > 0) checked(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  };
  const Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) == H5T_FLOAT) return read(H5T_NATIVE_DOUBLE, 0.0);
  if (H5Tget_class(type) == H5T_INTEGER) {
    if (H5Tget_size(type) == 1) return read(H5T_NATIVE_INT8, std::int8_t{});
    if (H5Tget_sign(type) == H5T_SGN_NONE) return read(H5T_NATIVE_UINT64, std::uint64_t{});
    return read(H5T_NATIVE_INT64, std::int64_t{});
  }
  std::vector<std::string> texts;
  for (char* text : read(hdf5::text_type(), static_cast<char*>(nullptr))) {
    texts.push_back(take_text(text));
  }
  return texts;
}

Dataset read_dataset(hid_t handle, const std::string& name) {
  Dataset dataset{name};
  if (checked(H5Aexists(handle, "description")) > 0) {
    dataset.description =
        std::get<std::string>(read_attribute(Handle(H5Aopen(handle, "description", H5P_DEFAULT))));
  }
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  const int rank =
      checked(H5Sget_simple_extent_dims(Handle(H5Dget_space(handle)), shape.data(), nullptr));
  std::size_t count = 1;
  for (int d = 0; d < rank; ++d) {
    std::array<char, 256> label{};
    checked(H5DSget_label(handle, static_cast<unsigned>(d), label.data(), label.size()));
    dataset.dimensions.push_back({label.data(), shape[d]});
    count *= shape[d];
  }
  dataset.values = read_values(handle, count);
  return dataset;
}

/// The properties of a file that lives in memory alone.
Handle memory_access() {
  Handle access = hdf5::file_access();
  checked(H5Pset_fapl_core(access, 1 << 20, false));
  return access;
}

}  // namespace

void write_record(hid_t location, const Group& group) { write_group(location, group, {}); }

std::string to_image(const Group& group) {
  const Handle access = memory_access();
  // The oldest superblock has no checksum. HDF5 1.10 leaves that of a newer one stale in an image.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18));
  const Handle file = hdf5::create_file("/dev/null/image", access);
  write_record(file, group);
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string image(static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0))), '\0');
  checked(H5Fget_file_image(file, image.data(), image.size()));
  return image;
}

Group read_record(hid_t file, const std::string& path, Reading reading) {
  const Handle location(H5Gopen2(file, path.c_str(), H5P_DEFAULT));
  Group group;
  std::vector<std::string> names;
  checked(H5Aiterate2(location, H5_INDEX_NAME, H5_ITER_INC, nullptr, append_name, &names));
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(location, name.c_str(), H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) continue;  // not ours
    group.attributes[name] = read_attribute(attribute);
  }

  names.clear();
  checked(H5Literate(location, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, append_name, &names));
  for (const std::string& name : names) {
    const Handle child(H5Oopen(location, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(child) == H5I_GROUP) {
      group.groups.push_back(read_record(location, name, reading));
      group.groups.back().name = name;
    } else if (reading == Reading::everything) {
      group.datasets.push_back(read_dataset(child, name));
    }
  }
  return group;
}

Group read_record(const std::filesystem::path& path, Reading reading) {
  return read_record(hdf5::open_file(path, H5F_ACC_RDONLY), "/", reading);
}

Group from_image(std::string image) {
  const Handle access = memory_access();
  checked(H5Pset_file_image(access, image.data(), image.size()));
  return read_record(hdf5::open_file("/dev/null/image", H5F_ACC_RDONLY, access), "/");
}

}  // namespace tumble
